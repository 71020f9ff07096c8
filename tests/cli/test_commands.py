import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from adaptive_house import save_house
from tests.houses import room
from tests.support import FAMILY_HOUSE, ROOT

WEATHER = ("--weather", ROOT / "examples/paris-winter.csv", "--start", "2015-02-14")


def test_init_writes_a_valid_house_and_never_overwrites(cli, tmp_path):
    path = tmp_path / "house.toml"
    assert cli("init", path).code == 0
    assert 100 < json.loads(cli("check", path, "--json").out)["heat_loss_w_k"] < 250
    path.write_text("mine")
    assert cli("init", path).code == 2 and path.read_text() == "mine"


def test_replay_writes_rows_from_which_its_indicators_follow(cli, tmp_path):
    done = cli(
        "replay",
        FAMILY_HOUSE,
        *WEATHER,
        "--days",
        0.5,
        "--controllers",
        "timer",
        "--out",
        tmp_path,
        "--json",
    )
    found, rows = json.loads(done.out)["timer"], pd.read_csv(tmp_path / "timer.csv")
    assert (len(rows), rows["time"][0]) == (48, "2015-02-13T23:00:00Z")
    bought_kwh = rows["grid_w"].clip(lower=0) / 4000
    assert found["import_kwh"] == pytest.approx(bought_kwh.sum()) and found["import_kwh"] > 1
    assert found["cost"] == pytest.approx((bought_kwh * rows["price_import"]).sum())
    charged_kwh, drawn_kwh = (
        np.maximum(sign * rows["battery_w"], 0).sum() / 4000 for sign in (1, -1)
    )
    stored = (0.95 * charged_kwh - drawn_kwh / 0.95) * rows["price_import"].mean()
    assert found["net_cost"] == pytest.approx(found["cost"] + 0.01 * drawn_kwh - stored)


def test_an_unheated_house_reports_its_discomfort(cli, tmp_path):
    save_house(room().with_values({"zones.room.comfort": {"min_c": 19}}), tmp_path / "cold.toml")
    done = cli(
        "replay",
        tmp_path / "cold.toml",
        *WEATHER,
        "--days",
        1,
        "--controllers",
        "rules",
        "--out",
        tmp_path,
        "--json",
    )
    rows = pd.read_csv(tmp_path / "rules.csv")
    shortfall_kh = (rows["room_min_c"] - rows["room_temp_c"]).sum() / 4
    assert json.loads(done.out)["rules"]["discomfort_kh"] == pytest.approx(shortfall_kh)


def test_users_names_stay_text_in_the_report_and_the_csv(cli, tmp_path, page):
    name = "=</script><img src=x onerror=boom()>"
    house = room(
        name=name,
        zones={name: {"capacity_j_k": 3e6, "leak_w_k": 80}},
        heaters={"h": {"heating_w": 4000}},
    )
    save_house(house, tmp_path / "house.toml")
    assert (
        cli("replay", tmp_path / "house.toml", *WEATHER, "--days", 0.25, "--out", tmp_path).code
        == 0
    )
    assert f"'{name}_temp_c" in pd.read_csv(tmp_path / "mpc.csv")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector(".scatterlayer path")
    assert page.inner_text("h1") == name and page.locator("img").count() == 0
    assert page.locator(".ytitle").text_content() == f"{name}, °C"
    page.locator(".updatemenu-button").nth(1).click()
    page.wait_for_function(
        "document.querySelector('.js-plotly-plot')"
        ".data.every(t => t.visible == (t.meta == 'rules'))"
    )
    assert len(requests) == 1


def test_plan_starts_from_the_given_state(cli, tmp_path):
    state = ("--state", "living_temp_c=12", "--state", "battery_soc=0.08")
    found = json.loads(cli("plan", FAMILY_HOUSE, *WEATHER, *state, "--out", tmp_path, "--json").out)
    assert (found["plan"]["living_temp_c"][0], found["plan"]["battery_soc"][0]) == (12, 0.08)
    assert found["commands"]["living_heat_w"] == 5000
    assert pd.read_csv(tmp_path / "plan.csv")["duration_s"].sum() == 86400


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("check", "nowhere.toml"), "nowhere.toml: cannot be read"),
        (
            ("plan", FAMILY_HOUSE, *WEATHER, "--state", "living_temp=9"),
            "did you mean 'living_temp_c'",
        ),
        (("plan", FAMILY_HOUSE, *WEATHER, "--state", "battery_soc=55"), "from 0 to 1"),
        (("plan", FAMILY_HOUSE, *WEATHER[:3], "14/02/2015"), "write it as"),
        (("replay", FAMILY_HOUSE, *WEATHER, "--days", 0, "--out", "x"), "--days"),
        (
            ("replay", FAMILY_HOUSE, *WEATHER, "--days", 1, "--out", "x", "--controllers", "mcp"),
            "'mpc'",
        ),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, said):
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "") and said in done.err


def test_help_loads_no_numerical_library():
    code = (
        "import sys; from adaptive_house.cli import build_app; build_app(); "
        "print({'numpy', 'pandas', 'casadi', 'pydantic', 'plotly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
