from datetime import UTC, datetime

import numpy as np
import pytest

from adaptive_house.physics import Conditions, Model
from tests.houses import family, room, simulate


def fixed(power_w):
    return {"battery_min_w": power_w, "battery_max_w": power_w}


@pytest.mark.parametrize(
    ("command", "outdoor_c", "cop"),
    [
        ("living_heat_w", 0, 0.45 * 308.15 / 35),
        ("living_heat_w", 20, 6),
        ("living_heat_w", 40, 6),
        ("living_cool_w", 35, 0.45 * 283.15 / 25),
        ("living_cool_w", 5, 6),
    ],
)
def test_the_cop_is_a_share_of_carnots_up_to_its_cap(command, outdoor_c, cop):
    end = simulate(family(), 900, outdoor_temp_c=outdoor_c, **{command: 2000})
    assert end["hvac_electric_w"] == pytest.approx(2000 / cop)


def test_a_floor_delays_heat_and_loses_none():
    house = room(heaters={"floor": {"heating_w": 1000, "emitter": "floor"}})
    end = simulate(house.with_values({"zones.room.leak_w_k": 0}), 900, 12, room_heat_w=1000)
    assert end["room_floor_emitted_w"] == pytest.approx(1000 * (1 - np.exp(-1)), rel=1e-5)
    assert end["room_temp_c"] == pytest.approx(21 + 3 * np.exp(-1), rel=1e-5)


def test_zones_share_one_machines_rating():
    zones = {name: {"capacity_j_k": 1e6} for name in "ab"}
    house = room(zones=zones, heaters={"boiler": {"heating_w": 1000, "zones": ["a", "b"]}})
    end = simulate(house, 900, a_heat_w=1000, b_heat_w=250)
    assert (end["a_heat_w"], end["b_heat_w"]) == pytest.approx((800, 200))


@pytest.mark.parametrize(
    ("recovery", "bypass", "lost"), [(0, 0, 1), (0.8, 0, 0.2), (0.8, 0.5, 0.6)]
)
def test_ventilation_loses_what_is_not_recovered(recovery, bypass, lost):
    unit = {"min_m3_h": 200, "max_m3_h": 200, "recovery": recovery, "bypass": recovery > 0}
    house = room(zones={"room": {"capacity_j_k": 1e4, "volume_m3": 100}}, ventilation=unit)
    commands = {"bypass": bypass} if recovery else {}
    end = simulate(house, 3600, 10, outdoor_temp_c=0, room_gain_w=340, **commands)
    assert end["room_temp_c"] == pytest.approx(340 / (0.34 * 200 * lost))
    assert end["fan_w"] == pytest.approx(14.783 - 0.1146 * 200 + 0.0012 * 200**2)


def test_a_closed_blind_passes_a_tenth_and_lamps_make_up_the_light():
    sun = {"south_irradiance_w_m2": 500, "south_illuminance_lx": 10_000, "living_target_lx": 300}
    opened, closed = (simulate(family(), 900, south_blind_open=share, **sun) for share in (1, 0))
    assert opened["south_solar_w"] == pytest.approx(12 * 0.7 * 0.55 * 500)
    assert closed["south_solar_w"] == pytest.approx(opened["south_solar_w"] / 10)
    assert closed["living_daylight_lx"] == pytest.approx(122.64)
    assert (opened["lighting_w"], closed["lighting_w"]) == pytest.approx((0, (300 - 122.64) / 2))


def test_pv_is_cut_by_its_inverter_by_curtailment_and_by_the_export_limit():
    def pv_w(changes=None, **signals):
        return simulate(family({"battery": None, **(changes or {})}), 900, **signals)["pv_w"]

    assert pv_w(roof_pv_irradiance_w_m2=500) == pytest.approx(24 * 0.17 * 0.86 * 500)
    assert pv_w(roof_pv_irradiance_w_m2=1300) == 4000
    assert pv_w(roof_pv_irradiance_w_m2=1300, pv_curtailment=0.25) == 3000
    limited = pv_w({"grid.export_limit_w": 1000}, roof_pv_irradiance_w_m2=1300, load_w=300)
    assert limited == pytest.approx(1000 + 300 + 14.189)


def test_battery_losses_cost_in_both_directions():
    assert simulate(family(), 3600, **fixed(2000))["battery_soc"] == pytest.approx(0.5 + 0.19)
    drained = simulate(family(), 3600, **fixed(-1900))
    assert (drained["battery_soc"], drained["wear_per_h"]) == pytest.approx((0.3, 0.019))


def test_the_battery_stops_at_its_reserve_and_when_full():
    assert simulate(family(), 3600, 3, **fixed(-5000))["battery_soc"] == pytest.approx(0.1)
    assert simulate(family(), 3600, 3, **fixed(5000))["battery_soc"] == pytest.approx(1.0)


def test_an_idle_battery_self_discharges():
    end = simulate(family({"battery.self_discharge_per_day": 0.02}), 3600, 24, **fixed(0))
    assert end["battery_soc"] == pytest.approx(0.5 * np.exp(-0.02))


def test_the_battery_follows_the_meter_and_yields_to_the_import_limit():
    assert simulate(family(), 900, load_w=1200)["grid_w"] == pytest.approx(0, abs=1e-9)
    assert simulate(family(), 900, load_w=7000, **fixed(5000))["grid_w"] == pytest.approx(9000)


def inputs(house, start, count, **signals):
    model = Model(house)
    conditions = Conditions(house.site, int(start.timestamp()), 3600, count, signals)
    return dict(zip(model.inputs, model.input_rows(conditions).T, strict=True))


def test_spot_prices_replace_the_tariff_where_they_are_given():
    found = inputs(
        family(), datetime(2024, 1, 15, tzinfo=UTC), 3, price=np.array([-0.03, np.nan, 0.2])
    )
    assert found["price_import"] == pytest.approx([0.07, 0.1048, 0.3])
    assert found["price_export"] == pytest.approx([-0.03, 0, 0.2])


def test_a_tariff_period_may_hold_for_some_months_only():
    period = {"hours": "00:00-24:00", "months": [2], "import_per_kwh": 0.5}
    house = room(tariff={"import_per_kwh": 0.2, "periods": [period]})
    assert list(inputs(house, datetime(2024, 1, 31, 23, tzinfo=UTC), 2)["price_import"]) == [
        0.2,
        0.5,
    ]


def test_the_ground_is_coldest_in_mid_february():
    ground_c = inputs(family(), datetime(2023, 1, 1, tzinfo=UTC), 8760)["ground_temp_c"]
    assert ground_c.argmin() // 24 + 1 == 46
    assert (ground_c.min(), ground_c.max()) == pytest.approx((9.3, 17.3))


def test_the_household_is_the_published_one_from_monday_midnight():
    found = inputs(family(), datetime(2024, 1, 14, 23, tzinfo=UTC), 2)
    assert found["load_w"] == pytest.approx([173.7669213, 155.0148995])
    assert found["people_heat_w"] == pytest.approx([114.407, 101.807])


def test_sun_on_the_walls_is_shared_by_area_and_none_is_lost():
    house = family({"zones.living.sun_to_walls": 0.6})
    still = {"outdoor_temp_c": 21, "ground_temp_c": 21, "south_irradiance_w_m2": 500}
    end, sun_w = simulate(house, 0.01, **still), 12 * 0.7 * 0.55 * 500
    assert (end["living_temp_c"] - 21) * 1.7e6 / 0.01 == pytest.approx(0.4 * sun_w, rel=1e-3)
    walls_w = (end["walls_temp_c"] - 21) * 128 * 260e3 / 0.01
    assert walls_w == pytest.approx(0.6 * sun_w * 128 / (128 + 2 * 54.56), rel=1e-3)
