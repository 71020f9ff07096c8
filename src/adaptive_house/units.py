"""A name carries its unit; this reads it back."""

ZERO_C_K = 273.15

# The first suffix that matches wins, so longer ones come before those they end with.
_SUFFIXES = {
    "_w_m2_k": "W/(m2.K)",
    "_j_m2_k": "J/(m2.K)",
    "_per_kwh": "1/(kW.h)",
    "_m3_h": "m3/h",
    "_w_m2": "W/m2",
    "_lm_w": "lm/W",
    "_ppm_h": "ppm.h",
    "_per_day": "1/d",
    "_per_h": "1/h",
    "_l_h": "L/h",
    "_m_s": "m/s",
    "_w_k": "W/K",
    "_j_k": "J/K",
    "_k_w": "K/W",
    "_kwh": "kW.h",
    "_kh": "K.h",
    "_ppm": "ppm",
    "_pct": "%",
    "_deg": "deg",
    "_lx": "lx",
    "_m2": "m2",
    "_m3": "m3",
    "_c": "degC",
    "_k": "K",
    "_w": "W",
    "_h": "h",
    "_s": "s",
    "_m": "m",
}


def unit_of(name: str) -> str:
    """The unit of a signal or key, spelt as in FMI and Modelica; `1` for shares and counts."""
    if name in ("price", "price_import", "price_export"):
        return _SUFFIXES["_per_kwh"]
    return next((unit for suffix, unit in _SUFFIXES.items() if name.endswith(suffix)), "1")
