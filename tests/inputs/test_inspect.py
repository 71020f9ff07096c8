import json

import pytest

from tests.inputs.making import table


def shown(cli, *arguments):
    outcome = cli("inspect", *arguments, "--json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_a_chosen_price_is_named_price_and_is_per_kwh(cli, samples):
    result = shown(cli, samples / "smard.csv", "--column", "Frankreich")
    assert (result["kind"], result["format"]) == ("prices", "SMARD")
    assert (result["start"], result["end"]) == ("2024-10-26T23:00:00Z", "2024-10-27T03:00:00Z")
    expected = {
        "unit": "currency/kWh",
        "count": 4,
        "mean": 0.29513,
        "min": -0.00225,
        "max": 1.02227,
    }
    assert result["columns"] == {"price": pytest.approx(expected)}


def test_several_prices_are_all_shown_with_the_flag_that_chooses(cli, samples):
    outcome = cli("inspect", samples / "smard.csv")
    assert "Belgien [€/MWh]" in outcome.out and "Frankreich" in outcome.out
    assert "--column" in outcome.err


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("weather.epw", "weather"),
        ("open-meteo.json", "weather"),
        ("smard.csv", "prices"),
        ("tibber.json", "prices"),
        ("enedis.csv", "meter"),
    ],
)
def test_the_clean_table_reads_back_the_same(cli, samples, tmp_path, name, kind):
    first = shown(cli, samples / name, "--csv", tmp_path / "clean.csv")
    again = shown(cli, tmp_path / "clean.csv")
    assert first["kind"] == again["kind"] == kind
    assert (first["start"], first["end"]) == (again["start"], again["end"])
    means = [sorted(c["mean"] for c in result["columns"].values()) for result in (first, again)]
    assert means[0] == pytest.approx(means[1], rel=0.02)  # instants become means over the hour
    assert len(again["warnings"]) == len(first["warnings"])


def test_flags_settle_what_the_file_leaves_open(cli, saved):
    path = saved("when;value\n01/02/2024 10:00;1,250\n01/02/2024 11:00;750\n")
    flags = []
    for flag in ("--day-first", "--decimal-point"):
        outcome = cli("inspect", path, *flags)
        assert (outcome.code, outcome.out) == (2, "") and flag in outcome.err
        flags.append(flag)
    result = shown(
        cli, path, *flags, "--timezone", "Europe/Paris", "--unit", "Wh", "--stamps-at-end"
    )
    assert (result["start"], result["columns"]["load_w"]["mean"]) == ("2024-02-01T08:00:00Z", 1000)


def test_a_title_stays_text_in_the_clean_table(cli, saved, tmp_path):
    shown(cli, saved(table("time,=1+1", [5, 3])), "--csv", tmp_path / "clean.csv")
    assert (tmp_path / "clean.csv").read_text().startswith("time,'=1+1\n2024-01-15T00:00:00Z,5\n")


def test_the_file_being_read_is_never_overwritten(cli, saved):
    path = saved(text := table("time,load_w", [5, 3]))
    assert cli("inspect", path, "--csv", path).code == 2
    assert path.read_text() == text


def test_a_houses_log_shows_every_column_though_it_holds_weather(cli, saved):
    path = saved(table("time,T_int,T_ext,ghi", [20, 19], [5, 4], [0, 9]))
    result = shown(cli, path)
    assert (result["kind"], list(result["columns"])) == ("log", ["T_int", "T_ext", "ghi"])
