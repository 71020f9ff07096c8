"""Units in terms of the SI's, so that an importer can check and convert a connection."""

import math
import re
from collections import Counter

_WATT = {"kg": 1, "m": 2, "s": -3}
_FACTORS_AND_EXPONENTS: dict[str, tuple[float, dict[str, int]]] = {
    "1": (1, {}),
    "%": (0.01, {}),
    "ppm": (1e-6, {}),
    "deg": (math.pi / 180, {"rad": 1}),
    "m": (1, {"m": 1}),
    "L": (1e-3, {"m": 3}),
    "s": (1, {"s": 1}),
    "h": (3600, {"s": 1}),
    "d": (86400, {"s": 1}),
    "K": (1, {"K": 1}),
    "W": (1, _WATT),
    "kW": (1000, _WATT),
    "J": (1, {"kg": 1, "m": 2, "s": -2}),
    "lm": (1, {"cd": 1}),
    "lx": (1, {"cd": 1, "m": -2}),
}


def base_unit(unit: str) -> dict[str, float] | None:
    """The attributes of FMI's `BaseUnit` for a unit such as `W/(m2.K)`, if it is a known one."""
    if unit == "degC":
        return {"K": 1, "offset": 273.15}
    factor, exponents = 1.0, Counter[str]()
    for sign, side in zip((1, -1), unit.split("/"), strict=False):
        for symbol, digit in re.findall(r"(1|[^\d.()]+)(\d?)", side):
            if symbol not in _FACTORS_AND_EXPONENTS:
                return None
            scale, bases = _FACTORS_AND_EXPONENTS[symbol]
            power = sign * int(digit or 1)
            factor *= scale**power
            exponents.update({base: power * exponent for base, exponent in bases.items()})
    attributes: dict[str, float] = {base: power for base, power in exponents.items() if power}
    return attributes if factor == 1 else attributes | {"factor": factor}
