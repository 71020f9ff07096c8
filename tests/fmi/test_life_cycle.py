"""Starting, saving, resetting and misusing an instance."""

import gc
import math
import os
import subprocess
import sys

import pytest
from fmpy.fmi1 import FMICallException

from adaptive_house.fmi import export_fmu
from tests.fmi.importer import HOUSE, KINDS, running

HEATED = {"living_heat_w": 3000, "load_w": 400}
savers = pytest.mark.parametrize("kind", KINDS[1:], ids=str)


@pytest.fixture
def refused(capfd):
    """Asserts that a call ends with an error status, and that the importer is told why."""

    def check(words, call, *arguments):
        capfd.readouterr()
        with pytest.raises(FMICallException) as failure:
            call(*arguments)
        assert failure.value.status >= 3
        assert words in "".join(capfd.readouterr())

    return check


def test_a_state_starts_where_it_is_set_and_a_reset_forgets_it(exported, kind):
    with running(exported("house", *kind).path, {"living_temp_c": 9}) as instance:
        assert instance.get()["living_temp_c"] == 9
        assert instance.get()["living_discomfort_k"] == 10
        instance.step(900, HEATED)
        instance.fmu.reset()
        instance.initialise()
        assert instance.get()["living_temp_c"] == 21
        assert instance.step(900)["living_heat_kwh"] == 0


@savers
def test_a_saved_state_carries_on_alike_here_and_in_another_instance(exported, kind):
    path = exported("house", *kind).path
    with running(path, {"battery.capacity_kwh": 2}) as first, running(path) as second:
        at_saving = first.step(3600, HEATED)
        state, serialised = first.fmu.getFMUState(), first.saved_bytes()
        expected = first.step(900)
        first.step(900, {"living_heat_w": 0})
        first.fmu.setFMUState(state)
        first.fmu.freeFMUState(state)
        second.load_bytes(serialised)
        assert first.get() == second.get() == at_saving
        assert first.step(900) == second.step(900) == expected


@savers
def test_bytes_that_are_not_its_own_state_are_refused(exported, kind, refused):
    with running(exported("pv", *kind).path) as pv, running(exported("house", *kind).path) as house:
        for serialised in (pv.saved_bytes(), house.saved_bytes()[:-9], b"\xff"):
            refused("not a state saved by this FMU", house.load_bytes, serialised)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_non_finite_input_is_an_error_until_it_is_replaced(exported, kind, refused, value):
    with running(exported("house", *kind).path) as instance:
        before = instance.get()
        refused(f"living_heat_w is {value}", instance.set, {"living_heat_w": value})
        refused(f"living_heat_w is {value}", instance.step, 900)
        assert instance.get() == before
        assert instance.step(900, HEATED)["applied_living_heat_w"] == 3000


def test_misuse_is_an_error_with_its_reason(exported, kind, refused):
    path = exported("house", *kind).path
    with running(path, initialise=False) as instance:
        refused("initialise the FMU", instance.step, 900)
        refused("battery.reserve is 10; give a value from 0", instance.set, {"battery.reserve": 10})
        refused("battery.reserve is 10", instance.initialise)
    with running(path, {"zones.living.capacity_j_k": 0}, initialise=False) as instance:
        refused("a parameter at zero", instance.initialise)
    with running(path) as instance:
        refused("set it before initialisation", instance.set, {"battery.reserve": 0.2})
        for step_s in (-1, math.nan, 1e300):
            refused("the step is", instance.step, step_s)
        refused("64-bit real", instance.fmu.getBoolean, [1])
        instance.references["unknown"] = 9999
        refused("no variable has reference 9999", instance.set, {"unknown": 1})


def test_python_fmus_of_two_houses_do_not_mix_in_one_process(exported, tmp_path):
    other = HOUSE.with_values({"pv.curtailable": False, "pv.arrays.roof.area_m2": 12})
    paths = (
        exported("pv", 2, "python").path,
        export_fmu(other, tmp_path / "pv.fmu", "pv", 2, "python").path,
    )
    for _ in range(10):  # pythonfmu loses a reference at each instantiation
        with running(paths[0]) as whole, running(paths[1]) as half:
            sun = {"roof_pv_irradiance_w_m2": 500}
            assert whole.step(60, sun)["pv_w"] == pytest.approx(2 * half.step(60, sun)["pv_w"])
        gc.collect(0)


def test_a_python_importer_exits_cleanly_even_after_an_error(exported):
    script = """
import gc, sys, fmpy
for value in (1, float("nan"), 2) * 5:
    try:
        fmpy.simulate_fmu(sys.argv[1], start_values={"pv_curtailment": value})
    except Exception:
        print("refused")
    gc.collect()
"""
    checked_heap = {"PYTHONMALLOC": "malloc_debug", "MALLOC_PERTURB_": "165"}
    done = subprocess.run(
        [sys.executable, "-c", script, exported("pv", 2, "python").path],
        capture_output=True,
        text=True,
        env=os.environ | checked_heap,
    )
    assert (done.returncode, done.stdout.count("refused")) == (0, 5)
