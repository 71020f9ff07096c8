"""What reaches the devices, and when."""

import json
from itertools import groupby

import numpy as np
import pytest

from tests.live.brokers import Bystander
from tests.live.rig import RATING_W, START_S, STEP_S, WEATHER, WITH_BATTERY, WITH_BLIND, forecast

RELAY = {"living_heat_w": {"payload_on": "ON", "payload_off": "OFF"}}
CYCLING = {"heat_pumps": {"pump": {"drive": "relay", "min_on_minutes": 45, "min_off_minutes": 30}}}
BLIND = {
    "south_blind_open": {
        "topic": "set/blind",
        "unit": "%",
        "decimals": 0,
        "state": {"topic": "blind", "unit": "%"},
    }
}
THERMOSTAT = {
    "living_heat_w": None,
    "living_heat_setpoint_c": {"topic": "set/dial", "decimals": 1, "state": {"topic": "dial"}},
}


def test_a_command_takes_the_unit_and_the_template_of_its_device(rig):
    payload = '{"kw": ${value}, "for": ${seconds}, "until": "${expires}"}'
    rig.start(commands={"living_heat_w": {"payload": payload, "unit": "kW", "sign": -1}})
    assert json.loads(rig.devices.on("set/heat")[0]) == {
        "kw": -3,
        "for": 1800,
        "until": "2025-01-15T08:30:00Z",
    }
    assert json.loads(rig.step(room=15)["set/heat"])["until"] == "2025-01-15T08:45:00Z"


def test_a_device_is_written_to_only_when_its_value_changes_by_the_dead_band(rig):
    rig.readings = {"room": 19.3, "outside": 15}
    rig.start(
        "rules",
        signals={"living_temp_c": {"max_age_minutes": 1}},  # from then on the room is the model's
        commands={"living_heat_w": {"dead_band": 600}},
    )
    decided = []
    for outside in range(15, -5, -1):
        rig.step(room=None, outside=outside)
        decided.append(rig.status.decision.commands["living_heat_w"])
        assert abs(rig.heat_w - decided[-1]) < 600
    written = np.array(rig.devices.on("set/heat"), dtype=float)
    assert 2 < len(written) < len(set(decided))
    assert all((np.abs(np.diff(written)) >= 600) | np.isin(written[1:], (0, RATING_W)))


def test_the_controller_learns_what_was_really_in_force(rig):
    rig.start(commands={"living_heat_w": {"high": 1250.5, "decimals": 0}})
    assert rig.devices.on("set/heat") == ["1250"]
    rig.step()
    assert rig.status.decision.observed["living_heat_w"] == 1250


def test_a_spent_budget_leaves_the_safe_value_until_midnight_even_across_a_restart(rig):
    rig.start(commands={"living_heat_w": {"max_writes_per_day": 3, "safe": 1000}})
    for room in (24, 12, 24, 12, 24):
        rig.step(room=room)
    rig.restart()
    rig.step(room=12)
    assert [float(each) for each in rig.devices.on("set/heat")] == [3000, 0, 3000, 1000]
    assert any("used up" in problem for problem in rig.status.problems)
    assert float(rig.step(seconds=24 * 3600)["set/heat"]) == 3000


def test_a_device_that_forgets_is_reminded_at_no_cost_to_its_budget(rig):
    rig.start(commands={"living_heat_w": {"refresh_s": 30, "max_writes_per_day": 2}})
    assert [bool(rig.tick(15)) for _ in range(6)] == [False, True] * 3
    assert rig.devices.on("set/heat") == ["3000.000"] * 4


def test_no_command_is_retained_and_no_retained_setting_is_obeyed(rig):
    rig.devices.say("adaptive-house/home/mode/set", "off", retain=True)
    rig.start()
    assert rig.status.mode == "auto" and rig.heat_w > 0
    latecomer = Bystander(rig.broker.port)
    latecomer.say("sync/back", "end")
    latecomer.wait_for(lambda: latecomer.on("sync/back") and latecomer.on(rig.status.topics.state))
    latecomer.close()
    assert latecomer.on(rig.status.topics.availability)[0] == "online"
    assert latecomer.on("set/heat") == []


def test_on_exit_devices_get_their_safe_values(rig):
    battery = {"topic": "set/battery", "payload_safe": "self-use"}
    rig.readings["soc"] = 0.02  # below its reserve, so it is made to charge
    rig.start(
        house=WITH_BATTERY,
        signals={"battery_soc": {"topic": "soc"}},
        commands={"battery_w": battery, "living_heat_setpoint_c": {"topic": "set/dial"}},
    )
    assert float(rig.devices.on("set/battery")[0]) > 0
    rig.stop()
    rig.devices.wait_for(lambda: "offline" in rig.devices.on("adaptive-house/home/availability"))
    last = {topic: rig.devices.on(topic)[-1] for topic in ("set/heat", "set/dial", "set/battery")}
    assert last == {"set/heat": "0.000", "set/dial": "19.000", "set/battery": "self-use"}


def test_a_relay_keeps_its_minimum_times_however_the_room_swings(rig):
    rig.start(house=CYCLING, commands=RELAY)
    states = []
    for index in range(24):
        rig.step(room=(12, 25)[index % 2])
        states.append(rig.devices.on("set/heat")[-1])
    runs = [(state, len(list(run))) for state, run in groupby(states)][1:-1]
    assert len(runs) >= 3
    assert all(steps >= {"ON": 3, "OFF": 2}[state] for state, steps in runs)


def test_a_restart_does_not_cut_a_compressors_rest_short(rig):
    rig.start(house=CYCLING, commands=RELAY)
    rig.clock.advance(60)
    rig.restart()
    assert rig.devices.on("set/heat") == ["ON", "OFF"]
    assert rig.step(room=5) == {}  # not even for frost
    assert rig.step() == {"set/heat": "ON"}


def test_a_fan_with_named_speeds_gets_a_word(rig):
    fan = {"min_m3_h": 60, "max_m3_h": 240, "steps_m3_h": [60, 120, 240]}
    rig.readings["co2"] = 500
    rig.start(
        house={"ventilation": fan, "zones": {"living": {"volume_m3": 200}}},
        signals={"living_co2_ppm": {"topic": "co2"}},
        commands={
            "ventilation_m3_h": {"topic": "set/fan", "words": {"low": 60, "mid": 120, "high": 240}}
        },
    )
    rig.step(co2=2500)
    assert rig.devices.on("set/fan") == ["low", "high"]


def test_a_blind_moved_by_hand_is_left_alone_planned_around_and_taken_back_later(rig):
    rig.readings["blind"] = 100
    rig.start(house=WITH_BLIND, commands=BLIND)
    rig.step(blind=30)
    plan = rig.status.decision.plan
    held = plan.edges_s[:-1] < rig.clock.now_s() + 7200
    assert plan.signals["south_blind_open"][held] == pytest.approx(0.3, abs=1e-3)
    rig.restart()
    for _ in range(7):
        rig.step()
    assert rig.devices.on("set/blind") == ["100"]
    assert "set/blind" in rig.step()


def test_a_blind_that_travels_or_missed_its_order_was_not_moved_by_hand(rig):
    rig.readings["blind"] = 0
    rig.start("rules", house=WITH_BLIND, commands=BLIND)
    assert rig.step()["set/blind"] == "100"
    assert "does not report" in rig.status.commands["south_blind_open"].remark
    rig.step(seconds=10, blind=40)
    rig.step(seconds=10, blind=100)
    rig.step()
    assert rig.status.commands["south_blind_open"].held_until_s is None
    assert rig.devices.on("set/blind") == ["100", "100"]


def test_a_thermostat_turned_by_hand_sets_the_band_for_a_while(rig):
    rig.start(house={"heat_pumps": {"pump": {"drive": "setpoint"}}}, commands=THERMOSTAT)
    assert rig.status.problems == ()  # it need not report until it is set
    rig.step(seconds=5, dial=rig.devices.on("set/dial")[0])
    assert rig.step(dial=23) == {}
    assert rig.status.decision.expected["living_min_c"] == 23
    assert rig.status.commands["living_heat_setpoint_c"].held_until_s == rig.clock.now_s() + 7200
    assert float(rig.step(seconds=8 * STEP_S)["set/dial"]) < 21


def test_a_relay_that_let_go_by_itself_was_not_moved_by_hand(rig):
    relay = {"payload_on": "ON ${seconds}", "payload_off": "OFF"}
    relay["state"] = {"topic": "relay", "unit": "switch"}
    rig.readings["relay"] = "ON"
    rig.start(house={"heat_pumps": {"pump": {"drive": "relay"}}}, commands={"living_heat_w": relay})
    assert rig.step(seconds=3 * STEP_S, relay="OFF") == {"set/heat": "ON 1800"}


def test_a_plan_does_not_count_on_a_blind_that_nothing_can_move(rig):
    rig.readings = {"room": 28, "outside": 30}
    rig.start("observe", house=WITH_BLIND, forecasts=WEATHER)
    rig.step(weather=forecast(START_S, outdoor_temp_c=[30] * 24, ghi_w_m2=[300] * 24))
    assert rig.status.decision.commands["south_blind_open"] < 0.5
    rig.say("adaptive-house/home/mode/set", "auto")
    rig.step()
    assert rig.status.decision.plan.signals["south_blind_open"] == pytest.approx(1, abs=1e-3)
