"""`adaptive-house inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from adaptive_house.cli import _reading
from adaptive_house.cli._output import JsonFlag, print_json, print_table, say, warn
from adaptive_house.errors import InputError
from adaptive_house.files import write_atomic


def command(
    file: Annotated[Path, typer.Argument(help="Weather, prices, a meter's export or a log.")],
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Read this column; a part of its name will do."),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="UNIT", help="Its unit: kW, kWh, EUR/MWh, ct/kWh…"),
    ] = None,
    time: Annotated[
        str | None, typer.Option(metavar="NAME[:UNIT]", help="The column of time stamps.")
    ] = None,
    timezone: _reading.TimezoneOption = None,
    day_first: _reading.DayFirstOption = None,
    decimal_comma: _reading.DecimalCommaOption = None,
    stamps_at_end: _reading.StampsAtEndOption = False,
    fill_gaps: _reading.FillGapsOption = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write it as a clean table on a UTC grid.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how a file of weather, prices or measurements is read."""
    from adaptive_house.inputs import read
    from adaptive_house.inputs.summary import summarise
    from adaptive_house.inputs.table import moment

    common = (timezone, day_first, decimal_comma, stamps_at_end, fill_gaps)
    options = _reading.read_options(
        *common, column=column, unit=unit, time_column=time, time_flag="--time"
    )
    summary = summarise(read(file, options), options)
    table, statistics = summary.table, summary.statistics()
    if csv:
        if csv.exists() and csv.samefile(file):
            raise InputError(f"{csv}: --csv would overwrite the file being read; choose another")
        write_atomic(csv, summary.csv())
        say(f"wrote {csv}")
    warn(table.warnings)
    start, end = (f"{moment(s):%Y-%m-%dT%H:%M:%SZ}" for s in (summary.start_s, summary.end_s))
    if as_json:
        result = {"kind": summary.kind, "format": table.format, "start": start, "end": end}
        print_json(result | {"columns": statistics, "warnings": table.warnings})
        return
    period = f"from {start} to {end}"
    if not table.dated:
        period = f"{(summary.end_s - summary.start_s) / 3600:g} h without dates"
    elif table.typical:
        period = "a typical year, which maps onto any date"
    print(f"{summary.kind} ({table.format}), {period}")
    if table.latitude_deg is not None:
        print(f"latitude {table.latitude_deg:g}, longitude {table.longitude_deg:g}")
    print_table(
        ["column", "unit", "count", "mean", "min", "max"],
        (
            [name, str(s["unit"] or "?"), str(s["count"])]
            + [f"{s[key]:.5g}" for key in ("mean", "min", "max")]
            for name, s in statistics.items()
        ),
    )
