"""A plan said in thermostat setpoints, for the many homes that take no command in watts."""

import math
from collections.abc import Mapping

from adaptive_house.control.decision import Plan
from adaptive_house.description import House
from adaptive_house.physics.heating import emitter_lag_h, outlets

LOOK_AHEAD_S = 1800.0
STICKINESS = 0.8  # of a thermostat's step: what a setpoint must be off by before it is changed


def planned_setpoints(house: House, plan: Plan, time_s: int) -> dict[str, float]:
    """The temperature that the plan is working towards, or else the end of the band."""
    setpoints, now = {}, plan.interval_at(time_s)
    for outlet in outlets(house):
        zone, heating = outlet.zone, outlet.mode == "heat"
        air_c, felt_c = plan.signals[f"{zone}_temp_c"], plan.signals[f"{zone}_felt_c"]
        band_c = plan.signals[f"{zone}_min_c" if heating else f"{zone}_max_c"]
        setpoint_c = _inside(house, band_c[now] + air_c[now] - felt_c[now], heating)
        lag_s = 3600 * (emitter_lag_h(house.machines[outlet.machine]) or 0)
        later = plan.interval_at(time_s + max(LOOK_AHEAD_S, house.control.step_s, lag_s))
        if plan.signals[f"{zone}_{outlet.mode}_w"][now] > 0:
            setpoint_c = (max if heating else min)([setpoint_c, *air_c[now + 1 : later + 1]])
        setpoints[f"{zone}_{outlet.mode}_setpoint_c"] = float(setpoint_c)
    return setpoints


def _inside(house: House, limit_c: float, heating: bool) -> float:
    """The thermostat's first step on the comfortable side of a limit."""
    step_k = house.control.setpoint_step_k
    steps = round(limit_c / step_k, 6)
    return step_k * (math.ceil(steps) if heating else math.floor(steps))


def calm_setpoints(
    house: House, wanted: Mapping[str, float], last: Mapping[str, float]
) -> dict[str, float]:
    """Setpoints on the thermostat's steps, left alone while they are nearly right."""
    step_k = house.control.setpoint_step_k
    return {
        name: last[name]
        if abs(value - last.get(name, math.inf)) < STICKINESS * step_k
        else round(step_k * round(value / step_k), 3)
        for name, value in wanted.items()
    }
