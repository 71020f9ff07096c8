"""Sun on a plane as the thesis computes it (eq. III.21 to III.29)."""

import numpy as np
import pandas as pd

from adaptive_house.sun.sky import Irradiance

LATITUDE_DEG, LONGITUDE_DEG = 48.7710151, 2.6735444
FIRST_HOUR_OF_YEAR = {"winter": 1032, "summer": 4296}
CLOCK_AHEAD_H = {"winter": 1, "summer": 2}
LOWEST_ELEVATION_RAD = 0.8  # the beam is divided by the sine of no less than this


def on_plane(season: str, weather: pd.DataFrame, tilt_deg: float, azimuth_deg: float) -> Irradiance:
    """For each row of a printed week."""
    hour = FIRST_HOUR_OF_YEAR[season] + np.arange(len(weather)) + 1
    day = np.ceil(hour / 24)
    b = 2 * np.pi * (day - 81) / 365
    equation_of_time_min = 9.87 * np.sin(2 * b) - 7.53 * np.cos(b) - 1.5 * np.sin(b)
    solar_h = hour % 24 - CLOCK_AHEAD_H[season] + LONGITUDE_DEG / 15 + equation_of_time_min / 60
    hour_angle = np.radians(15 * (solar_h - 12))
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    latitude, tilt, from_south = np.radians([LATITUDE_DEG, tilt_deg, azimuth_deg - 180])

    meridian = np.cos(declination) * np.cos(hour_angle)
    up = meridian * np.cos(latitude) + np.sin(declination) * np.sin(latitude)
    south = meridian * np.sin(latitude) - np.sin(declination) * np.cos(latitude)
    west = np.cos(declination) * np.sin(hour_angle)
    level = south * np.cos(from_south) + west * np.sin(from_south)
    incidence = np.maximum(up * np.cos(tilt) + level * np.sin(tilt), 0)

    outdoor_c, total = weather["outdoor_temp_c"].to_numpy(), weather["global_w_m2"].to_numpy()
    direct, diffuse = (weather[f"{part}_w_m2"].to_numpy() for part in ("direct", "diffuse"))
    albedo = np.select([outdoor_c > 0, outdoor_c < -5], [0.2, 0.7], 0.45)
    lit = total > 0
    return Irradiance(
        beam=lit * direct * incidence / np.maximum(up, np.sin(LOWEST_ELEVATION_RAD)),
        circumsolar=np.zeros(len(weather)),
        diffuse=lit * diffuse * (1 + np.cos(tilt)) / 2,
        reflected=total * albedo * (1 - np.cos(tilt)) / 2,
    )
