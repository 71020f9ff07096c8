"""Passwords and TLS against Mosquitto, and the command as an installer runs it."""

import json
import os
import signal
import socket
import subprocess
import sys
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import pytest

from tests.live.brokers import PATIENCE_S, Mosquitto, free_port
from tests.live.rig import WITH_BATTERY, write_site
from tests.support import missing

PASSWORD = "correct horse"
CHECK = ("--check", "--seconds", "0", "--json")


def run_tool(*words):
    try:
        subprocess.run(words, check=True, capture_output=True)
    except FileNotFoundError:
        missing(f"{words[0]} is not installed")


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """Mosquitto with an account and TLS. `other.pem` is a certificate that it does not hold."""
    folder = tmp_path_factory.mktemp("guarded")
    for name in ("broker", "other"):
        run_tool(
            *("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"),
            *("-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"),
            *("-keyout", folder / f"{name}.key", "-out", folder / f"{name}.pem"),
        )
    run_tool("mosquitto_passwd", "-c", "-b", folder / "accounts", "house", PASSWORD)
    broker = Mosquitto(
        folder,
        f"certfile {folder}/broker.pem\nkeyfile {folder}/broker.key\n"
        f"password_file {folder}/accounts",
    )
    broker.start()
    yield broker.port, folder
    broker.stop()


@pytest.fixture
def secured(guarded, tmp_path, monkeypatch):
    port, folder = guarded
    monkeypatch.setenv("HOUSE_PASSWORD", PASSWORD)
    good = {"port": port, "tls": True, "username": "house", "password_env": "HOUSE_PASSWORD"}

    def site(ca_file="broker.pem", **changes):
        mqtt = good | {"ca_file": ca_file and str(folder / ca_file)} | changes
        return write_site(tmp_path, port, mqtt=mqtt)

    return site


def test_a_password_from_the_environment_or_a_file_is_accepted_over_tls(cli, secured, tmp_path):
    (tmp_path / "secret").write_bytes(f"\ufeff{PASSWORD}\r\n".encode())
    for changes in ({}, {"password_env": None, "password_file": "secret"}):
        outcome = cli("run", secured(**changes), *CHECK)
        assert json.loads(outcome.out)["signals"]["living_temp_c"]["health"] == "silent"


def test_a_wrong_password_is_named_as_such_and_not_shown(cli, secured, monkeypatch):
    monkeypatch.setenv("HOUSE_PASSWORD", "battery staple")
    outcome = cli("run", secured())
    assert outcome.code == 2
    assert "refused the connection" in outcome.err and "password" in outcome.err
    assert "battery staple" not in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ca_file": "other.pem"}, "is not trusted"),
        ({"ca_file": None}, "is not trusted"),
        ({"host": "localhost"}, "Hostname mismatch"),
        ({"ca_file": "accounts"}, "give a PEM file"),
        ({"password_env": PASSWORD}, "no environment variable has that name"),
        ({"password": PASSWORD}, "use password_env or password_file"),
    ],
)
def test_a_connection_that_cannot_be_trusted_is_refused_clearly(cli, secured, changes, message):
    outcome = cli("run", secured(**changes))
    assert outcome.code == 2 and message in outcome.err
    assert PASSWORD not in outcome.err


def test_a_check_that_finds_no_broker_or_forgets_tls_says_where_to_look(cli, secured):
    assert "mqtt.tls" in cli("run", secured(ca_file=None, tls=False), *CHECK).err
    outcome = cli("run", secured(port=free_port()), *CHECK)
    assert outcome.code == 2 and "cannot be reached" in outcome.err


def test_a_check_shows_each_signal_and_commands_nothing(cli, rig):
    kept = {"trust_retained": True}
    for topic, value in {"room": 19.5, "outside": 4, "soc": 80}.items():
        rig.devices.say(topic, value, retain=True)
    signals = {
        "living_temp_c": kept,
        "outdoor_temp_c": kept,
        "battery_soc": {"topic": "soc"} | kept,
    }
    site = write_site(rig.folder, rig.broker.port, WITH_BATTERY, signals=signals)
    outcome = cli("run", site, "--check", "--seconds", "1")
    assert outcome.code == 1
    rows = {line.split()[0]: line.split()[1:] for line in outcome.out.splitlines() if line.strip()}
    assert rows["living_temp_c"][::2] == ["19.5", "ok"]
    assert rows["battery_soc"][::2] == ["80", "implausible"]
    assert 'add unit = "%"' in outcome.err

    signals["battery_soc"]["unit"] = "%"
    write_site(rig.folder, rig.broker.port, WITH_BATTERY, signals=signals)
    outcome = cli("run", site, "--check", "--seconds", "1", "--json")
    assert outcome.code == 0 and json.loads(outcome.out)["signals"]["battery_soc"]["value"] == 0.8
    assert rig.devices.heard == [] and not rig.store.exists()


def test_the_command_runs_under_a_watchdog_and_leaves_safe_values_when_told_to_stop(rig):
    kept, port = {"trust_retained": True}, free_port()
    rig.devices.say("room", 10, retain=True)
    rig.devices.say("outside", 0, retain=True)
    site = write_site(
        rig.folder,
        rig.broker.port,
        signals={"living_temp_c": kept, "outdoor_temp_c": kept},
        dashboard={"enabled": True, "port": port},
    )
    program = [sys.executable, "-m", "adaptive_house", "run", site, "--mode", "auto", "--json"]
    with TemporaryDirectory() as short, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"{short}/notify")
        manager.settimeout(PATIENCE_S)
        settings = os.environ | {"NOTIFY_SOCKET": f"{short}/notify"}
        with subprocess.Popen(program, env=settings, stdout=subprocess.PIPE) as service:
            try:
                assert [manager.recv(64), manager.recv(64)] == [b"READY=1", b"WATCHDOG=1"]
                rig.devices.wait_for(lambda: rig.devices.on("adaptive-house/home/state"))
                with urlopen(f"http://127.0.0.1:{port}/health") as reply:
                    assert reply.status == 200
            finally:
                service.send_signal(signal.SIGTERM)
            assert json.load(service.stdout)["fallback_steps"] == 0
    assert service.returncode == 0
    rig.devices.wait_for(lambda: "offline" in rig.devices.on("adaptive-house/home/availability"))
    assert rig.devices.on("set/heat") == ["3000.000", "0.000"]
