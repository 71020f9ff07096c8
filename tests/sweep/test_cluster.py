import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from adaptive_house.errors import InputError
from adaptive_house.sweep import pool, run_cases
from tests.sweep.work import hang_once, until


def test_a_worker_killed_midway_loses_no_case_and_the_other_needs_no_file(
    cluster, tmp_path, sweep_file, cli, monkeypatch
):
    note = tmp_path / "pid"
    cases = ["first", "second", note, "fourth", "last"]
    with ThreadPoolExecutor(1) as background:
        work = background.submit(
            lambda: dict(run_cases(hang_once, cases, scheduler=cluster.address))
        )
        until(note.exists)
        cluster.workers.pop(int(note.read_text())).kill()
        results = work.result(timeout=180)
    (survivor,) = cluster.workers
    assert sorted(results) == [0, 1, 2, 3, 4]
    assert all(isinstance(pid, int) for pid in results.values())
    assert results[2] == survivor

    # Starting a cluster is slow, so what is left of this one runs a real sweep. The paths are
    # relative to a folder that the worker is not in.
    sweep_file('[values]\n"usage.load_w" = [500, 1000]')
    monkeypatch.chdir(tmp_path)
    done = cli("sweep", "sweep.toml", "--out", "out", "--scheduler", cluster.address, "--json")
    assert done.code == 0
    assert [case["cost"] for case in json.loads(done.out)["cases"]] == pytest.approx([2.4, 4.8])

    # And when the scheduler goes, the caller is told and not left waiting.
    results = run_cases(hang_once, ["first", "second", "third"], scheduler=cluster.address)
    assert next(results) == (0, survivor)
    cluster.scheduler.terminate()
    cluster.scheduler.wait()
    with pytest.raises(InputError, match="lost the Dask scheduler"):
        list(results)


def test_an_address_with_no_scheduler_is_refused(sweep_file, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = cli("sweep", sweep_file(), "--out", tmp_path / "out", "--scheduler", address)
    assert done.code == 2
    assert f"no Dask scheduler at {address}" in done.err
