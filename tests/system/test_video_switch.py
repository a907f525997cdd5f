"""Video as a step that another program switches: a connector, or a command's client."""
import pytest

import facts
from daemon import QUICK, QUICK_MS
from rpc import RpcError

LH9 = facts.MODULES["V460H1-LH9"]
RAILS = QUICK + "[wiring]\nvcc = A\nvbl = B\npwm = chip:0\nblon = C\n"
CONNECTOR = RAILS + "video = drm:LVDS-1\n"
COMMAND = RAILS + "video = command\n"
IMPATIENT = "[video]\ntimeout = 200ms\n[fault]\nretries = 0\n"


def question(client):
    return client.next_notification("video.switch")


def answer(client, on, **result):
    asked = question(client)
    assert asked["on"] == on
    client.call("video.confirm", id=asked["id"], **result)


def attach(daemon, on=False, **result):
    client = daemon.connect()
    client.call("video.attach")
    answer(client, on, **result)
    return client


def power_down(daemon, client):
    waiting = daemon.rpc.begin("panel.set", power="off", wait=True)
    answer(client, False)
    daemon.rpc.finish(waiting)


def test_a_connector_keeps_the_order_and_the_minimums(make_daemon):
    rpc = make_daemon(CONNECTOR).rpc
    assert rpc.set(power="on")["video"] == "valid"
    assert rpc.set(power="off")["missed_deadlines"] == 0
    assert facts.sequence(LH9, rpc.trace()) == facts.power_up(LH9) + facts.power_down(LH9)
    assert facts.judge(LH9, rpc.trace(), QUICK_MS) == []


@pytest.mark.parametrize("config", [CONNECTOR, COMMAND])
def test_the_maximums_that_cannot_be_kept_are_named(make_daemon, config):
    daemon = make_daemon(config)
    named = [line.split()[0] for line in daemon.run("--check").stdout.splitlines()
             if "maximum not enforced" in line]
    rules = daemon.rpc.call("panel.info")["rules"]
    assert named == ["T2", "T3"]
    assert [rule["label"] for rule in rules if rule["min_enforced"] != rule["enforced"]] == named


def test_video_that_returns_to_a_module_without_power_is_reported(make_daemon):
    rpc = make_daemon(CONNECTOR).rpc
    rpc.subscribe()
    rpc.inject("video", 1)
    assert "damage" in rpc.wait_event("warning", code="video_without_power")["message"]
    assert "no power" in rpc.wait_until(settled=True)["video_error"]
    assert facts.sequence(LH9, rpc.trace()) == ["video on", "video off"]
    assert rpc.set(power="standby")["video_error"] is None


def test_video_that_returns_to_a_monitor_is_switched_off(make_daemon):
    rpc = make_daemon("[wiring]\nvideo = drm:HDMI-A-1\n", model="generic").rpc
    rpc.subscribe()
    rpc.inject("video", 1)
    rpc.wait_event("warning", code="video")
    assert rpc.wait_until(settled=True, phase="off")["video_error"] is None
    assert [value for _, _, value in rpc.trace()] == [1, 0]


def test_the_backlight_goes_off_while_another_program_has_the_video_off(make_daemon):
    rpc = make_daemon(CONNECTOR + "[fault]\nbackoff = 10ms\n").rpc
    rpc.set(power="on")
    rpc.inject("video", 0)
    assert "another program" in rpc.wait_until(lambda status: status["video_error"])["video_error"]
    rpc.wait_level("vbl", 0)
    rpc.inject("video", 1)
    rpc.wait_until(phase="on", video_error=None)
    edges = rpc.trace()
    assert facts.times(edges, "blon on")[1] - facts.times(edges, "video on")[1] >= 50_000


def test_a_connector_that_stays_off_is_a_fault(make_daemon):
    rpc = make_daemon(CONNECTOR + IMPATIENT).rpc
    rpc.inject("video", 0)
    with pytest.raises(RpcError) as failure:
        rpc.set(power="on")
    assert failure.value.code == -32004
    assert rpc.wait_until(phase="fault")["fault"]["code"] == "video"
    assert "vbl on" not in facts.sequence(LH9, rpc.trace())
    assert not facts.levels(rpc.trace())["vcc"]


def test_nothing_follows_a_command_until_it_is_confirmed(make_daemon):
    daemon = make_daemon(COMMAND)
    rpc, client = daemon.rpc, attach(daemon)
    rpc.set(power="on", wait=False)
    asked = question(client)
    client.call("video.confirm", id=asked["id"] - 1)
    assert facts.sequence(LH9, rpc.trace()) == ["vcc on"] and rpc.status()["step"] == "video on"
    client.call("video.confirm", id=asked["id"])
    rpc.wait_until(phase="on")
    rpc.set(power="off", wait=False)
    asked = question(client)
    assert facts.levels(rpc.trace())["vcc"] and not asked["on"]
    client.call("video.confirm", id=asked["id"])
    rpc.wait_until(phase="off")
    assert facts.judge(LH9, rpc.trace(), QUICK_MS) == []


def test_the_supply_stays_on_while_the_video_will_not_go_off(make_daemon):
    daemon = make_daemon(COMMAND)
    rpc, client = daemon.rpc, attach(daemon)
    rpc.set(power="standby", wait=False)
    answer(client, True)
    rpc.set(power="off", wait=False)
    for _ in range(4):
        answer(client, False, error="exit status 1: no such output")
    assert "no such output" in rpc.wait_until(phase="fault")["fault"]["message"]
    assert facts.levels(rpc.trace())["vcc"]
    rpc.call("panel.clear_fault")
    answer(client, False)
    rpc.wait_until(phase="off")


def test_a_client_that_starts_late_ends_the_fault(make_daemon):
    daemon = make_daemon(COMMAND + IMPATIENT)
    rpc = daemon.rpc
    rpc.set(power="standby", wait=False)
    assert "panelctl video-switch" in rpc.wait_until(phase="fault")["fault"]["message"]
    assert facts.sequence(LH9, rpc.trace()) == ["vcc on", "vcc off"]
    daemon.write_config(COMMAND)
    rpc.call("panel.reload")
    client = attach(daemon)
    answer(client, True)
    rpc.wait_until(phase="standby", fault=None)
    power_down(daemon, client)


def test_video_that_a_new_client_finds_on_is_reported(make_daemon):
    daemon = make_daemon(COMMAND)
    daemon.rpc.subscribe()
    attach(daemon, was_on=True)
    daemon.rpc.wait_event("warning", code="video_without_power")
    assert daemon.rpc.wait_until(settled=True)["video_error"]


def test_video_that_a_new_client_switched_off_is_switched_on_again(make_daemon):
    daemon = make_daemon(COMMAND.replace("vcc = A", "vcc = A rise=1s"))
    daemon.rpc.set(power="standby", wait=False)
    daemon.rpc.wait_level("vcc", 1)
    client = attach(daemon, was_on=True)
    answer(client, True)
    daemon.rpc.wait_until(phase="standby")
    power_down(daemon, client)


def test_a_failure_at_the_attachment_is_tried_again(make_daemon):
    daemon = make_daemon("[wiring]\nvideo = command\n", model="generic")
    client = attach(daemon, on=True, error="no display")
    answer(client, False)
    answer(client, True)
    daemon.rpc.wait_until(phase="on", settled=True)


def test_a_reload_that_rewires_switches_the_video_on_again(make_daemon):
    wiring = "[wiring]\nvideo = command\nblon = "
    daemon = make_daemon(wiring + "A\n", model="generic")
    client = attach(daemon)
    daemon.rpc.set(power="on", wait=False)
    answer(client, True)
    daemon.rpc.wait_until(phase="on")
    daemon.write_config(wiring + "B\n")
    reloading = daemon.rpc.begin("panel.reload")
    answer(client, False)
    daemon.rpc.finish(reloading)
    asked = client.next_notification("video.switch", on=True)
    assert not facts.levels(daemon.rpc.trace())["blon"]
    client.call("video.confirm", id=asked["id"])
    daemon.rpc.wait_until(phase="on")
    power_down(daemon, client)


def test_a_failed_switch_does_not_replace_a_fault_of_the_inverter(make_daemon):
    daemon = make_daemon(COMMAND + "status = D\n[fault]\nretries = 0\n")
    rpc, client = daemon.rpc, attach(daemon)
    rpc.inject("status", 0)
    rpc.set(power="on", wait=False)
    answer(client, True)
    for _ in range(4):
        answer(client, False, error="no display")
    assert rpc.wait_until(phase="fault")["fault"]["code"] == "inverter"
    client.call("video.attach")
    assert rpc.status()["fault"]["code"] == "inverter"
    rpc.set(power="off", wait=False)
    rpc.call("panel.clear_fault")
    question(client)
    answer(client, False)
    rpc.wait_until(phase="off")


def test_on_ends_a_latched_video_fault(make_daemon):
    rpc = make_daemon("[wiring]\nvideo = command\nbacklight = auto\n" + IMPATIENT,
                      model="generic").rpc
    rpc.set(power="off", wait=False)
    rpc.wait_until(phase="fault")
    assert rpc.set(power="on")["phase"] == "on"


def test_video_that_returns_too_early_is_switched_off(make_daemon):
    rpc = make_daemon(CONNECTOR.replace("vcc = A", "vcc = A rise=2s")).rpc
    rpc.subscribe()
    rpc.set(power="standby", wait=False)
    rpc.wait_level("vcc", 1)
    rpc.inject("video", 1)
    rpc.wait_event("warning", code="video")
    rpc.wait_edge("video", 0)


def test_a_switch_that_a_crash_interrupted_counts_as_on(make_daemon):
    daemon = make_daemon("[wiring]\nvideo = command\n", model="generic")
    client = attach(daemon, on=True)
    daemon.rpc.set(power="off", wait=False)
    assert not question(client)["on"]
    daemon.crash()
    assert not daemon.rpc.status()["settled"]
    attach(daemon)
    daemon.rpc.wait_until(phase="off", settled=True)
    assert daemon.crash().rpc.wait_until(settled=True)["phase"] == "off"


def test_the_first_start_keeps_a_display_that_is_on(make_daemon):
    daemon = make_daemon("[wiring]\nvideo = command\n", model="generic")
    assert daemon.rpc.wait_until(settled=True)["power"] == "on" and daemon.rpc.trace() == []


def test_only_one_connection_is_attached(make_daemon):
    daemon = make_daemon(COMMAND)
    first, second = attach(daemon), daemon.connect()
    for method, params in ("video.attach", {}), ("video.confirm", {"id": 1}):
        with pytest.raises(RpcError) as refusal:
            second.call(method, **params)
        assert refusal.value.code == -32005
    with pytest.raises(RpcError) as refusal:
        first.call("video.confirm", id="1")
    assert refusal.value.code == -32602
    first.close()
    daemon.rpc.status()
    attach(daemon)
