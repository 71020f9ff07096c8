"""What a zone feels like, and how far it is outside its comfort band and CO₂ limit."""

from functools import partial

import casadi as ca
import numpy as np

from adaptive_house.description.zone import Comfort
from adaptive_house.physics.band import WINTER_CLO, band_c, clothing_clo
from adaptive_house.physics.builder import Builder, Order, part
from adaptive_house.physics.conditions import Conditions
from adaptive_house.physics.network import temperature_c
from adaptive_house.physics.pmv import Person, pmv, ppd_pct, uniform_temperature_c
from adaptive_house.physics.radiant import add_radiant, operative_c
from adaptive_house.physics.signals import Expr, SoftLimit

CO2_PPM_PER_K = 200.0  # the excess that weighs as much as one kelvin of discomfort


def discomfort_k(temp_c: Expr, min_c: Expr, max_c: Expr) -> Expr:
    """Its sum over time is the discomfort in K·h (Dinh 2016, eq. III.44)."""
    return ca.fmax(min_c - temp_c, 0) + ca.fmax(temp_c - max_c, 0)


def co2_excess_ppm(co2_ppm: Expr, max_ppm: Expr) -> Expr:
    return ca.fmax(co2_ppm - max_ppm, 0)


def _band_end_c(zone: str, comfort: Comfort, end: int, conditions: Conditions) -> np.ndarray:
    return band_c(comfort, conditions, zone)[end]


def _add_sensation(sheet: Builder, zone: str, comfort: Comfort) -> Expr:
    """Declare what a person in the zone feels; returns the temperature that its band judges."""
    air_c, radiant_c = temperature_c(sheet, zone), add_radiant(sheet, zone)
    mixed_c = operative_c(air_c, radiant_c, comfort.air_speed_m_s)
    sheet.output(f"{zone}_operative_c", f"Operative temperature in {zone}", mixed_c)
    clothing = sheet.input(
        f"{zone}_clothing_clo",
        f"Clothing worn in {zone}",
        WINTER_CLO if comfort.clothing_clo is None else comfort.clothing_clo,
        partial(clothing_clo, comfort),
    )
    humidity = sheet.input(
        f"{zone}_humidity_pct", f"Relative humidity in {zone}", comfort.humidity_pct
    )
    person = Person(comfort.activity_met, clothing, comfort.air_speed_m_s, humidity)
    vote = pmv(air_c, radiant_c, person)
    sheet.output(f"{zone}_pmv", f"Predicted mean vote in {zone}: -3 cold, +3 hot", vote)
    sheet.output(f"{zone}_ppd_pct", f"Predicted share of dissatisfied in {zone}", ppd_pct(vote))
    if comfort.judged_on == "pmv":
        return uniform_temperature_c(vote, person, guess_c=mixed_c, steps=1)
    return air_c if comfort.judged_on == "air" else mixed_c


def _add_band(sheet: Builder, zone: str, comfort: Comfort) -> None:
    low, high = (partial(_band_end_c, zone, comfort, end) for end in (0, 1))
    min_c = sheet.input(f"{zone}_min_c", f"Lower end of the band of {zone}", comfort.min_c, low)
    max_c = sheet.input(f"{zone}_max_c", f"Upper end of the band of {zone}", comfort.max_c, high)
    felt_c = _add_sensation(sheet, zone, comfort)
    sheet.output(f"{zone}_felt_c", f"Temperature that the band of {zone} judges", felt_c)
    outside_k = discomfort_k(felt_c, min_c, max_c)
    sheet.output(f"{zone}_discomfort_k", f"Distance of {zone} from its band", outside_k)
    sheet.soft_limits.append(
        SoftLimit(
            name=f"{zone} temperature",
            expr=felt_c,
            low=min_c,
            high=max_c,
            scale=1.0,
            paid_in="kh",
            margin=sheet.house.control.comfort_margin_k,
            tolerance=0.5,
        )
    )


def _add_air_quality(sheet: Builder, zone: str, comfort: Comfort) -> None:
    co2_ppm = sheet.need(f"{zone}_co2_ppm", f"CO2 in {zone}", sheet.house.site.outdoor_co2_ppm)
    max_ppm = sheet.values(f"zones.{zone}.comfort", comfort).max_co2_ppm
    excess_ppm = co2_excess_ppm(co2_ppm, max_ppm)
    sheet.output(f"{zone}_co2_excess_ppm", f"CO2 over the limit in {zone}", excess_ppm)
    sheet.soft_limits.append(
        SoftLimit(
            name=f"{zone} CO2",
            expr=co2_ppm,
            high=max_ppm,
            scale=CO2_PPM_PER_K,
            paid_in="kh",
            margin=20.0,
            tolerance=150.0,
        )
    )


@part(Order.COMFORT, "comfort")
def comfort(sheet: Builder) -> None:
    for zone, section in sheet.house.comfort.items():
        _add_band(sheet, zone, section)
        if sheet.house.zones[zone].volume_m3:
            _add_air_quality(sheet, zone, section)
