"""`adaptive-house sweep`"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from adaptive_house.cli._output import JsonFlag, print_json, print_table, progress, say, warn


def command(
    sweep_file: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep file.")],
    out: Annotated[
        Path, typer.Option(help="Folder for sweep.csv and report.html; give it again to resume.")
    ],
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Replay every combination of houses, weather, tariffs and values."""
    from adaptive_house.report.sweep import failures, sweep_table, write_sweep_report
    from adaptive_house.sweep.cases import Case, make_cases
    from adaptive_house.sweep.results import run_sweep, write_csv
    from adaptive_house.sweep.schema import load_sweep

    sweep = load_sweep(sweep_file)
    cases = make_cases(sweep, sweep_file)
    scenarios = [case.scenario for _, case in cases if isinstance(case, Case)]
    warnings = list(dict.fromkeys(text for each in scenarios for text in each.warnings))
    warn(warnings)
    with progress() as report:
        rows = run_sweep(
            cases, out / "cases", jobs=jobs, scheduler=scheduler, progress=partial(report, "cases")
        )
    write_csv(rows, out / "sweep.csv")
    write_sweep_report(out / "report.html", sweep.name, rows, warnings)
    failed, reused = failures(rows), sum(row.reused for row in rows)
    if as_json:
        print_json({"cases": [row.flat() for row in rows], "reused": reused, "failed": len(failed)})
    else:
        print_table(*sweep_table(rows))
    for failure in failed:
        say(f"failed: {failure}")
    say(f"{len(rows)} cases, {reused} reused, {len(failed)} failed. Report: {out / 'report.html'}")
    if failed:
        raise typer.Exit(1)
