import json

import numpy as np
import pandas as pd
import pytest

from adaptive_house.sun.body import METHODS
from adaptive_house.sun.position import SunPosition
from adaptive_house.sun.sky import Sky
from tests.support import ROOT

SUMMER = ROOT / "examples" / "paris-summer.csv"
PARIS = ("--latitude", 48.77, "--longitude", 2.67)


@pytest.mark.parametrize(
    ("method", "beam_w_m2"),
    [("cylinder", 275.7), ("projection_factor", 385.2), ("six_directions", 220.5)],
)
def test_a_southern_beam_30_degrees_high_by_each_method(method, beam_w_m2):
    sun = SunPosition(*np.array([[60.0], [180.0], [2.0], [1367.0]]))
    on_body = METHODS[method](Sky(sun, *np.array([[500.0], [1000.0], [0.0]])))
    assert on_body.beam == pytest.approx(beam_w_m2, abs=0.1)
    assert on_body.total == pytest.approx(beam_w_m2 + 0.2 * 500 / 2, abs=0.1)


def test_the_command_gives_each_hours_sun_and_radiant_temperature(cli, tmp_path):
    outcome = cli("sun-on-person", SUMMER, *PARIS, "--csv", tmp_path / "sun.csv", "--json")
    result, rows = json.loads(outcome.out), pd.read_csv(tmp_path / "sun.csv")
    assert result["hours"] == len(rows) == 168
    for method in METHODS:
        radiant_k, air_k = (
            rows[name] + 273.15 for name in (f"{method}_radiant_c", "outdoor_temp_c")
        )
        extra_w_m2 = (0.97 * 5.67e-8 * (radiant_k**4 - air_k**4)).to_numpy()
        assert extra_w_m2 == pytest.approx(0.7 * rows[f"{method}_total_w_m2"], abs=0.2)
        assert 150 < result["methods"][method]["peak_w_m2"] < 500


@pytest.mark.parametrize(
    ("words", "message"), [((), "give --latitude"), ((*PARIS, "--albedo", 2), "albedo")]
)
def test_bad_input_is_named(cli, tmp_path, words, message):
    path = tmp_path / "weather.csv"
    path.write_text(
        "time,outdoor_temp_c,ghi_w_m2\n2020-06-01T10:00Z,20,500\n2020-06-01T11:00Z,21,600"
    )
    outcome = cli("sun-on-person", path, *words)
    assert outcome.code == 2
    assert message in outcome.err
