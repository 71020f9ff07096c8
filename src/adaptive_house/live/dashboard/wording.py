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
STORED_FOR_S = 6 * 3600  # a change of price further off is no reason to store heat now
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
        until = ahead.until(ahead.first(ahead[f"{zone}_{mode}_w"] <= RUNNING_W))
        how = kilowatts(ahead.now[f"{zone}_{mode}_w"])
        drives = {ahead.house.machines[each.machine].drive for each in own if each.mode == mode}
        if drives == {"setpoint"}:
            how = f"thermostat at {degrees(setpoints[f'{zone}_{mode}_setpoint_c'])}"
        why = _purpose(ahead, zone, mode == "heat", until)
        yield f"{mode.capitalize()}ing {zone}{why} ({how} now)."
    if modes and not running:
        starts = {mode: ahead.first(ahead[f"{zone}_{mode}_w"] > RUNNING_W) for mode in modes}
        if coming := sorted((row, mode) for mode, row in starts.items() if row is not None):
            yield f"Not {coming[0][1]}ing {zone}{ahead.until(coming[0][0])}."
        else:
            yield f"Not {' or '.join(f'{mode}ing' for mode in modes)} {zone}."


def _purpose(ahead: Ahead, zone: str, heating: bool, until: str) -> str:
    sign, limit_c = (1, ahead[f"{zone}_min_c"]) if heating else (-1, ahead[f"{zone}_max_c"])
    felt_c = ahead[f"{zone}_felt_c"]
    inside_k = sign * (felt_c - limit_c)
    if inside_k[0] < -OUTSIDE_K:
        return f" to bring it {'up' if heating else 'down'} to {degrees(limit_c[0])}"
    stricter = ahead.first(sign * (limit_c - limit_c[0]) > 0.5, within_h=8)
    gaining = inside_k[:5].max() > STORED_K
    if stricter is not None and gaining and sign * (felt_c[0] - limit_c[stricter]) < 0:
        return f" to reach {degrees(limit_c[stricter])} by {ahead.clock(stricter)}"
    if ahead.planned and inside_k[1] > STORED_K:
        stored = f" to store {'heat' if heating else 'cold'}"
        if ahead.now["pv_w"] > ahead.now["demand_w"] - RUNNING_W:
            return f"{stored} while the sun provides the power"
        rise = ahead.price_change(rising=True)
        if rise is not None and ahead.edges_s[rise] - ahead.edges_s[0] <= STORED_FOR_S:
            return f"{stored} before {ahead.price_moves(rise)} at {ahead.clock(rise)}"
        return until
    return f"{until}, to stay {'above' if heating else 'below'} {degrees(limit_c[0])}"


def _battery(ahead: Ahead, reserve: float) -> str:
    power_w = ahead.now["battery_w"]
    if abs(power_w) > RUNNING_W:
        doing = _charging(ahead) if power_w > 0 else _discharging(ahead, reserve)
        return f"{doing} ({kilowatts(power_w)} now)."
    end = ahead.first(np.abs(ahead["battery_w"]) > RUNNING_W)
    text = f"Keeping the battery at {100 * ahead.now['battery_soc']:.0f} %{ahead.until(end)}"
    if end is not None and ahead.price_change(ahead["battery_w"][end] < 0, at_row=end) == end:
        return f"{text}, when {ahead.price_moves(end)}."
    return f"{text}."


def _charging(ahead: Ahead) -> str:
    bought = ahead.now["grid_w"] > RUNNING_W
    end = ahead.first((ahead["battery_w"] <= RUNNING_W) | ((ahead["grid_w"] > RUNNING_W) != bought))
    text = f"Charging the battery from the {'grid' if bought else 'sun'}{ahead.until(end)}"
    if bought and (rise := ahead.price_change(rising=True, at_row=end)) is not None:
        moves = ahead.price_moves(rise)
        return f"{text}, " + (
            f"when {moves}" if rise == end else f"before {moves} at {ahead.clock(rise)}"
        )
    return f"{text}, when it is full" if end and ahead["battery_soc"][end] > 0.99 else text


def _discharging(ahead: Ahead, reserve: float) -> str:
    if ahead.now["grid_w"] < -RUNNING_W:
        until = ahead.until(ahead.first(ahead["grid_w"] >= -RUNNING_W))
        return f"Selling from the battery{until}, for {ahead.now['price_export']:.2f} a kWh"
    end = ahead.first(ahead["battery_w"] >= -RUNNING_W)
    text = f"Drawing on the battery{ahead.until(end)}"
    if end is None:
        return text
    if ahead["pv_w"][end] > ahead["demand_w"][end] - RUNNING_W > 0:
        return f"{text}, when the sun takes over"
    if ahead["battery_soc"][end] < reserve + 0.01:
        return f"{text}, when it reaches its reserve"
    if ahead.price_change(rising=False, at_row=end) == end:
        return f"{text}, when {ahead.price_moves(end)}"
    return text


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
    elif flow_m3_h < 1.03 * unit.min_m3_h + 1:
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
