"""What every table of a house, site or study file is made of."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Section(BaseModel):
    """A TOML table: immutable, with no unknown key and no NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _printable(name: str) -> str:
    if not name.isprintable() or name != name.strip() or not 0 < len(name) <= 64:
        raise ValueError("a name has 1 to 64 printable characters, with no space at either end")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
NonNegative = Annotated[float, Field(ge=0, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Celsius = Annotated[float, Field(ge=-60, le=100)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Tilt = Annotated[float, Field(ge=0, le=180)]
