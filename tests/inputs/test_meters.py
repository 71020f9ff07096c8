import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptive_house.errors import InputError
from adaptive_house.inputs import ReadOptions, load_from, parse, read_load
from tests.inputs.making import HOUR, said, table, utc

START = utc("2024-01-15T00:00")
ENEDIS_HOURLY_W = [300, 1100, 500, 2500, 300]


def load(text, **options):
    return load_from(parse(text, "meter", ReadOptions(**options)), ReadOptions(**options))


def test_enedis_stamps_the_end_and_changes_its_step(samples, saved):
    text = (samples / "enedis.csv").read_text()
    resaved = "".join(f"{line}{';' * (8 - line.count(';'))}\n" for line in text.splitlines())
    for content in (text, resaved):
        meter = read_load(saved(content))
        assert meter.on_grid(START, HOUR, 5) == pytest.approx(ENEDIS_HOURLY_W)
        assert meter.warnings == []


def test_enedis_with_its_details_on_every_row(samples):
    titles = "Identifiant PRM;Date de début;Date de fin;Grandeur physique;Unité;Horodate;Valeur"
    rows = (samples / "enedis.csv").read_text().replace("+01:00", "").splitlines()[3:]
    text = "\n".join([titles, *(f"123;2024-01-15;2024-01-16;PA;W;{row}" for row in rows)])
    assert load(text).on_grid(START, HOUR, 5) == pytest.approx(ENEDIS_HOURLY_W)


def test_a_home_assistant_counter_becomes_power(samples):
    meter = read_load(samples / "home-assistant.csv", ReadOptions(column="house_energy"))
    assert meter.on_grid(START, HOUR, 4) == pytest.approx([1000, 1000, 250, 250])
    assert said(meter, "read as a counter of kWh")


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("power [kW]", [0.4, 1.2, 0.8]),
        ("consumption_kwh", [0.1, 0.3, 0.2]),
        ("Verbrauch in Wh", [100, 300, 200]),
        ("index (kWh)", [800.0, 800.1, 800.4, 800.6]),
    ],
)
def test_power_energy_and_counters_agree(title, values):
    meter = load(table(f"time,{title}", values, step="15min"))
    assert meter.on_grid(START, 900, 3) == pytest.approx([400, 1200, 800])


def test_rows_stamped_at_their_end():
    text = table("time,load_w", [100, 200], start="2024-01-15T01:00Z")
    for meter in (load(text, stamps_at_end=True), load(text.replace("time", "period_end"))):
        assert meter.on_grid(START, HOUR, 2) == pytest.approx([100, 200])


def test_a_counter_that_restarts_each_day_loses_nothing():
    totals = [0.0] + [0.5 * (hour % 24 + 1) for hour in range(72)]
    meter = load(table("time,energy_kwh", totals))
    assert meter.on_grid(START, HOUR, 72) == pytest.approx([500] * 72)
    assert said(meter, "restarts 2 times")


@pytest.mark.parametrize("false", [[0], [0, 0, 0], [4990], [99999]])
def test_a_counter_that_drops_out_or_spikes_gains_nothing(false):
    totals = [5000 + 0.5 * hour for hour in range(25)]
    totals[10 : 10 + len(false)] = false
    meter = load(table("time,energy_kwh", totals))
    assert meter.on_grid(START, HOUR, 24) == pytest.approx([500] * 24)
    assert said(meter, "leaves its course")


def test_a_replaced_meter_does_not_count_its_first_reading():
    totals = [5000 + 0.5 * hour for hour in range(12)] + [700 + 0.5 * hour for hour in range(12)]
    assert load(table("time,energy_kwh", totals)).on_grid(START, HOUR, 23) == pytest.approx(
        [500] * 23
    )


def test_the_user_can_say_that_rising_energies_are_no_counter():
    text = table("time,energy", range(1, 13))
    assert load(text, unit="kWh-interval").on_grid(START, HOUR, 3) == pytest.approx([1e3, 2e3, 3e3])
    assert load(text, unit="kWh-counter").on_grid(START, HOUR, 3) == pytest.approx([1e3] * 3)


def test_small_values_without_a_unit_ask_for_one():
    with pytest.raises(InputError, match=r"may be kW, or kWh in each interval.*--load-unit"):
        load(table("time,value", [0.3, 0.1, 0.2], step="30min"), unit_flag="--load-unit")


def test_a_column_of_something_else_is_refused():
    with pytest.raises(InputError, match="needed as a power"):
        load(table("time,living_temp_c", [20, 21]))


@given(
    rows=st.lists(st.tuples(st.integers(1, 3000), st.integers(0, 900)), min_size=2, max_size=40),
    step_s=st.sampled_from([1, 7, 60, 900]),
)
def test_any_grid_keeps_the_energy_of_irregular_readings(rows, step_s):
    seconds, used_wh = np.array(rows).T
    seconds[-1] += -seconds.sum() % step_s
    times, totals = START + np.cumsum([0, *seconds]), 1000 + np.cumsum([0, *used_wh])
    text = "time,index\n" + "".join(f"{t},{v}\n" for t, v in zip(times, totals, strict=True))
    watts = load(text, unit="Wh-counter").on_grid(START, step_s, seconds.sum() // step_s)
    assert watts.sum() * step_s / HOUR == pytest.approx(used_wh.sum(), abs=1e-6)


@pytest.mark.parametrize("rows_absent", [False, True])
def test_a_short_gap_is_filled_and_a_long_one_is_not(rows_absent):
    watts = [100] * 4 + [None] * 3 + [300] * 5 + [None] * 4 + [500] * 4
    lines = table("time,load_w", watts).splitlines()
    meter = load("\n".join(line for line in lines if not (rows_absent and line.endswith(","))))
    expected = [100] * 4 + [200] * 3 + [300] * 5 + [np.nan] * 4 + [500] * 4
    assert meter.on_grid(START, HOUR, 20, strict=False) == pytest.approx(expected, nan_ok=True)
    assert said(meter, "a short gap (3 h from 2024-01-15 04:00 UTC), filled")
    assert said(meter, "a long gap (4 h from 2024-01-15 12:00 UTC)")
    with pytest.raises(
        InputError, match=r"from 2024-01-15 12:00 UTC to 2024-01-15 16:00.*--fill-gaps"
    ):
        meter.on_grid(START, HOUR, 20)


def test_on_request_gaps_and_other_years_take_the_same_hour_of_another_week():
    week = list(range(100, 268))
    meter = load(table("time,load_w", week + [None] * 48 + week[48:]), fill_gaps=True)
    assert meter.on_grid(START, HOUR, 336) == pytest.approx(week * 2)
    assert meter.on_grid(START + 70 * 168 * HOUR, HOUR, 168) == pytest.approx(week)
    assert said(meter, "copied from other weeks")


def test_values_that_no_household_has_are_reported():
    assert said(load(table("time,load_w", [400, 500]), unit="kW"), "averages 450 kW")
    assert said(load(table("time,load_w", [400, -2000])), "often negative")


def test_stray_readings_do_not_bridge_an_outage():
    stray = table("time,load_w", [5] * 3, start="2024-01-20T00:00Z", step="5D")
    after = table("time,load_w", [100] * 6, start="2024-02-04T00:00Z")
    meter = load(table("time,load_w", [100] * 6) + stray + after)
    assert np.isfinite(meter.on_grid(START, HOUR, 486, strict=False)).sum() == 6 + 3 + 6
