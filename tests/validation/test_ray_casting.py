"""Shadows against rays traced in east, north and up coordinates. Threshold: 0.005."""

import numpy as np
import pytest

from adaptive_house.description.envelope import Seat, Window
from adaptive_house.description.shading import Opening
from adaptive_house.regulations.cm_climate import decree_sun_deg
from adaptive_house.sun.seat import BODY_WIDTH_M, sunlit_share, view_factor
from adaptive_house.sun.shading import beam_factor

UP = np.array([0.0, 0.0, 1.0])
_INDEX = np.arange(6765) + 0.5
LATTICE = (
    _INDEX[:, None] / len(_INDEX),
    (_INDEX[:, None] * (5**0.5 - 1) / 2) % 1,
)  # even on a square


def direction(elevation_deg, azimuth_deg):
    elevation, azimuth = np.radians([elevation_deg, azimuth_deg])
    return np.cos(elevation) * np.array([np.sin(azimuth), np.cos(azimuth), np.tan(elevation)])


def frame(opening):
    """Outward, and to the left of someone outside who faces the wall."""
    out = direction(0, opening.azimuth_deg)
    return out, np.cross(UP, -out)


def hits(points, ray, corner, one_side, other_side):
    steps = (points - corner) @ np.linalg.inv([one_side, other_side, -ray])
    return (steps >= 0).all(axis=1) & (steps[:, :2] <= 1).all(axis=1)


def passing(opening, points, ray):
    """What is left of each ray. The middle of the opening's lower edge is the origin."""
    (out, left), (width, height) = frame(opening), opening.size_m
    share = np.ones(len(points))
    if top := opening.overhang:
        corner = (height + top.gap_m) * UP - (width / 2 + top.right_extension_m) * left
        length = width + top.left_extension_m + top.right_extension_m
        share[hits(points, ray, corner, length * left, top.depth_m * out)] *= top.openness
    for fin, side in ((opening.left_fin, left), (opening.right_fin, -left)):
        if fin:
            corner, edge = (width / 2 + fin.gap_m) * side, (height + fin.extension_m) * UP
            share[hits(points, ray, corner, edge, fin.depth_m * out)] *= fin.openness
    return share


def random_case(random, latitude_deg, mask):
    """A sun of that latitude, and an opening that it lights."""
    elevation_deg = 0
    while elevation_deg < 1:
        moment = np.array(random.integers(365)), np.array(random.uniform(5, 19))
        elevation_deg, azimuth_deg = decree_sun_deg(latitude_deg, *moment)
    sides = ("left_", "right_") if mask == "overhang" else ("",)
    optional = ("gap_m", "openness", *(f"{side}extension_m" for side in sides))
    plate = {key: random.uniform(0, 0.9) for key in optional if random.random() < 0.6}
    keys = {
        "azimuth_deg": (azimuth_deg + random.uniform(-89, 89)) % 360,
        "width_m": random.uniform(0.4, 4),
        "height_m": random.uniform(0.4, 3),
        mask: {"depth_m": random.uniform(0.1, 2.5), **plate},
    }
    return keys, np.array([elevation_deg]), np.array([azimuth_deg])


@pytest.mark.parametrize("latitude_deg", [48.8, 16.2, -20.9])
@pytest.mark.parametrize("mask", ["overhang", "left_fin", "right_fin"])
def test_each_beam_factor_is_the_traced_one(mask, latitude_deg):
    random, found = np.random.default_rng(int(abs(latitude_deg))), []
    for _ in range(120):
        keys, elevation, azimuth = random_case(random, latitude_deg, mask)
        opening = Opening(**keys)
        points = (LATTICE[0] - 0.5) * opening.width_m * frame(opening)[1]
        points += LATTICE[1] * opening.height_m * UP
        traced = passing(opening, points, direction(*elevation, *azimuth)).mean()
        found.append((*beam_factor(opening, elevation, azimuth), traced))
    computed, traced = np.transpose(found)
    assert np.sum((traced > 0.05) & (traced < 0.95)) > 20
    assert computed == pytest.approx(traced, abs=0.005)


def seated(random, keys):
    seat = Seat(
        distance_m=random.uniform(0.2, 1.2),
        sill_m=random.uniform(0, 1),
        left_m=random.uniform(-0.5, 0.5),
    )
    window = Window(area_m2=1, u_w_m2_k=1, seat=seat, **keys)
    out, left = frame(window)
    feet = seat.left_m * left - seat.distance_m * out - seat.sill_m * UP
    return window, seat, feet, (-window.width_m / 2 * left, window.width_m * left)


@pytest.mark.parametrize("mask", ["overhang", "left_fin", "right_fin"])
def test_the_sunlit_share_of_a_seat_is_the_traced_one(mask):
    random, found = np.random.default_rng(1), []
    for _ in range(100):
        keys, elevation, azimuth = random_case(random, 48.8, mask)
        window, seat, feet, sill = seated(random, keys)
        ray, (out, _) = direction(*elevation, *azimuth), frame(window)
        outline = feet + LATTICE[1] * seat.body_height_m * UP
        outline += (LATTICE[0] - 0.5) * BODY_WIDTH_M * direction(0, azimuth[0] + 90)
        on_wall = outline - np.outer(outline @ out / (ray @ out), ray)
        through = hits(outline, ray, *sill, window.height_m * UP)
        traced = np.mean(through * passing(window, on_wall, ray))
        found.append((*sunlit_share(window, seat, elevation, azimuth), traced))
    computed, traced = np.transpose(found)
    assert np.sum((traced > 0.05) & (traced < 0.95)) > 20
    assert computed == pytest.approx(traced, abs=0.005)


def test_the_view_from_a_seat_is_the_sum_over_the_window_and_around_the_body():
    random = np.random.default_rng(2)
    faces = np.array([direction(0, azimuth_deg) for azimuth_deg in range(0, 360, 10)])
    for _ in range(10):
        window, seat, feet, (corner, sill) = seated(random, random_case(random, 0, "overhang")[0])
        points = corner + LATTICE[0] * sill + LATTICE[1] * window.height_m * UP
        rays = points - (feet + seat.body_height_m / 2 * UP)
        cosines = np.maximum(rays @ faces.T, 0).mean(axis=1) * seat.distance_m
        summed = np.mean(cosines / (np.pi * (rays**2).sum(axis=1) ** 2)) * np.prod(window.size_m)
        assert view_factor(window, seat) == pytest.approx(summed, abs=0.005)
