"""The demonstration data of darkgreybox (Zagoni), which publishes 0.338 K on its last 120 hours."""

import json


def test_the_last_120_hours_are_predicted_about_as_well_as_published(cli, data, tmp_path):
    columns = ["--indoor", "Ti", "--outdoor", "Ta", "--heat", "Ph:kW", "--holdout", 120 / 792]
    log = data / "buildings" / "darkgreybox_demo_data.csv"
    result = json.loads(cli("calibrate", log, *columns, "--out", tmp_path / "h.toml", "--json").out)
    assert result["rmse_holdout_k"] <= 0.338 * 1.1
