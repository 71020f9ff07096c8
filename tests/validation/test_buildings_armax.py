"""Rouchier's armaxdata.csv: three days in which the indoor temperature stays within 0.04 K."""

import json


def test_a_temperature_that_never_moves_gets_a_warning_and_no_confident_number(cli, data, tmp_path):
    columns, out = ["--indoor", "Ti", "--outdoor", "Te", "--heat", "P"], tmp_path / "h.toml"
    log = data / "buildings" / "armaxdata.csv"
    result = json.loads(cli("calibrate", log, *columns, "--out", out, "--json").out)
    low, high = result["heat_loss_interval_w_k"]
    assert high > 2 * low
    assert any("no capacity can be identified" in warning for warning in result["warnings"])
    assert "do not control with this house" in out.read_text(encoding="utf-8")
