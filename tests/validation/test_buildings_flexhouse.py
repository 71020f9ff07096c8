"""DTU's FlexHouse under pseudo-random heating.

A plain two-node fit of its free run gives 185 W/K, and 0.63 K on the last 30 %.
"""

import json

import pytest


def test_the_held_out_end_is_predicted_within_0_55_k(cli, data, tmp_path):
    columns = ["--indoor", "yTi", "--outdoor", "Ta", "--heat", "Ph:kW", "--sun", "Ps:kW/m2"]
    log = data / "buildings" / "flexhouse_inputPRBS1.csv"
    result = json.loads(cli("calibrate", log, *columns, "--out", tmp_path / "h.toml", "--json").out)
    assert result["rmse_holdout_k"] <= 0.55
    assert result["heat_loss_w_k"] == pytest.approx(185, rel=0.05)
