"""The thermal network: capacities joined by conductances (Dinh 2016, eq. III.10 to III.15)."""

import numpy as np

from adaptive_house.description.site import Site
from adaptive_house.physics.builder import Builder, Order, part
from adaptive_house.physics.conditions import Conditions
from adaptive_house.physics.signals import Expr, State

START_C = 21.0


def ground_temp_c(site: Site, conditions: Conditions) -> np.ndarray:
    """A yearly wave, by default coldest in mid-February, or mid-August south of the equator."""
    coldest_day = site.ground_coldest_day or (46 if (site.latitude_deg or 0) >= 0 else 227)
    angle = 2 * np.pi * (conditions.year_days + 0.5 - coldest_day) / 365.25
    return site.ground_mean_c - site.ground_swing_k * np.cos(angle)


def temperature_c(sheet: Builder, place: str) -> Expr:
    """The temperature of a zone, wall, node or boundary, or of `outdoors` or the `ground`."""
    if place == "outdoors":
        return sheet.need("outdoor_temp_c", "Outdoor air temperature", 10.0)
    if place == "ground":
        site = sheet.house.site
        return sheet.need(
            "ground_temp_c",
            "Ground temperature",
            site.ground_mean_c,
            lambda conditions: ground_temp_c(site, conditions),
        )
    return sheet.need(f"{place}_temp_c", f"Temperature of {place}", START_C)


def conduct(sheet: Builder, one: str, other: str, conductance_w_k: Expr) -> None:
    flow_w = conductance_w_k * (temperature_c(sheet, one) - temperature_c(sheet, other))
    sheet.heat_w[one] -= flow_w
    sheet.heat_w[other] += flow_w


def _mass(sheet: Builder, name: str, capacity_j_k: Expr, *, is_zone: bool = False) -> None:
    sheet.capacities_j_k[name] = capacity_j_k
    sheet.state(
        f"{name}_temp_c",
        f"Air temperature of {name}" if is_zone else f"Temperature of the mass of {name}",
        start=START_C,
        sensor_noise=0.05 if is_zone else None,
        drift=0.1 if is_zone else 0.03,
    )


@part(Order.NETWORK, "thermal")
def network(sheet: Builder) -> None:
    house = sheet.house
    temperature_c(sheet, "outdoors")
    for name, boundary in house.boundaries.items():
        sheet.input(f"{name}_temp_c", f"Measured temperature of {name}", boundary.default_c)
    for name, section in house.zones.items():
        zone = sheet.values(f"zones.{name}", section)
        _mass(sheet, name, zone.capacity_j_k, is_zone=True)
        conduct(sheet, name, "outdoors", zone.leak_w_k)
        sheet.heat_w[name] += sheet.input(f"{name}_gain_w", f"Any other heat given to {name}")
    for name, node in house.nodes.items():
        _mass(sheet, name, sheet.values(f"nodes.{name}", node).capacity_j_k)
    for name, declared in house.walls.items():
        wall = sheet.values(f"walls.{name}", declared.lumped())
        _mass(sheet, name, wall.area_m2 * wall.capacity_j_m2_k)
        conduct(sheet, name, house.zone_of(declared.zone), wall.area_m2 * wall.u_inner_w_m2_k)
        conduct(sheet, name, declared.faces, wall.area_m2 * wall.u_outer_w_m2_k)
    for name, joint in house.links.items():
        link = sheet.values(f"links.{name}", joint)
        by_resistance = joint.conductance_w_k is None
        conductance_w_k = 1 / link.resistance_k_w if by_resistance else link.conductance_w_k
        conduct(sheet, *joint.between, conductance_w_k)


@part(Order.DEMAND, "thermal")
def heat_balance(sheet: Builder) -> None:
    """Once every part has added its heat: C·dT/dt is the net flow into each node."""
    for name, capacity_j_k in sheet.capacities_j_k.items():
        state = sheet.signals[f"{name}_temp_c"]
        assert isinstance(state, State)
        state.rate = sheet.heat_w[name] / capacity_j_k
