"""The cylinder against pvlib on a 12-sided prism, over a year. Threshold: 1 W/m² RMSE."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from adaptive_house.sun import body
from adaptive_house.sun.position import SunPosition
from adaptive_house.sun.sky import Sky


def sky_of(rows, site, shift_minutes):
    times = rows.index + pd.Timedelta(minutes=shift_minutes)
    sun = pvlib.solarposition.get_solarposition(times, site["latitude"], site["longitude"])
    zenith_deg = sun["apparent_zenith"].to_numpy()
    position = SunPosition(
        zenith_deg,
        sun["azimuth"].to_numpy(),
        pvlib.atmosphere.get_relative_airmass(zenith_deg),
        pvlib.irradiance.get_extra_radiation(times).to_numpy(),
    )
    return Sky(position, *(rows[name].to_numpy(float) for name in ("ghi", "dni", "dhi")))


@pytest.fixture(params=["Lyon", "Greensboro"])
def sky(request):
    if request.param == "Lyon":
        path = request.getfixturevalue("data") / "weather" / "FRA_Lyon.074810_IWEC.epw"
        return sky_of(*pvlib.iotools.read_epw(path), 30)
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    return sky_of(*pvlib.iotools.read_tmy3(path), -30)


def on_faces(sky, faces):
    """pvlib's beam, sky and ground parts, summed over (tilt, azimuth, weight)."""
    sun, total = sky.sun, 0
    for tilt_deg, azimuth_deg, weight in faces:
        with np.errstate(invalid="ignore", divide="ignore"):
            face = pvlib.irradiance.get_total_irradiance(
                *(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg),
                *(sky.dni_w_m2, sky.ghi_w_m2, sky.dhi_w_m2, sun.extraterrestrial_w_m2),
                albedo=0.2,
                model="perez",
            )
        parts = [face[f"poa_{part}"] for part in ("direct", "sky_diffuse", "ground_diffuse")]
        total = total + weight * np.nan_to_num(parts)
    return total


def rmse_w_m2(sky, method, faces):
    sun = method(sky)
    gaps = np.array([sun.beam, sun.circumsolar + sun.diffuse, sun.reflected]) - on_faces(sky, faces)
    return np.sqrt(np.mean((gaps * (sky.sun.zenith_deg < 90)) ** 2, axis=1))


def prism(sides):
    return [(90, 360 * side / sides, 1 / sides) for side in range(sides)]


def test_the_cylinder_is_within_a_watt_of_the_prism_over_the_year(sky):
    errors = rmse_w_m2(sky, body.cylinder, prism(12))
    assert errors.max() < 1


def test_what_is_left_comes_from_the_corners_of_the_prism(sky):
    assert rmse_w_m2(sky, body.cylinder, prism(60)).max() < 0.05


def test_six_directions_are_the_weighted_faces_of_a_box(sky):
    faces = [(90, side, 0.22) for side in range(0, 360, 90)] + [(0, 0, 0.06), (180, 0, 0.06)]
    assert rmse_w_m2(sky, body.six_directions, faces).max() < 1e-6
