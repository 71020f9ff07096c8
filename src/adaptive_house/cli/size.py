"""`adaptive-house size`."""

import math
from typing import Annotated

import typer

from adaptive_house.cli import _study
from adaptive_house.cli._output import JsonFlag, print_json, print_table, progress, warn
from adaptive_house.errors import InputError


def command(
    study_file: _study.StudyArgument,
    discomfort: Annotated[
        float | None,
        typer.Option(min=0, metavar="KH", help="Budget of discomfort over the periods, in K·h."),
    ] = None,
    pareto: Annotated[
        int | None, typer.Option(min=2, max=101, metavar="N", help="Also find a front of N points.")
    ] = None,
    by_weights: Annotated[
        bool, typer.Option("--by-weights", help="Spread the front by weights, not by budgets.")
    ] = False,
    catalogue: _study.CatalogueFlag = False,
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Keep the budget in hard_winter, hot_summer, no_gains or blinds_open too.",
        ),
    ] = None,
    stress: Annotated[
        bool, typer.Option("--stress", help="Replay the design under the MPC in each scenario.")
    ] = False,
    house: _study.HouseOption = None,
    weather: _study.WeatherOption = None,
    year: _study.YearFlag = False,
    out: _study.OutOption = None,
    jobs: _study.JobsOption = None,
    scheduler: _study.SchedulerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Size a house together with its operation, at the least life-cycle cost."""
    from adaptive_house.report import sizing as report
    from adaptive_house.sizing import results
    from adaptive_house.sizing.cases import Workers
    from adaptive_house.sizing.front import pareto_front
    from adaptive_house.sizing.solve import Goal, Sizer, require_possible
    from adaptive_house.sizing.stress import stress as replay_scenarios
    from adaptive_house.sizing.study import load_study

    if discomfort is not None and math.isnan(discomfort):
        raise InputError("--discomfort is not a number; give a budget in K·h")
    if by_weights and not pareto:
        raise InputError("--by-weights spreads a front; add --pareto N")
    study = load_study(study_file, house, weather, year)
    study = study.against([name for names in scenario or () for name in names.split(",")])
    if catalogue and not any(each.sizes for each in study.choices.free.values()):
        raise InputError(f"{study_file}: free: --catalogue needs sizes = [...] on at least one key")
    if out:
        study.refuse_to_overwrite([out / "house.toml"])
    _study.prepare_folder(out)
    goal = Goal(study.file.discomfort_kh if discomfort is None else discomfort, catalogue=catalogue)
    with progress() as show:
        workers, points = Workers(jobs, scheduler, show), []
        if pareto:
            front = pareto_front(study, goal, pareto, by_weights, workers)
            outcome, points, warnings = front.chosen, front.points, front.warnings
        else:
            outcome = require_possible(study, Sizer(study, show).solve(goal))
            warnings = outcome.warnings
        if out:
            results.write_design(outcome, study.file.name, out)
        replays = replay_scenarios(outcome.house, study.own_periods, workers) if stress else {}
    warnings = [*study.warnings, *warnings]
    warn(warnings)
    if out:
        if points:
            results.write_front(points, out)
        report.write_sizing_report(out / "report.html", study, outcome, points, replays, warnings)
    if as_json:
        more = {"front": [*map(results.point_summary, points)], "stress": replays}
        print_json(results.summary(outcome) | more | {"warnings": warnings})
        return
    tables = [report.design_table(study, outcome), report.cost_table(outcome)]
    tables += [report.period_table(outcome), report.front_table(points)]
    for header, rows in (*tables, report.stress_table(replays)):
        if rows:
            print_table(header, rows)
    print(report.headline(study, outcome))
    if out:
        print(f"Wrote {out / 'house.toml'} and {out / 'report.html'}.")
