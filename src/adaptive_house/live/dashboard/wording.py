"""A plain sentence for each thing that the controller does.

An optimiser has no reasons, so a sentence only points at what its plan shows.
"""

from collections.abc import Iterator

import numpy as np

from adaptive_house.live.dashboard.ahead import Ahead, degrees, kilowatts, local_time
from adaptive_house.live.status import Status
from adaptive_house.physics.heating import outlets

RUNNING_W = 50.0
OUTSIDE_K = 0.3  # this far outside the band, a room is being brought back
STORED_K = 0.7  # this far inside it, the plan does more than hold the limit
SUNLIT_W_M2 = 50.0

_MODES = {
    "observe": "Observing: this is advice, and nothing is commanded.",
    "auto": "Following the plan.",
    "rules": "Following simple rules, with no plan.",
    "away": "Away: keeping the house safe at the least cost.",
    "off": "Off: the devices run by themselves.",
}
_FALLBACKS = {
    "last_plan": "No new plan could be made, so the last one is followed.",
    "rules": "No plan could be made, so simple rules are followed.",
}


def headline(status: Status) -> str:
    decision = status.decision
    if decision is None:
        return "Waiting for the first decision."
    if decision.fallback and status.mode in ("auto", "away"):
        return _FALLBACKS.get(decision.source, _MODES[status.mode])
    return _MODES[status.mode]


def sentences(status: Status) -> list[str]:
    said = list(status.protections)
    if status.decision is None or status.mode == "off":
        return said
    house, ahead = status.house, Ahead(status.house, status.decision)
    for zone in house.zones:
        said += _zone(ahead, zone, status.decision.setpoints)
    if house.battery:
        said.append(_battery(ahead, house.battery.reserve))
    said += [*_pv(ahead), *_ventilation(ahead), *_blinds(ahead)]
    for name, command in status.commands.items():
        if command.held_until_s and command.held_until_s > status.time_s:
            until = local_time(house, command.held_until_s)
            said.append(f"Leaving {name} alone until {until:%H:%M}, as it was set by hand.")
    return said


def _zone(ahead: Ahead, zone: str, setpoints: dict[str, float]) -> Iterator[str]:
    own = [outlet for outlet in outlets(ahead.house) if outlet.zone == zone]
    modes = list(dict.fromkeys(outlet.mode for outlet in own))
    running = [mode for mode in modes if ahead.now[f"{zone}_{mode}_w"] > RUNNING_W]
    for mode in running:
        end = ahead.first(ahead[f"{zone}_{mode}_w"] <= RUNNING_W)
        how = f"at {kilowatts(ahead.now[f'{zone}_{mode}_w'])}"
        drives = {ahead.house.machines[each.machine].drive for each in own if each.mode == mode}
        if drives == {"setpoint"}:
            how = f"with the thermostat at {degrees(setpoints[f'{zone}_{mode}_setpoint_c'])}"
        why = _purpose(ahead, zone, mode == "heat", end) if zone in ahead.house.comfort else ""
        yield f"{mode.capitalize()}ing {zone} {how}{ahead.until(end)}{why}."
    if modes and not running:
        starts = {mode: ahead.first(ahead[f"{zone}_{mode}_w"] > RUNNING_W) for mode in modes}
        if coming := sorted((row, mode) for mode, row in starts.items() if row is not None):
            yield f"Not {coming[0][1]}ing {zone}{ahead.until(coming[0][0])}."
        else:
            yield f"Not {' or '.join(f'{mode}ing' for mode in modes)} {zone}."


def _purpose(ahead: Ahead, zone: str, heating: bool, end: int | None) -> str:
    sign, limit_c = (1, ahead[f"{zone}_min_c"]) if heating else (-1, ahead[f"{zone}_max_c"])
    felt_c = ahead[f"{zone}_felt_c"]
    inside_k = sign * (felt_c - limit_c)
    if inside_k[0] < -OUTSIDE_K:
        return f", to bring it {'up' if heating else 'down'} to {degrees(limit_c[0])}"
    stricter = ahead.first(sign * (limit_c - limit_c[0]) > 0.5, within_h=8)
    if stricter is not None and sign * (felt_c[0] - limit_c[stricter]) < 0:
        return f", to reach {degrees(limit_c[stricter])} by {ahead.clock(stricter)}"
    if ahead.planned and inside_k[min(end or 1, len(inside_k) - 1)] > STORED_K:
        stored = f", to store {'heat' if heating else 'cold'}"
        if ahead.now["pv_w"] >= ahead.now["demand_w"]:
            return f"{stored} while the sun provides the power"
        if (rise := ahead.price_change(rising=True)) is not None:
            return f"{stored} before {ahead.price_moves(rise)} at {ahead.clock(rise)}"
        return f"{stored} for later"
    return f", to stay {'above' if heating else 'below'} {degrees(limit_c[0])}"


def _battery(ahead: Ahead, reserve: float) -> str:
    power_w, grid_w, soc = ahead.now["battery_w"], ahead.now["grid_w"], ahead["battery_soc"]
    if power_w > RUNNING_W:
        bought = grid_w > RUNNING_W
        alike = (ahead["battery_w"] > RUNNING_W) & ((ahead["grid_w"] > RUNNING_W) == bought)
        end = ahead.first(~alike)
        text = (
            f"Charging the battery from the {'grid' if bought else 'sun'} at {kilowatts(power_w)}"
        )
        rise = ahead.price_change(rising=True, at_row=end) if bought else None
        if rise is not None and rise == end:
            return f"{text}{ahead.until(end)}, when {ahead.price_moves(rise)}."
        if rise is not None:
            why = f"before {ahead.price_moves(rise)} at {ahead.clock(rise)}"
            return f"{text}{ahead.until(end)}, {why}."
        return f"{text}{ahead.until(end)}{', when it is full' if end and soc[end] > 0.99 else ''}."
    if power_w < -RUNNING_W:
        end = ahead.first(ahead["battery_w"] >= -RUNNING_W)
        text = f"Drawing {kilowatts(power_w)} from the battery"
        if grid_w < -RUNNING_W:
            text = f"Selling from the battery for {ahead.now['price_export']:.2f} a kWh"
        if end is not None and ahead.price_change(rising=False, at_row=end) == end:
            return f"{text}{ahead.until(end)}, when {ahead.price_moves(end)}."
        if end is not None and soc[end] < reserve + 0.01:
            return f"{text}{ahead.until(end)}, when it reaches its reserve."
        return f"{text}{ahead.until(end)}."
    end = ahead.first(np.abs(ahead["battery_w"]) > RUNNING_W)
    text = f"Keeping the battery at {100 * ahead.now['battery_soc']:.0f} %{ahead.until(end)}"
    if end is not None and ahead.price_change(ahead["battery_w"][end] < 0, at_row=end) == end:
        return f"{text}, when {ahead.price_moves(end)}."
    return f"{text}."


def _pv(ahead: Ahead) -> Iterator[str]:
    now = ahead.now
    if now.get("pv_available_w", 0.0) - now["pv_w"] > RUNNING_W:
        why = ", as the price is negative" * (min(now["price_export"], now["price_import"]) < 0)
        yield f"Holding the PV back to {kilowatts(now['pv_w'])}{why}."


def _ventilation(ahead: Ahead) -> Iterator[str]:
    house, unit = ahead.house, ahead.house.ventilation
    if unit is None:
        return
    flow_m3_h, outdoor_c = ahead.now["ventilation_m3_h"], ahead.now["outdoor_temp_c"]
    text = f"Ventilating at {flow_m3_h:.0f} m³/h"
    limits = {zone: comfort.max_co2_ppm for zone, comfort in house.comfort.items()}
    near = [ppm for zone, ppm in limits.items() if ahead[f"{zone}_co2_ppm"][:8].max() > 0.85 * ppm]
    if ahead.now.get("bypass", 0.0) > 0.5:
        yield f"{text} past the heat exchanger, to let in air at {degrees(outdoor_c)}."
    elif flow_m3_h < unit.min_m3_h + 1:
        yield f"{text}, the lowest flow."
    else:
        yield f"{text}, to keep CO₂ under {min(near):.0f} ppm." if near else f"{text}."


def _blinds(ahead: Ahead) -> Iterator[str]:
    for name in ahead.house.windows:
        if (share := ahead.now.get(f"{name}_blind_open", 1.0)) < 0.95:
            how = "closed" if share < 0.05 else f"{100 * share:.0f} % open"
            until = ahead.until(ahead.first(ahead[f"{name}_blind_open"] >= 0.95))
            why = ", against the sun" * (ahead.now[f"{name}_irradiance_w_m2"] > SUNLIT_W_M2)
            yield f"Keeping the {name} blind {how}{until}{why}."
