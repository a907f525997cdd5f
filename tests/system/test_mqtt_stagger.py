"""Spreading a fleet's power-up."""
import time

import pytest

import facts
from daemon import QUICK
from rpc import request

SPAN_S = 4
IDS = [f"screen-{number}" for number in range(1, 7)]


def vcc_on_s(daemon):
    daemon.rpc.wait_level("vcc", 1)
    return facts.times(daemon.rpc.trace(), "vcc on")[-1] / 1e6


def test_a_command_spreads_a_fleet_in_the_same_order_each_time(make_daemon, broker):
    observer = broker.observe()
    fleet = {id: make_daemon(f"{QUICK}[panel]\nid = {id}\n{broker.section}") for id in IDS}
    rounds = []
    for _ in range(2):
        for id in IDS:
            observer.wait_text(f"paneld/{id}/availability", "online")
        sent_s = time.monotonic()
        observer.publish("paneld/all/set", {"power": "standby", "stagger": SPAN_S})
        rounds.append({id: vcc_on_s(daemon) - sent_s for id, daemon in fleet.items()})
        for daemon in fleet.values():
            daemon.rpc.set(power="off")
            daemon.restart()
    first, second = rounds
    assert max(first.values()) - min(first.values()) > SPAN_S / 3, first
    # A loaded machine may swap close neighbours.
    assert all(second[a] < second[b] for a in IDS for b in IDS
               if first[b] - first[a] > SPAN_S / 4), rounds


@pytest.mark.parametrize("power", ["on", "off"])
@pytest.mark.parametrize("source", ["command", "config"])
def test_a_plain_command_ends_the_wait(make_daemon, broker, source, power):
    lines = "on_start = on\nstagger = 1h\n" if source == "config" else ""
    daemon = make_daemon(f"{QUICK}[panel]\nid = lobby\n{lines}{broker.section}")
    observer = broker.observe()
    observer.wait_text("paneld/lobby/availability", "online")
    if source == "command":
        observer.publish("paneld/lobby/set", {"power": "on", "stagger": 3600})
    observer.publish("paneld/lobby/set/brightness", 5)
    observer.wait_json("paneld/lobby/state", brightness=5, step="stagger", settled=False)
    assert daemon.rpc.trace() == []
    observer.publish("paneld/lobby/set/power", power)
    observer.wait_json("paneld/lobby/state", phase=power, settled=True, step=None)


def test_the_config_spreads_power_returning_after_an_outage(make_daemon):
    delays = []
    fleet = [make_daemon(f"{QUICK}[panel]\nid = {id}\nstagger = {SPAN_S}s\n") for id in IDS]
    for daemon in fleet:
        daemon.rpc.set(power="standby")
        daemon.restart()
        delays.append(time.monotonic())
    delays = [vcc_on_s(daemon) - ready_s for daemon, ready_s in zip(fleet, delays)]
    assert max(delays) - min(delays) > SPAN_S / 3, delays


def test_a_brightness_does_not_wait_for_the_stagger(make_daemon):
    rpc = make_daemon("[panel]\nid = lobby\n").rpc
    rpc.set(power="on", stagger=3600, wait=False)
    assert rpc.set(brightness=40)["step"] == "stagger"


@pytest.mark.parametrize("topic, params, step", [("paneld/all/rpc", {}, "stagger"),
                                                 ("paneld/lobby/rpc", {"stagger": 3600}, "stagger"),
                                                 ("paneld/lobby/rpc", {}, None)])
def test_clearing_a_fault_on_many_panels_is_staggered(make_daemon, broker, topic, params, step):
    rpc = make_daemon(f"{QUICK}[panel]\nid = lobby\nstagger = 1h\n[fault]\nretries = 0\n"
                      f"{broker.section}").rpc
    observer = broker.observe()
    observer.wait_text("paneld/lobby/availability", "online")
    rpc.inject("status", 0)
    rpc.set(power="on", wait=False)
    rpc.wait_until(phase="fault")
    rpc.inject("status", None)
    observer.publish(topic, request("panel.clear_fault", 1, **params))
    rpc.wait_until(fault=None, step=step, phase="off" if step else "on")
    assert len(facts.times(rpc.trace(), "vcc on")) == (1 if step else 2)
