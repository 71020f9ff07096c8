"""Units as files and users spell them, and their worth in the product's own."""

import re
from dataclasses import dataclass
from typing import Literal

from adaptive_house.units import unit_of

Quantity = Literal[
    "temperature", "power", "energy", "irradiance", "irradiation", "speed", "price", "time", "other"
]


@dataclass(frozen=True)
class Unit:
    """value × factor + offset is in °C, W, J, W/m², J/m², m/s, currency per kWh or s."""

    quantity: Quantity
    factor: float = 1.0
    offset: float = 0.0
    counter: bool | None = None
    """Whether an energy is a running total, if the user said."""


_SPELLINGS = {
    "c degc celsius degreecelsius degreesc": Unit("temperature"),
    "f degf fahrenheit": Unit("temperature", 5 / 9, -160 / 9),
    "k kelvin": Unit("temperature", 1, -273.15),
    "w watt watts va": Unit("power"),
    "kw kva": Unit("power", 1e3),
    "mw": Unit("power", 1e6),
    "btu/h": Unit("power", 0.29307107),
    "wh": Unit("energy", 3600),
    "kwh": Unit("energy", 3.6e6),
    "mwh": Unit("energy", 3.6e9),
    "mj": Unit("energy", 1e6),
    "gj": Unit("energy", 1e9),
    "w/m2 wm-2": Unit("irradiance"),
    "kw/m2": Unit("irradiance", 1e3),
    "wh/m2": Unit("irradiation", 3600),
    "kwh/m2": Unit("irradiation", 3.6e6),
    "j/m2": Unit("irradiation"),
    "kj/m2": Unit("irradiation", 1e3),
    "j/cm2": Unit("irradiation", 1e4),
    "mj/m2": Unit("irradiation", 1e6),
    "m/s": Unit("speed"),
    "km/h kmh": Unit("speed", 1 / 3.6),
    "mph mp/h": Unit("speed", 0.44704),
    "kn kt knots": Unit("speed", 1852 / 3600),
    "s sec second seconds": Unit("time"),
    "ms": Unit("time", 1e-3),
    "min minute minutes": Unit("time", 60),
    "h hr hour hours": Unit("time", 3600),
    "d day days": Unit("time", 86400),
    "% ppm lx m3/h": Unit("other"),
}
_UNITS = {word: unit for words, unit in _SPELLINGS.items() for word in words.split()}
_CENTS = r"c|ct|cts|cents?|centimes?|c€|€c|€ct|eurocents?|p|pence|öre|øre|ore|rp|gr|snt|¢"
_MONEY = rf"{_CENTS}|eur|euros?|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|ron|aud|cad|kr|[€$£]"
_PRICE = re.compile(r"(?P<money>[^/]{0,10}?)(?:/|per)(?P<per>[km])wh")
_PRICE_IN_NAME = re.compile(
    rf"(?:(?<![^\W_])({_MONEY})[ _]?(?:/|per|_)|/|per)[ _]?([km]wh)e?(?![^\W_])", re.IGNORECASE
)


def parse_unit(text: str | None) -> Unit | None:
    key = re.sub(r"[\s°º^.()â]", "", (text or "").lower().replace("²", "2").replace("℃", "c"))
    if price := _PRICE.fullmatch(key):
        cents = 0.01 if re.fullmatch(_CENTS, price["money"]) else 1
        return Unit("price", cents * (1e-3 if price["per"] == "m" else 1))
    if scaled := re.fullmatch(r"(\d+(?:\.\d+)?) ?(k?w)", (text or "").lower()):
        return Unit("power", float(scaled[1]) * _UNITS[scaled[2]].factor)  # for a switch's 0 and 1
    key, _, how = key.partition("-") if key not in _UNITS else (key, "", "")
    unit = _UNITS.get(key)
    if unit and unit.quantity == "energy" and how in ("counter", "interval"):
        return Unit("energy", unit.factor, counter=how == "counter")
    return None if how else unit


def known_unit(text: str) -> bool:
    return parse_unit(text) is not None


def unit_in_name(name: str) -> str | None:
    """The unit in a title such as `Power [kW]`, `Prix en €/MWh` or `outdoor_temp_c`."""
    if price := _PRICE_IN_NAME.search(name):
        return f"{price[1] or ''}/{price[2]}"
    for text in re.findall(r"[\[(](?:in |en )?([^\[\]()]+)[\])]", name):
        if known_unit(text):
            return text
    name = re.sub(r"(?i)(?<![^\W_])(k)[ _](wh?)$", r"\1\2", name.strip())  # `Energy K Wh`
    key = re.sub(r"\s+", "_", name.lower())
    if key in ("price_import", "price_export"):
        return "/kWh"
    if known_unit(unit_of(key)) and key != "price" and len(key) > 3:  # `T_w` is a wall, not watts
        return unit_of(key).replace("kW.h", "kWh")
    words = re.split(r"[\s_,]+", name)
    unit = parse_unit(words[-1])
    lone_letter = len(words[-1]) == 1 and (len(words) == 1 or words[-1] not in "Ff")
    return words[-1] if unit and not lone_letter else None
