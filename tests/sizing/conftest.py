"""A one-room hut in steady weather, whose best designs can be worked out by hand."""

import json

import pandas as pd
import pytest

HUT = """
format = 1
name = "Hut"
site = { latitude_deg = 45, longitude_deg = 0 }
tariff = { import_per_kwh = 0.2 }
heaters.stove = { heating_w = 9000 }

[zones.room]
capacity_j_k = 1e6
leak_w_k = 100
comfort = { min_c = 20, hours = ["00:00-24:00"], max_c = 26 }
"""
HEAD = """
format = 1
house = "hut.toml"
weather = "weather.csv"
periods.day = { start = 2021-01-04, days = 1 }
"""
TEN_YEARS = "economics = { years = 10, discount = 0 }\n"


@pytest.fixture
def study(tmp_path):
    """Write a study of the hut, on days at `outdoor_c`, and give its path."""

    def write(text, house="", outdoor_c=0.0, sky_w_m2=0.0, economics=TEN_YEARS):
        times = pd.date_range("2021-01-03", periods=96, freq="h", tz="UTC")
        weather = {"time": times, "outdoor_temp_c": outdoor_c}
        sky = {"ghi_w_m2": sky_w_m2, "dni_w_m2": 0.0, "dhi_w_m2": sky_w_m2}
        pd.DataFrame(weather | sky).to_csv(tmp_path / "weather.csv", index=False)
        (tmp_path / "hut.toml").write_text(HUT + house)
        (tmp_path / "study.toml").write_text(HEAD + economics + text)
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def result(cli):
    """Run a command that must succeed, and give its JSON."""

    def run(*arguments):
        outcome = cli(*arguments, "--jobs", 1, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    return run
