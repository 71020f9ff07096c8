"""`adaptive-house retrofit`."""

from adaptive_house.cli import _study
from adaptive_house.cli._output import JsonFlag, print_json, print_table, progress, warn


def command(
    study_file: _study.StudyArgument,
    catalogue: _study.CatalogueFlag = False,
    house: _study.HouseOption = None,
    weather: _study.WeatherOption = None,
    year: _study.YearFlag = False,
    out: _study.OutOption = None,
    jobs: _study.JobsOption = None,
    scheduler: _study.SchedulerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Rank changes to an existing house by life-cycle gain, payback and comfort."""
    from adaptive_house.report import sizing as report
    from adaptive_house.sizing import results
    from adaptive_house.sizing.cases import Workers
    from adaptive_house.sizing.retrofit import rank_measures
    from adaptive_house.sizing.study import load_study

    study = load_study(study_file, house, weather, year)
    if out:
        ranks = range(1, len(study.file.measures) + 1)
        study.refuse_to_overwrite([out / f"house-{rank}.toml" for rank in ranks])
    _study.prepare_folder(out)
    with progress() as show:
        ranking = rank_measures(study, catalogue, Workers(jobs, scheduler, show))
    warnings = [*study.warnings, *ranking.warnings]
    warn(warnings)
    if out:
        results.write_measures(ranking, out)
        report.write_retrofit_report(out / "report.html", study, ranking, warnings)
    if as_json:
        print_json(results.ranking_summary(ranking) | {"warnings": warnings})
        return
    for header, rows in (report.ranking_table(ranking), report.sizes_table(ranking)):
        if rows:
            print_table(header, rows)
    print(report.ranking_headline(study, ranking))
    if out:
        print(f"Wrote {out / 'report.html'}, and beside it a house file for each measure.")
