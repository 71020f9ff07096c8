"""Options shared by the commands that read users' files. Each fills a field of `ReadOptions`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from adaptive_house.inputs import ReadOptions

TimezoneOption = Annotated[
    str | None,
    typer.Option(
        "--timezone",
        metavar="ZONE",
        help="Zone of time stamps that state none: Europe/Paris, UTC, UTC+1.",
    ),
]
DayFirstOption = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first",
        help="Whether 01/02/2024 is 1 February or 2 January, where the file does not show it.",
        show_default=False,
    ),
]
DecimalCommaOption = Annotated[
    bool | None,
    typer.Option(
        "--decimal-comma/--decimal-point",
        help="Whether 1,234 is about one or over a thousand, where the file does not show it.",
        show_default=False,
    ),
]
StampsAtEndOption = Annotated[
    bool,
    typer.Option(
        "--stamps-at-end", help="Rows of a plain table are stamped with the end of their interval."
    ),
]
FillGapsOption = Annotated[
    bool,
    typer.Option("--fill-gaps", help="Copy long gaps and missing dates from other weeks."),
]


def read_options(
    timezone: str | None,
    day_first: bool | None,
    decimal_comma: bool | None,
    stamps_at_end: bool,
    fill_gaps: bool = False,
    **others: Any,
) -> "ReadOptions":
    """The options above, in their order, with any other field by name."""
    from adaptive_house.inputs import ReadOptions

    return ReadOptions(
        timezone=timezone,
        day_first=day_first,
        decimal_comma=decimal_comma,
        stamps_at_end=stamps_at_end,
        fill_gaps=fill_gaps,
        **others,
    )
