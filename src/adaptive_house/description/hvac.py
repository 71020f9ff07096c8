"""Heating, cooling and ventilation."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from adaptive_house.description.base import (
    Celsius,
    Efficiency,
    Name,
    NonNegative,
    Positive,
    Section,
    Share,
)

Minutes = Annotated[float, Field(ge=0, le=240)]


class Machine(Section):
    """What heaters and heat pumps share. Ratings are thermal."""

    heating_w: NonNegative
    zones: tuple[Name, ...] = ()
    emitter: Literal["air", "radiator", "floor"] = "air"
    emitter_lag_h: Positive | None = None
    drive: Literal["power", "relay", "setpoint"] = "power"
    min_power_share: Share = 0.0
    min_on_minutes: Minutes = 0.0
    min_off_minutes: Minutes = 0.0

    @model_validator(mode="after")
    def _can_be_driven(self) -> Self:
        if len(set(self.zones)) < len(self.zones):
            raise ValueError("zones names a zone twice; remove one")
        if self.drive == "relay" and len(self.zones) > 1:
            raise ValueError("a relay serves one zone; declare one machine for each zone")
        if self.min_on_minutes and self.drive == "power" and not self.min_power_share:
            raise ValueError("min_on_minutes needs a power to stay on at; add min_power_share")
        return self


class Heater(Machine):
    efficiency: Efficiency = 1.0


class HeatPump(Machine):
    cooling_w: NonNegative = 0.0
    carnot_share: Efficiency = 0.45
    heating_supply_c: Celsius = 35.0
    cooling_supply_c: Celsius = 10.0
    max_cop: Annotated[float, Field(ge=1)] = 6.0
    heating_cop: Positive | None = None
    cooling_cop: Positive | None = None


class Ventilation(Section):
    """Single flow when `recovery` is 0, dual flow otherwise."""

    min_m3_h: NonNegative
    max_m3_h: Positive
    recovery: Share = 0.0
    bypass: bool = False
    steps_m3_h: tuple[NonNegative, ...] = ()
    zones: tuple[Name, ...] = ()
    fan_curve_w: tuple[float, float, float] = (14.783, -0.1146, 0.0012)  # Dinh 2016, eq. II.8

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_m3_h > self.max_m3_h:
            raise ValueError(
                f"min_m3_h ({self.min_m3_h:g}) is above max_m3_h ({self.max_m3_h:g}); swap them"
            )
        if self.steps_m3_h and (min(self.steps_m3_h), max(self.steps_m3_h)) != (
            self.min_m3_h,
            self.max_m3_h,
        ):
            raise ValueError("steps_m3_h must run from min_m3_h to max_m3_h; make them agree")
        if self.bypass and not self.recovery:
            raise ValueError("bypass needs a heat exchanger; add recovery or remove bypass")
        return self
