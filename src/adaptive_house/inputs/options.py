"""What a user can say to settle an ambiguous file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Every field is optional; a message asks for one only where the file leaves it open."""

    column: str | None = None
    """A column's name, or a part of it that no other column has."""
    unit: str | None = None
    """That column's unit: `kW`, `EUR/MWh`, `kWh-counter`."""
    time_column: str | None = None
    """The column of time stamps; `NAME:h` gives the unit of elapsed time."""
    timezone: str | None = None
    """The zone of stamps for which neither the stamp nor the format states one."""
    default_timezone: str | None = None
    """The house's zone, which stands in for `timezone` with a warning."""
    day_first: bool | None = None
    decimal_comma: bool | None = None
    stamps_at_end: bool = False
    """Rows of a plain table are stamped with the end of their interval."""
    fill_gaps: bool = False
    """Copy long gaps and missing dates from other weeks."""

    # How the calling command spells these options, for messages.
    column_flag: str = "--column"
    unit_flag: str = "--unit"
    time_flag: str | None = None


DEFAULTS = ReadOptions()
