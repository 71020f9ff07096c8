"""The arguments that `size` and `retrofit` share."""

from pathlib import Path
from typing import Annotated

import typer

from adaptive_house.errors import InputError

StudyArgument = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")]
OutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write the report and house files here.")
]
HouseOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Use this house instead of the study's.")
]
WeatherOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Pick six weeks from this year instead of the study's days."),
]
YearFlag = Annotated[bool, typer.Option("--year", help="Use every hour of the weather's year.")]
CatalogueFlag = Annotated[
    bool, typer.Option("--catalogue", help="Choose among the sizes that the study lists.")
]
JobsOption = Annotated[
    int | None, typer.Option(min=1, help="Local processes; by default one a core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]


def prepare_folder(out: Path | None) -> None:
    """Find out now, not after minutes of solving, that results cannot be written."""
    try:
        if out:
            out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}); choose another") from error
