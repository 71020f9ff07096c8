import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from tests.support import FAMILY_HOUSE, ROOT, missing
from tests.sweep.work import until

# A room with nothing to heat and 500 W of appliances, whose bill can be worked out by hand.
SHED = """format = 1
[zones.room]
capacity_j_k = 1e6
leak_w_k = 50
[usage]
load_w = 500
[tariff]
import_per_kwh = 0.2
[control]
step_minutes = 60
"""
SWEEP = """format = 1
houses = ["shed.toml"]
controllers = ["rules"]
{top}
[weather.winter]
file = "paris-winter.csv"
start = 2015-02-16
days = 1
{tables}
"""


@pytest.fixture
def sweep_file(tmp_path):
    """Writes a sweep of the shed over a winter day, with more keys and tables; gives its path."""
    (tmp_path / "shed.toml").write_text(SHED)
    shutil.copy(FAMILY_HOUSE, tmp_path)
    shutil.copy(ROOT / "examples" / "paris-winter.csv", tmp_path)

    def write(tables="", top=""):
        path = tmp_path / "sweep.toml"
        path.write_text(SWEEP.format(top=top, tables=tables), encoding="utf-8")
        return path

    return write


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: dict[int, subprocess.Popen]


@pytest.fixture
def cluster(tmp_path_factory):
    """A Dask scheduler and two workers on loopback: three processes, which nothing restarts."""
    try:
        from distributed import Client
    except ImportError:
        missing("Dask is not installed")
    folder = tmp_path_factory.mktemp("cluster")
    contact, processes = folder / "scheduler.json", []

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {
            "PYTHONPATH": str(ROOT),
            "DASK_TEMPORARY_DIRECTORY": str(folder),
        }
        processes.append(subprocess.Popen(command, cwd=folder, env=environment))
        return processes[-1]

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        yield Cluster(address, scheduler, {worker.pid: worker for worker in workers})
    finally:
        for process in processes:
            process.kill()
            process.wait()
