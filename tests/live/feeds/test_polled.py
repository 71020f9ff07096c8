"""Feeds over HTTP and from files."""

import json
import os
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from adaptive_house import InputError
from adaptive_house.live.feeds import Feed, Feeds, Forecasts
from adaptive_house.live.feeds.channel import Channel
from adaptive_house.live.feeds.polling import Poller
from adaptive_house.live.feeds.sources import http
from tests.houses import room
from tests.live.brokers import PATIENCE_S, until
from tests.support import ROOT

SAMPLES = ROOT / "tests" / "inputs" / "samples"
PRICES = (SAMPLES / "energy-charts.json").read_bytes()
NOW = datetime(2024, 10, 27, 0, tzinfo=UTC)  # the second of the samples' four hours
PER_KWH = [0.0815, -0.00225, 1.02227, 0.079]
HOUSE = room(
    site={"latitude_deg": 45.00123, "longitude_deg": 5.00456, "timezone": "Europe/Paris"},
    control={"step_minutes": 60},
)


@contextmanager
def running(now=NOW, wait=True, cache=None, **tables):
    feeds = Feeds(Forecasts.model_validate(tables), HOUSE, cache=cache, clock=lambda: now)
    feeds.start()
    try:
        feeds.wait(PATIENCE_S * wait)
        yield feeds
    finally:
        feeds.stop()


def poller(server, **keys):
    feed = Feed(source="http", url=f"{server.url}?apikey=secret", **keys)
    channel = Channel("prices", feed, HOUSE)
    return Poller(channel, http(feed, HOUSE), 3600, lambda: NOW), channel


def test_open_meteo_is_asked_for_the_area_and_its_sun_belongs_to_the_hour_before(server):
    server.body, now = (
        (SAMPLES / "open-meteo.json").read_bytes(),
        datetime(2023, 6, 21, 8, tzinfo=UTC),
    )
    with running(now, weather={"source": "open-meteo", "url": server.url}) as feeds:
        signals = feeds.forecast(now).on_grid(int(now.timestamp()), 3600, 1)
    assert (server.asked[0]["latitude"], server.asked[0]["longitude"]) == ("45.00", "5.00")
    assert "shortwave_radiation" in server.asked[0]["hourly"].split(",")
    # 10:00 to 11:00 in Paris: the sun of the row stamped 11:00, and the mean of two temperatures.
    assert signals["ghi_w_m2"] == pytest.approx([740])
    assert signals["outdoor_temp_c"] == pytest.approx([19.75], abs=0.01)


@pytest.mark.parametrize(
    ("source", "area", "query"),
    [
        ("energy-charts", "FR", {"bzn": "FR", "start": "2024-10-26", "end": "2024-10-28"}),
        ("awattar", "AT", {"start": "1729900800000", "end": "1730160000000"}),
    ],
)
def test_day_ahead_prices_come_per_kwh_and_stop_where_the_market_does(server, source, area, query):
    server.body = (SAMPLES / f"{source}.json").read_bytes()
    with running(prices={"source": source, "area": area, "url": server.url}) as feeds:
        prices, (health,) = feeds.forecast(NOW).signals["price"], feeds.health(NOW)
    assert server.asked == [query]
    assert prices[:4] == pytest.approx(PER_KWH)
    assert np.isnan(prices[4:]).all()
    assert (health.ok, health.text) == (True, "known until Sun 04:00")


def saved_replies(data):
    """Each real reply, with one of its own times and the value there."""
    reply = json.loads(content := (data / "weather" / "openmeteo_eos.json").read_bytes())
    hourly, zone = reply["hourly"], timedelta(seconds=reply["utc_offset_seconds"])
    when = datetime.fromisoformat(hourly["time"][11]).replace(tzinfo=UTC) - zone
    yield "weather", content, when, "ghi_w_m2", hourly["shortwave_radiation"][12]
    for path in (data / "prices").glob("*.json"):
        reply = json.loads(content := path.read_bytes())
        if "unix_seconds" in reply:
            when = datetime.fromtimestamp(reply["unix_seconds"][0], UTC)
            hour = [s < when.timestamp() + 3600 for s in reply["unix_seconds"]]
            yield "prices", content, when, "price", np.mean(reply["price"], where=hour) / 1000
        elif reply.get("object") == "list":
            when = datetime.fromtimestamp(reply["data"][0]["start_timestamp"] / 1000, UTC)
            yield "prices", content, when, "price", reply["data"][0]["marketprice"] / 1000


def test_saved_replies_of_the_three_services_are_read(server, data):
    replies = list(saved_replies(data))
    assert len(replies) == 3
    for name, server.body, when, signal, expected in replies:
        with running(when, **{name: {"source": "http", "url": server.url}}) as feeds:
            assert feeds.forecast(when).signals[signal][1] == pytest.approx(expected)


def test_a_step_does_not_wait_for_a_server_that_hangs(server):
    server.body = PRICES
    server.released.clear()
    with running(
        wait=False, prices={"source": "http", "url": server.url, "timeout_s": 300}
    ) as feeds:
        until(lambda: server.asked)
        assert feeds.forecast(NOW).signals == {}
        assert "going by the last day's prices" in feeds.health(NOW)[0].text
        server.released.set()
        until(lambda: feeds.health(NOW)[0].ok)


def test_a_request_times_out(server):
    server.released.clear()
    polled, channel = poller(server, timeout_s=0.05)
    polled.poll()
    assert channel.error == "no reply within 0.05 s"


def test_the_wait_doubles_while_a_server_fails_and_is_the_usual_one_after_a_reply(server):
    polled, _ = poller(server)
    server.code = 503
    assert [polled.poll() for _ in range(9)] == [30, 60, 120, 240, 480, 960, 1920, 3600, 3600]
    server.code, server.body = 200, PRICES
    assert polled.poll() == 3600
    server.code = 503
    assert polled.poll() == 30
    server.code, server.headers = 429, {"Retry-After": "7200"}
    assert polled.poll() == 7200


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"code": 500}, "HTTP 500"),
        ({"body": b"<html>Log in to this network</html>"}, "web page"),
        ({"body": PRICES[:60]}, "not valid JSON"),
        ({"headers": {"Content-Length": 9999}}, "cut short"),
        ({"body": b" " * 5_000_001}, "larger than 5 MB"),
    ],
)
def test_a_bad_reply_is_reported_without_the_address_and_the_last_good_one_stands(
    server, caplog, fault, cause
):
    polled, channel = poller(server)
    server.body = PRICES
    polled.poll()
    vars(server).update(fault)
    polled.poll()
    now_s = int(NOW.timestamp())
    assert channel.signals(now_s, 3)["price"] == pytest.approx(PER_KWH[1:])
    health = channel.health(now_s)
    assert health.ok
    assert cause in health.text
    assert "secret" not in health.text + caplog.text


def test_after_a_restart_the_cache_serves_and_the_server_is_spared(server, tmp_path):
    server.body, feed = PRICES, {"source": "energy-charts", "area": "FR", "url": server.url}
    with running(cache=tmp_path, prices=feed) as feeds:
        feeds.forecast(NOW)
    server.code = 503
    with running(cache=tmp_path, prices=feed) as feeds:
        assert feeds.forecast(NOW).signals["price"][:4] == pytest.approx(PER_KWH)
    assert len(server.asked) == 1

    (kept,) = tmp_path.iterdir()
    os.utime(kept, (0, 0))
    with running(cache=tmp_path, prices=feed) as feeds:
        assert feeds.health(NOW)[0].ok
    assert len(server.asked) == 2

    with running(cache=tmp_path, prices=feed | {"area": "BE"}) as feeds:
        assert feeds.forecast(NOW).signals == {}
    kept.write_bytes(kept.read_bytes()[:40])
    with running(cache=tmp_path, prices=feed) as feeds:
        assert feeds.forecast(NOW).signals == {}


def test_a_long_file_serves_to_its_end_and_is_found_from_the_site_file(tmp_path):
    hours = [NOW + timedelta(hours=hour) for hour in range(20 * 24)]
    rows = "".join(f"{time.isoformat()};{index},5\n" for index, time in enumerate(hours))
    (tmp_path / "prices.csv").write_text(f"time;spot\n{rows}", encoding="utf-16")
    feed = Feed(source="file", path="prices.csv", unit="EUR/MWh")
    feeds = Feeds(Forecasts(prices=feed), HOUSE, folder=tmp_path)
    feeds.start()
    feeds.wait(PATIENCE_S)
    feeds.stop()
    for index in (0, 30, 300, 5):  # the last is a clock that was set back
        ahead = feeds.forecast(hours[index]).signals["price"][1:]
        assert ahead == pytest.approx((index + np.arange(24) + 0.5) / 1000)


def test_another_package_adds_a_source(tmp_path, monkeypatch):
    (tmp_path / "flat_rate.py").write_text(
        "from adaptive_house import Forecast\n"
        "def source(feed, house):\n"
        "    return lambda now: Forecast(now, 86400, {'price': [feed.options['rate']]})\n"
    )
    (info := tmp_path / "flat_rate-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: flat-rate\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[adaptive_house.forecast_sources]\nflat = flat_rate:source\nbroken = flat_rate:gone\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with running(prices={"source": "flat", "options": {"rate": 0.3}}) as feeds:
        assert feeds.forecast(NOW).signals["price"][1:] == pytest.approx(0.3)
    with pytest.raises(InputError, match="'broken' cannot be loaded"):
        Feeds(Forecasts(prices=Feed(source="broken")), HOUSE)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"weather": {"source": "openmeteo"}}, "forecasts.weather: no source.*'open-meteo'"),
        ({"weather": {"source": "open-meteo"}}, "needs site.latitude_deg"),
        ({"prices": {"source": "open-meteo"}}, r"move it to \[forecasts.weather\]"),
        ({"prices": {"source": "awattar", "area": "FR"}}, 'area = "AT"'),
        ({"prices": {"source": "energy-charts"}}, "needs area"),
        ({"prices": {"source": "http", "url": "prices.json"}}, "start it with https://"),
        ({"load": {"source": "mqtt", "topic": "load/#"}}, "names one topic"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_the_start(tables, message):
    with pytest.raises(ValueError, match=message):
        Feeds(Forecasts.model_validate(tables), room())
