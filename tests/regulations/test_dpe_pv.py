import json

import numpy as np
import pandas as pd
import pytest

from tests.support import FAMILY_HOUSE

H1A_KWH_M2 = 1573.5 * 0.17 * 0.86  # a year, on a level square metre of modules
DWELLING = ("--floor-area", 100, "--array", "10,30,S")


@pytest.fixture
def dpe(cli):
    return lambda *words: json.loads(cli("dpe-pv", "--zone", "h1a", *words, "--json").out)


def test_a_house_worked_through_the_printed_rates(dpe):
    result = dpe(*DWELLING, "--use", "heating=4000", "--use", "hot-water=1500")
    production_kwh, total_kwh = 10.7 * H1A_KWH_M2, 4000 + 1500 + 2900
    tcv, tapl = production_kwh / total_kwh, (80 + 75 + 1305) / total_kwh
    own_kwh = total_kwh / (1 / tcv + 1 / tapl)
    assert result["production_kwh"] == pytest.approx(production_kwh)
    assert result["monthly_production_kwh"][6] == pytest.approx(production_kwh * 221.9 / 1573.5)
    assert result["self_consumed_kwh"] == pytest.approx(own_kwh)
    assert result["self_consumed_by_use_kwh"]["heating"] == pytest.approx(own_kwh * 80 / 1460)


@pytest.mark.parametrize(
    ("placing", "weight"),
    [
        ("15,N", 1),
        ("15.1,E", 0.96),
        ("45,SO", 1.03),
        ("46,s", 0.97),
        ("75,W", 0.83),
        ("90,SE", 0.71),
        ("30,200", 1.07),
        ("30,205", 1.03),
        ("80,67.5", 0.59),
    ],
)
def test_each_array_takes_the_weight_of_its_class(dpe, placing, weight):
    result = dpe("--floor-area", 100, "--modules", f"5,{placing}")
    assert result["production_kwh"] == pytest.approx(8 * weight * H1A_KWH_M2)


def test_a_flat_has_its_share_of_the_common_array(dpe):
    result = dpe("--floor-area", 50, "--building-area", 1000, "--array", "200,10,S")
    assert result["production_kwh"] == pytest.approx(10 * H1A_KWH_M2)
    assert result["consumption_kwh"] == pytest.approx(50 * 28.1)


def test_no_panel_gives_no_self_consumption(dpe):
    assert dpe("--floor-area", 50, "--array", "0,30,S")["self_consumed_kwh"] == 0


def test_wind_and_cogeneration_are_mentioned_but_not_counted(cli, dpe):
    result = dpe(*DWELLING, "--wind", "--cogeneration")
    assert result["other_generation"] == ["wind", "cogeneration"]
    assert result["production_kwh"] == dpe(*DWELLING)["production_kwh"]
    assert "by wind" in cli("dpe-pv", "--zone", "H3", *DWELLING, "--wind").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--array", "10,16,N"), "outside the method's scope"),
        (("--array", "10,30,NW"), "outside the method's scope"),
        (("--array", "10,100,S"), "outside the method's scope"),
        (("--array", "10,5,30,S"), "with a point for decimals"),
        (("--array", "nan,30,S"), "'nan' is not allowed"),
        (("--array", "10,30,up"), "not an orientation"),
        (("--modules", "2.5,30,S"), "not a whole count"),
        (("--use", "heatng=1"), "did you mean 'heating'"),
        (("--use", "heating=-1"), "'-1' is not allowed"),
        (("--use", "other=1"), "sets it from the floor area"),
        (("--floor-area", 0), "--floor-area"),
        (("--building-area", 60), "less than the flat's"),
        (("--zone", "H4"), "H2d, H3"),
        (("--replay", "."), "needs the house"),
    ],
)
def test_bad_input_is_named(cli, words, message):
    outcome = cli("dpe-pv", "--zone", "H1a", *DWELLING, *words)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


# Four steps of six hours: the grid charges the battery, PV does, and it serves the evening.
DAY_W = {
    "load_w": [100, 200, 200, 500],
    "hvac_electric_w": [200, 0, 100, 0],
    "living_heat_w": [800, 0, 0, 0],
    "living_cool_w": [0, 0, 400, 0],
    "fan_w": [0, 0, 0, 60],
    "lighting_w": [0, 0, 0, 40],
    "pv_w": [0, 150, 1000, 0],
    "battery_w": [100, 0, 300, -360],
}


def write_rows(path, days, **changes):
    times = pd.date_range("2023-06-01", periods=24 * days, freq="h", tz="UTC", name="time")
    columns = {name: np.tile(np.repeat(day, 6), days) for name, day in (DAY_W | changes).items()}
    pd.DataFrame(columns, times).to_csv(path)


def test_a_years_replay_stands_beside_the_method_given_the_same_uses(dpe, tmp_path):
    write_rows(tmp_path / "mpc.csv", 365)
    write_rows(tmp_path / "rules.csv", 365, battery_w=[0] * 4)
    result, kwh_w = dpe(FAMILY_HOUSE, "--replay", tmp_path), 6 * 365 / 1000
    uses_w = {"heating": 200, "cooling": 100, "ventilation": 60, "lighting": 40}
    uses = [word for use, w in uses_w.items() for word in ("--use", f"{use}={w * kwh_w}")]
    by_hand = dpe("--floor-area", 110, "--array", "24,35,S", *uses)
    assert result["self_consumed_by_use_kwh"] == pytest.approx(by_hand["self_consumed_by_use_kwh"])
    own_w = {name: run["self_consumed_kwh"] / kwh_w for name, run in result["simulated"].items()}
    assert own_w == pytest.approx({"mpc": 450 + 360 * 3 / 4, "rules": 450})
    assert result["warnings"] == []


def test_part_of_a_year_is_compared_over_its_own_days_with_a_warning(dpe, tmp_path):
    write_rows(tmp_path / "mpc.csv", 3)
    result = dpe(FAMILY_HOUSE, "--replay", tmp_path / "mpc.csv", "--use", "hot_water=365")
    assert result["production_kwh"] == pytest.approx(24 * 1.07 * 0.17 * 0.86 * 217.8 * 3 / 30)
    assert result["consumption_by_use_kwh"]["hot_water"] == pytest.approx(3)
    assert "covers 3 days" in result["warnings"][0]


def test_rows_saved_again_by_a_spreadsheet_read_alike(dpe, tmp_path):
    path = tmp_path / "mpc.csv"
    write_rows(path, 2)
    clean = dpe(FAMILY_HOUSE, "--replay", path)
    path.write_text(path.read_text().upper().replace(",", ";"), "utf-16", newline="\r\n")
    assert dpe(FAMILY_HOUSE, "--replay", path) == clean


def test_a_file_that_is_no_replay_of_the_house_is_refused(cli):
    weather = FAMILY_HOUSE.with_name("paris-summer.csv")
    outcome = cli("dpe-pv", FAMILY_HOUSE, "--zone", "H1a", "--replay", weather)
    assert outcome.code == 2
    assert "no column" in outcome.err
