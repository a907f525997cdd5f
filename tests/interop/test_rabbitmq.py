"""A fleet on RabbitMQ, which sends no retained message to a wildcard filter."""
import contextlib
import json
import os
import signal
import socket
import subprocess
import time

import pytest

import harness
from broker import HOST
from daemon import QUICK, Daemon

START_TIMEOUT_S = 180


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def running(command, **options):
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def port(folder):
    """A private RabbitMQ, on loopback only."""
    mqtt, names, nodes = free_port(), free_port(), free_port()
    (folder / "plugins").write_text("[rabbitmq_mqtt].")
    (folder / "rabbitmq.conf").write_text(
        f"listeners.tcp = none\nmqtt.listeners.tcp.1 = {HOST}:{mqtt}\n"
        f"distribution.listener.interface = {HOST}\n")
    env = os.environ | {
        "HOME": str(folder), "ERL_EPMD_PORT": str(names), "ERL_EPMD_ADDRESS": HOST,
        "RABBITMQ_NODENAME": "paneld@localhost", "RABBITMQ_DIST_PORT": str(nodes),
        "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-kernel inet_dist_use_interface {127,0,0,1}",
        "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
        "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
        "RABBITMQ_MNESIA_BASE": str(folder / "data"), "RABBITMQ_LOG_BASE": str(folder / "log")}
    with running(["epmd"], env=env), running(["/usr/lib/rabbitmq/bin/rabbitmq-server"],
                                             env=env, cwd=folder) as server:
        deadline = time.monotonic() + START_TIMEOUT_S
        while "startup complete" not in "".join(
                path.read_text() for path in folder.glob("log/*.log")):
            assert server.poll() is None and time.monotonic() < deadline, "RabbitMQ did not start"
            time.sleep(0.2)
        yield mqtt


def test_a_fleet_is_found_commanded_and_catches_up(folder, port):
    def fleet(*words):
        done = harness.run(harness.PANELCTL, "fleet", "--json", *words,
                           "--broker", f"mqtt://{HOST}:{port}")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def start(id):
        daemon = Daemon(folder / id, f"{QUICK}[panel]\nid = {id}\n"
                                     f"[mqtt]\nhost = {HOST}\nport = {port}\ngroups = wall\n")
        stack.callback(daemon.close)
        daemon.start().rpc.wait_until(mqtt="connected")
        return daemon.rpc

    with contextlib.ExitStack() as stack:
        panels = [start(id) for id in "ab"]
        harness.poll(lambda: [(row["id"], row["condition"], row["groups"]) for row in fleet("list")]
                     == [("a", "off", ["wall"]), ("b", "off", ["wall"])], "both to be listed")
        assert len(fleet("set", "--all", "power=standby")["confirmed"]) == 2
        assert [rpc.status()["phase"] for rpc in panels] == ["standby"] * 2
        assert len(fleet("set", "--keep", "--group", "wall", "brightness=10")["confirmed"]) == 2
        start("late").wait_until(brightness=10)
