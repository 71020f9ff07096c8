"""Load forecasts on two real French households, against the two naive forecasts."""

import numpy as np
import pytest

from benchmarks.inputs import day_ahead_errors, mae_and_rmse


@pytest.mark.parametrize("meter", ["emhass_long_train_data.csv", "enedis_conso_heure.csv"])
def test_the_learned_forecast_beats_yesterday_and_last_week_a_day_ahead(data, meter):
    errors = day_ahead_errors(data / "meters" / meter)
    for leads in (errors, errors[:, :, -2:]):  # the whole day, and its last hour alone
        learned, yesterday, last_week = mae_and_rmse(leads)
        assert np.all(learned < np.minimum(yesterday, last_week))
