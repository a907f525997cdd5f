"""The process: signals, systemd's protocols, and its socket."""
import signal
import socket
import stat
import time

import pytest

from daemon import QUICK
from rpc import RpcError


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=lambda number: number.name)
def test_a_signal_powers_down_in_order(daemon, number):
    daemon.rpc.set(power="on")
    daemon.rpc.subscribe()
    started = time.monotonic()
    daemon.process.send_signal(number)
    daemon.wait_notify("STOPPING=1")
    daemon.process.send_signal(number)
    for step in ("pwm off", "vbl off"):
        daemon.rpc.next_notification("panel.changed", phase="stopping", step=step)
    daemon.rpc.next_notification("panel.changed", phase="off")
    assert time.monotonic() - started >= 0.6  # Toff and TPWM-off
    assert daemon.wait() == 0
    assert "rule violation" not in daemon.log and not daemon.socket.exists()


def test_a_signal_halfway_up_answers_the_waiting_and_never_lights(make_daemon):
    daemon = make_daemon("[timing]\nT5 = 60s\n")
    awaited = daemon.rpc.begin("panel.set", power="on", wait=True)
    daemon.rpc.wait_until(step="blon on")
    daemon.process.terminate()
    with pytest.raises(RpcError, match="stopping") as refusal:
        daemon.rpc.finish(awaited)
    assert refusal.value.code == -32005
    phases = [message["params"]["phase"] for message in iter(daemon.rpc.receive, None)
              if message["method"] == "panel.changed"]
    assert phases[-1] == "off" and "on" not in phases
    assert daemon.wait() == 0 and "rule violation" not in daemon.log


def test_the_watchdog_is_fed_while_idle(make_daemon):
    daemon = make_daemon(env={"WATCHDOG_USEC": "400000"})
    for _ in range(3):
        daemon.wait_notify("WATCHDOG=1")
    assert daemon.rpc.status()["phase"] == "off"


def test_socket_activation_serves_an_early_client_and_keeps_the_file(make_daemon):
    daemon = make_daemon(QUICK, start=False)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(daemon.socket))
        listener.listen()
        for _ in range(2):
            early = daemon.connect()
            asked = early.begin("panel.set", power="standby", wait=True)
            daemon.start(listener)
            assert early.finish(asked)["phase"] == "standby"
            daemon.stop()
            assert daemon.socket.is_socket()


def test_a_second_daemon_is_refused_and_disturbs_nothing(daemon):
    daemon.rpc.set(power="standby")
    before = daemon.rpc.trace()
    second = daemon.run()
    assert second.returncode == 1 and "already running" in second.stderr
    assert daemon.connect().trace() == before


def test_a_dead_daemons_socket_is_taken_over(daemon):
    daemon.kill()
    assert daemon.socket.is_socket()
    assert daemon.start().rpc.status()["phase"] == "off"


def test_a_file_in_the_sockets_place_is_left_alone(make_daemon):
    daemon = make_daemon(start=False)
    daemon.socket.write_text("precious")
    done = daemon.run()
    assert done.returncode == 1 and str(daemon.socket) in done.stderr
    assert daemon.socket.read_text() == "precious"


def test_the_socket_is_closed_to_others(daemon):
    assert stat.S_IMODE(daemon.socket.stat().st_mode) == 0o660
