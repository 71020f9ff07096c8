import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptive_house.description.shading import Opening
from adaptive_house.inputs import read_weather
from adaptive_house.regulations.cm import shade, smallest_overhang_m
from adaptive_house.regulations.cm_climate import TERRITORIES, decree_sun_deg, season
from tests.support import ROOT

REUNION = TERRITORIES["reunion"]
MASKS = ("overhang", "left_fin", "right_fin")
NORTH = ("--azimuth", 0, "--width", 2, "--height", 1)
azimuths = st.floats(0, 360)


@pytest.fixture(scope="module")
def weather(tmp_path_factory):
    """Four cloudless months in La Réunion, which are the same before and after noon."""
    times = pd.date_range("2020-01-01", "2020-05-01", freq="h", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(times + pd.Timedelta("30min"), -20.9, 55.5)
    height = np.maximum(np.sin(np.radians(sun["elevation"].to_numpy())), 0)
    columns = {"dni_w_m2": 800 * height**0.5, "dhi_w_m2": 100 * height, "outdoor_temp_c": 27}
    path = tmp_path_factory.mktemp("cm") / "clear.csv"
    pd.DataFrame(columns, times.rename("time")).round(1).to_csv(path)
    return path


@pytest.fixture(scope="module")
def hours(weather):
    return season(REUNION, REUNION.north, read_weather(weather))


@pytest.fixture
def cm(cli, weather):
    return lambda *words: cli("cm", "--territory", "La Réunion", "--weather", weather, *words)


def opening(azimuth_deg=0, **masks):
    return Opening(azimuth_deg=azimuth_deg, width_m=2, height_m=1, **masks)


@pytest.mark.parametrize("territory", TERRITORIES.values(), ids=TERRITORIES)
def test_the_decrees_sun_is_within_two_degrees_of_the_true_one(territory):
    times = pd.date_range("2015-01-01", "2015-12-31", freq="23h", tz="UTC")
    true = pvlib.solarposition.get_solarposition(times, territory.latitude_deg, 0)
    solar_h = times.hour.to_numpy() + true["equation_of_time"].to_numpy() / 60
    elevation, azimuth = decree_sun_deg(territory.latitude_deg, times.day_of_year - 1, solar_h)
    apart_deg = pvlib.irradiance.aoi(90 - elevation, azimuth, true["zenith"], true["azimuth"])
    assert apart_deg.max() < 2


@pytest.mark.parametrize(
    ("territory", "azimuth_deg", "period"),
    [
        ("guadeloupe", 0, "1 May to 30 November"),
        ("martinique", 180, "1 May to 30 November"),
        ("guyane", 330, "1 July to 30 November"),
        ("guyane", 90, "1 August to 30 November"),
        ("reunion", 45, "1 February to 30 April"),
        ("reunion", 46, "1 January to 28 February"),
    ],
)
def test_the_critical_period_goes_by_territory_and_orientation(territory, azimuth_deg, period):
    assert str(TERRITORIES[territory].critical_period(azimuth_deg)) == period


def test_weather_is_put_on_true_solar_time_so_east_and_west_match(hours):
    east, west = (shade(opening(azimuth, overhang={"depth_m": 1}), hours) for azimuth in (90, 270))
    assert hours.dni_w_m2.shape == (28 + 31 + 30, 24)
    assert east.parts["direct"] == pytest.approx(west.parts["direct"], rel=0.01)


def test_one_hour_worked_by_hand(hours):
    sun = {"elevation_deg": 45, "azimuth_deg": 0, "dni_w_m2": 1000, "dhi_w_m2": 200}
    noon = hours._replace(**{name: np.array([float(value)]) for name, value in sun.items()})
    result = shade(opening(overhang={"depth_m": 0.5}), noon)
    diffuse_factor = 1 - 0.5 * (1 - 26.565 / 90)  # 45° to the edge, 26.565° to the ends
    assert result.parts["direct"] == pytest.approx((0.7071, 0.3536), abs=1e-4)
    assert result.parts["diffuse"] == pytest.approx((0.1, 0.1 * diffuse_factor), abs=1e-4)
    assert result.parts["reflected"] == pytest.approx((0.1814, 0.1814), abs=1e-4)
    assert result.cm == pytest.approx(0.6067, abs=1e-3)
    assert shade(opening(180, overhang={"depth_m": 0.5}), noon).cm == 1


@given(azimuths)
def test_no_mask_or_a_fully_open_one_gives_one(hours, azimuth_deg):
    for mask in (None, {"depth_m": 0}, {"depth_m": 2, "openness": 1}):
        masked = opening(azimuth_deg, horizon_deg=0, **dict.fromkeys(MASKS, mask))
        assert shade(masked, hours).cm == 1


@given(azimuths, st.sampled_from(MASKS), st.floats(0, 1), st.floats(0, 0.9))
def test_cm_falls_as_a_mask_deepens(hours, azimuth_deg, mask, gap_m, openness):
    masks = [{"depth_m": depth, "gap_m": gap_m, "openness": openness} for depth in (0, 0.3, 1, 4)]
    cms = [shade(opening(azimuth_deg, **{mask: each}), hours).cm for each in masks]
    assert (np.diff(cms) < 0).all()


def test_a_far_horizon_takes_direct_sun_only(hours):
    parts = shade(opening(90, horizon_deg=90), hours).parts
    assert [part.factor for part in parts.values()] == pytest.approx([0, 1, 1])


def test_the_smallest_overhang_meets_the_target_and_a_centimetre_less_does_not(hours):
    depth_m = smallest_overhang_m(opening(overhang={"depth_m": 9, "gap_m": 0.2}), hours, 0.6)
    found, less = (
        shade(opening(overhang={"depth_m": each, "gap_m": 0.2}), hours).cm
        for each in (depth_m, depth_m - 0.01)
    )
    assert found <= 0.6 < less


def test_options_and_a_house_file_give_the_same_cm(cm):
    house = json.loads(cm(ROOT / "examples" / "sunny-seat.toml", "--json").out)
    typed = (
        "--azimuth 180 --width 2 --height 2.15 --overhang-depth 0.8 --overhang-gap 0.2 "
        "--overhang-left-extension 0.5 --overhang-right-extension 0.5 --right-fin-depth 1.5 "
        "--right-fin-gap 0.5 --json"
    )
    assert json.loads(cm(*typed.split()).out)["cm"] == house["windows"]["south"]["cm"] < 1
    west = json.loads(cm("--azimuth", 270, "--horizon", ",".join(["8"] * 36), "--json").out)
    assert west["cm"] == house["windows"]["west"]["cm"] < 1
    assert "latitude 48.77°" in house["warnings"][-1]


def test_a_target_out_of_reach_is_said_to_be(cm):
    outcome = cm(*NORTH, "--target-cm", 0.05, "--json")
    assert json.loads(outcome.out)["smallest_overhang_m"] is None
    assert "no overhang reaches Cm = 0.05" in outcome.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*NORTH, "--tilt", 30, "--overhang-depth", 1), "outside the method's scope"),
        (("--azimuth", 0, "--overhang-depth", 1), "add --width and --height"),
        ((*NORTH, "--left-fin-gap", 1), "--left-fin-depth: missing"),
        ((*NORTH, "--overhang-depth", -1), "--overhang-depth: -1.0 is not allowed"),
        ((*NORTH, "--horizon", "1,2"), "--horizon: has 2 heights"),
        ((*NORTH, "--target-cm", "nan"), "--target-cm"),
        ((), "--azimuth: missing"),
        ((ROOT / "examples" / "sunny-seat.toml", *NORTH), "the geometry comes from"),
        ((*NORTH, "--territory", "mayotte"), "outside the method's scope"),
        ((*NORTH, "--territory", "guyane"), "whole critical period, 1 July to 30 November"),
    ],
)
def test_bad_input_is_named(cm, words, message):
    outcome = cm(*words)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_page_draws_the_mask_on_the_suns_path(cm, page, tmp_path):
    outcome = cm(*NORTH, "--overhang-depth", 1, "--out", tmp_path / "cm.html", "--json")
    page.goto((tmp_path / "cm.html").as_uri())
    page.wait_for_selector(".scatterlayer .point")
    assert f"Cm = {json.loads(outcome.out)['cm']:.3f}" in page.inner_text("h2")
    assert page.locator(".barlayer .point").count() > 500
