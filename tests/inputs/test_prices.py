import json

import numpy as np
import pytest

from adaptive_house.errors import InputError
from adaptive_house.inputs import ReadOptions, parse, prices_from, read_prices
from tests.inputs.making import HOUR, said, table, utc

# Every sample holds these four hours, the middle two being 02:00 twice in Paris.
START = utc("2024-10-26T23:00")
PER_KWH = [0.0815, -0.00225, 1.02227, 0.079]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("entsoe.csv", None),
        ("entsoe-15min.csv", None),
        ("smard.csv", "frankreich"),
        ("smard-english.csv", None),
        ("nordpool.csv", None),
        ("nordpool.json", None),
        ("tibber.json", None),
        ("awattar.json", None),
        ("energy-charts.json", None),
    ],
)
def test_each_format_gives_prices_per_kwh_across_the_autumn_change(samples, name, column):
    prices = read_prices(samples / name, ReadOptions(column=column, timezone="Asia/Tokyo"))
    assert (prices.start_s, prices.end_s) == (START, START + 4 * HOUR)
    assert prices.on_grid(START, 900, 16) == pytest.approx(np.repeat(PER_KWH, 4))
    assert prices.warnings == []


def test_a_reply_in_memory_reads_like_a_file(samples):
    reply = (samples / "awattar.json").read_bytes()
    for content in (reply, reply.decode()):
        assert prices_from(parse(content, "feed")).on_grid(START, HOUR, 4) == pytest.approx(PER_KWH)


def test_several_prices_name_the_callers_flag(samples):
    with pytest.raises(InputError, match=r"Belgien.*Frankreich.*--price-column"):
        read_prices(samples / "smard.csv", ReadOptions(column_flag="--price-column"))


def test_a_misspelt_column_gets_a_suggestion(saved):
    path = saved(table("time,day,night", [0.2, 0.2], [0.1, 0.1]))
    with pytest.raises(InputError, match="did you mean 'night'"):
        read_prices(path, ReadOptions(column="nihgt"))


@pytest.mark.parametrize(
    ("title", "written"),
    [
        ("price", 0.25),
        ("Prix en €/MWh", 250),
        ("Preis (ct/kWh)", 25),
        ("price_eur_per_mwh", 250),
        ("price_ct_kwh", 25),
        ("Pris [öre/kWh]", 25),
        ("Unit rate (p/kWh)", 25),
    ],
)
def test_the_unit_is_taken_from_the_title(saved, title, written):
    prices = read_prices(saved(table(f"time,{title}", [written] * 2)))
    assert prices.on_grid(prices.start_s, HOUR, 1) == pytest.approx([0.25])


def test_a_large_price_without_a_unit_asks_for_one(saved):
    path = saved(table("time,price", [25, 30]))
    with pytest.raises(InputError, match="--price-unit EUR/MWh, ct/kWh"):
        read_prices(path, ReadOptions(unit_flag="--price-unit"))
    prices = read_prices(path, ReadOptions(unit="ct/kWh"))
    assert prices.on_grid(prices.start_s, HOUR, 2) == pytest.approx([0.25, 0.30])


def test_a_market_that_moves_to_quarter_hours_has_no_gaps(saved):
    hourly = table("time,price", [0.1] * 6)
    quarters = table(
        "time,price", [0.1, 0.2, 0.3, 0.4] * 2, start="2024-01-15T06:00Z", step="15min"
    )
    prices = read_prices(saved(hourly + quarters))
    assert prices.on_grid(prices.start_s, HOUR, 8) == pytest.approx([0.1] * 6 + [0.25] * 2)
    assert prices.warnings == []


def test_two_auctions_in_one_export_are_not_mixed(samples, saved):
    header, *rows = (samples / "entsoe-15min.csv").read_text().splitlines()
    first = [row.replace("Without Sequence", "Sequence 1") for row in rows]
    second = [row.replace("Without Sequence", "Sequence 2").replace("81.50", "9") for row in rows]
    path = saved(
        "\n".join([header, *(r for pair in zip(first, second, strict=True) for r in pair)])
    )
    with pytest.raises(InputError, match="Sequence 2"):
        read_prices(path)
    prices = read_prices(path, ReadOptions(column="sequence 1"))
    assert prices.on_grid(START, HOUR, 4) == pytest.approx(PER_KWH)


def test_dates_beyond_the_file_are_refused_or_left_empty(samples):
    prices = read_prices(samples / "tibber.json")
    with pytest.raises(InputError, match="covers 2024-10-26 23:00 UTC to 2024-10-27 03:00 UTC"):
        prices.on_grid(START, HOUR, 5)
    values = prices.on_grid(START - HOUR, HOUR, 6, strict=False)
    assert values == pytest.approx([np.nan, *PER_KWH, np.nan], nan_ok=True)
    assert np.isnan(prices.on_grid(0, HOUR, 3, strict=False)).all()
    assert np.isnan(prices.on_grid(2 * START, HOUR, 3, strict=False)).all()


def test_a_price_under_another_title_is_read_with_a_warning(saved):
    assert said(read_prices(saved(table("time,value", [0.2, 0.3]))), "read as a price per kWh")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"error": True, "reason": "Latitude must be in range"}, "Latitude must be in range"),
        ({"errors": [{"message": "invalid token"}], "data": None}, "invalid token"),
        ({"object": "list", "data": []}, "holds no values"),
        ({"unix_seconds": [1729983600, 1729987200], "price": [1]}, "incomplete"),
        ({"hello": 1}, "unknown shape"),
    ],
)
def test_a_failed_reply_says_why(reply, message):
    with pytest.raises(InputError, match=message):
        parse(json.dumps(reply), "feed")
