from pathlib import Path

import numpy as np
import pytest

from adaptive_house.description.site import Site
from adaptive_house.sizing.economics import ownership_factor
from adaptive_house.sizing.periods import Period, pick_weeks
from adaptive_house.sizing.schema import Cost, Economics
from adaptive_house.sizing.study import load_study

ROOT = Path(__file__).parents[2]
FREE = 'free."zones.room.leak_w_k" = { min = 10, max = 300 }\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("discomfort = 3", "did you mean 'discomfort_kh'"),
        ('free."zones.room.leak" = { min = 1, max = 2 }', "did you mean 'leak_w_k'"),
        ('free."zones.room.leak_w_k" = { min = 3, max = 2 }', "swap them"),
        ('free."site.albedo" = { min = 0, max = 1 }', "'site.albedo' is not a parameter"),
        ('costs.a = { investment = "2 * zones.rom.leak_w_k" }', "'zones.room.leak_w_k'?"),
        ('costs.a = { investment = "1,5 * zones.room.leak_w_k" }', "decimals with a point"),
        ('costs.a = { investment = "open(1)" }', "costs.a: 'open(1)' cannot be used"),
        ('costs.a = { investment = "9 ** 9 ** 9" }', "no finite value"),
        ('costs.a = { investment = "2 +" }', "is not a formula"),
        (FREE + 'costs.a = { investment = "(1 - zones.room.leak_w_k) ** 0.5" }', "no finite value"),
        (FREE + 'limits.a = "zones.room.leak_w_k < 5"', "write one <= or one >="),
        (FREE + 'tied."zones.room.leak_w_k" = "1"', "both free and tied"),
        ("periods.more = { start = 2021-01-05, days = 366 }", "over the limit of 366"),
        ("periods.more = { start = 2021-01-05, days = 1, weight = 2 }", "to all or to none"),
        ("periods.more = { start = 2021-06-05, days = 1 }", "weather.csv"),
        ('conventions = "dinh2016"', "remove one of the two"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(study, cli, text, message):
    outcome = cli("size", study(text))
    assert outcome.code == 2
    assert message in outcome.err


def test_dotted_keys_mean_the_same_without_quotes(study):
    path = study("free.zones.room.leak_w_k = { min = 1, max = 2 }\nset.tariff.export_per_kwh = 0.1")
    space, _ = load_study(path).equations()
    assert space.keys == ["zones.room.leak_w_k"]
    assert (space.house.tariff.import_per_kwh, space.house.tariff.export_per_kwh) == (0.2, 0.1)


def test_a_newer_format_is_refused(study, cli):
    path = study("")
    path.write_text(path.read_text().replace("format = 1", "format = 2"))
    assert "newer than this release" in cli("size", path).err


def test_the_results_never_replace_the_house_that_was_read(study, cli, tmp_path):
    path, house = study(FREE), tmp_path / "house.toml"
    house.write_text(text := (tmp_path / "hut.toml").read_text())
    outcome = cli("size", path, "--house", house, "--out", tmp_path)
    assert (outcome.code, house.read_text()) == (2, text)


def test_a_study_of_the_first_format_still_opens():
    study = load_study(ROOT / "tests" / "formats" / "study-1.toml")
    assert [(each.name, each.hours, each.weight) for each in study.periods] == [
        ("winter", 48, 100),
        ("hard_winter", 48, 0),
    ]
    assert study.choices.free["battery.capacity_kwh"].sizes == (5, 10)
    assert list(study.file.measures) == ["more PV"]


def test_upkeep_and_replacements_follow_the_closed_forms_of_the_thesis():
    ratio = 1.01 / 1.04
    replacements = ratio**10 + ratio**20  # eq. III.59; none in the year in which the study ends
    upkeep = 0.02 * 1.01 / (0.04 - 0.01) * (1 - ratio**30)  # eq. III.60
    cost = Cost(investment="1", life_years=10, upkeep=0.02)
    factor = ownership_factor(cost, Economics(years=30, inflation=0.01, discount=0.04))
    assert factor == pytest.approx(1 + replacements + upkeep)


def test_picked_weeks_hold_the_extremes_and_add_up_to_the_year():
    weeks = np.arange(8760) // 168
    temp_c = 10 - 10 * np.cos(2 * np.pi * (weeks - 2) / 52) - 9 * (weeks == 6) + 9 * (weeks == 31)
    signals = {"outdoor_temp_c": temp_c, "ghi_w_m2": 200 + 10 * temp_c}
    picked = {week.name: week for week in pick_weeks(Period("y", Site(), 0, 8760, 1, signals))}
    assert picked["coldest week"].start_s == 6 * 168 * 3600
    assert picked["hottest week"].start_s == 31 * 168 * 3600
    assert sum(week.weight * week.hours for week in picked.values()) == pytest.approx(8760)
    mean_c = sum(week.weight * week.hours * week.mean_outdoor_c for week in picked.values()) / 8760
    assert mean_c == pytest.approx(temp_c.mean(), abs=0.5)


def test_a_weather_year_replaces_the_days_of_a_study(data):
    lyon, path = data / "weather" / "FRA_Lyon.074810_IWEC.epw", "examples/mas-provence-study.toml"
    assert [each.hours for each in load_study(ROOT / path, weather=lyon).periods] == [168] * 6
    (year,) = load_study(ROOT / path, weather=lyon, whole_year=True).periods
    assert (year.hours, year.mean_outdoor_c) == (8760, pytest.approx(11.9, abs=0.05))
