"""The comfort band and the CO₂ limit, and how far a zone is outside them."""

from functools import partial

import casadi as ca
import numpy as np

from adaptive_house.description.zone import Comfort
from adaptive_house.physics.builder import Builder, Order, part
from adaptive_house.physics.conditions import Conditions
from adaptive_house.physics.network import temperature_c
from adaptive_house.physics.signals import Expr, SoftLimit

CO2_PPM_PER_K = 200.0  # the excess that weighs as much as one kelvin of discomfort


def discomfort_k(temp_c: Expr, min_c: Expr, max_c: Expr) -> Expr:
    """Its sum over time is the discomfort in K·h (Dinh 2016, eq. III.44)."""
    return ca.fmax(min_c - temp_c, 0) + ca.fmax(temp_c - max_c, 0)


def co2_excess_ppm(co2_ppm: Expr, max_ppm: Expr) -> Expr:
    return ca.fmax(co2_ppm - max_ppm, 0)


def band_c(comfort: Comfort, conditions: Conditions) -> tuple[np.ndarray, np.ndarray]:
    """The band in force, moved by the signal `comfort_offset_k` and widened while `away`."""
    offset_k, away = conditions.signal("comfort_offset_k", 0.0), conditions.signal("away", 0.0) > 0
    setback_c = min(comfort.setback_c, comfort.min_c)
    low = np.where(conditions.during(comfort.hours), comfort.min_c, setback_c) + offset_k
    high = comfort.max_c + offset_k
    return np.where(away, comfort.away_min_c, low), np.where(away, comfort.away_max_c, high)


def _band_end_c(comfort: Comfort, end: int, conditions: Conditions) -> np.ndarray:
    return band_c(comfort, conditions)[end]


def _add_band(sheet: Builder, zone: str, comfort: Comfort) -> None:
    low, high = (partial(_band_end_c, comfort, end) for end in (0, 1))
    min_c = sheet.input(f"{zone}_min_c", f"Lower end of the band of {zone}", comfort.min_c, low)
    max_c = sheet.input(f"{zone}_max_c", f"Upper end of the band of {zone}", comfort.max_c, high)
    felt_c = sheet.output(
        f"{zone}_felt_c", f"Temperature that the band of {zone} judges", temperature_c(sheet, zone)
    )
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
