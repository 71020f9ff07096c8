"""Between a plant's units and those that our signals carry in their names."""

from adaptive_house.errors import InputError
from adaptive_house.inputs.quantities import Unit, parse_unit
from adaptive_house.units import unit_of

AIR_KG_M3 = 1.2
CO2_PER_AIR_MOLAR_MASS = 44.01 / 28.97

# Simulators use these, and the files that `inputs` reads do not. Each is given in our own unit.
_FACTORS = {
    "m3/h": {"m3/s": 3600.0, "l/s": 3.6, "kg/s": 3600 / AIR_KG_M3, "cfm": 1.699011},
    "ppm": {"mol/mol": 1e6, "kg/kg": 1e6 / CO2_PER_AIR_MOLAR_MASS},
    "1": {"%": 0.01, "-": 1.0, "fraction": 1.0},
    "%": {"1": 100.0},
    "lx": {"lux": 1.0},
}
_ENERGIES = {"j": Unit("energy"), "kj": Unit("energy", 1e3)}
_EXAMPLES = {"degC": ("K", "degF"), "W": ("kW", "Btu/h", "J", "kWh"), "W/m2": ("kW/m2",)}


def conversion(signal: str, unit: str | None, place: str) -> Unit:
    """Ours is the plant's value × factor + offset; from an energy, that gives joules."""
    ours = unit_of(signal)
    spelt = (unit or ours).strip().lower()
    if spelt == ours.lower():
        return Unit("other")
    if factor := _FACTORS.get(ours, {}).get(spelt):
        return Unit("other", factor)
    found, wanted = _ENERGIES.get(spelt) or parse_unit(unit), parse_unit(ours)
    if found and wanted and wanted.quantity != "other":
        kinds = ("power", "energy") if wanted.quantity == "power" else (wanted.quantity,)
        if found.quantity in kinds:
            return found
    known = ", ".join([ours, *_FACTORS.get(ours, _EXAMPLES.get(ours, ()))])
    raise InputError(
        f"{place}: the unit {unit!r} cannot be turned into {ours}; "
        f"set `unit` to one of {known}, with a `scale` if need be"
    )
