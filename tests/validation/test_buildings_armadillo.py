"""The Armadillo test cell (LOCIE, published with pySIP).

A plain two-node fit of its free run gives 53 to 56 W/K, and 0.54 K on the last 30 %.
"""

import json


def test_the_held_out_end_is_predicted_within_0_55_k(cli, data, tmp_path):
    columns = ["--indoor", "T_int", "--outdoor", "T_ext", "--heat", "P_hea", "--sun", "I_sol"]
    log = data / "buildings" / "armadillo_data_H2.csv"
    result = json.loads(cli("calibrate", log, *columns, "--out", tmp_path / "h.toml", "--json").out)
    low, high = result["heat_loss_interval_w_k"]
    assert result["rmse_holdout_k"] <= 0.55
    assert 40 < low < 53 and 56 < high < 75
