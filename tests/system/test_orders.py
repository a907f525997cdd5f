"""Standing orders and a fleet's metrics, against a real Mosquitto."""
import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

import harness
from broker import HOST

DISPLAY = "[wiring]\nblon = A\npwm = chip:0\n"


@pytest.fixture
def observer(broker):
    return broker.observe()


@pytest.fixture
def panel(make_daemon, broker, observer):
    def make(id, mqtt="", more=""):
        daemon = make_daemon(f"{DISPLAY}[panel]\nid = {id}\n{more}\n{broker.section}{mqtt}\n",
                             model="generic")
        observer.wait_text(f"paneld/{id}/availability", "online")
        return daemon
    return make


@pytest.fixture
def fleet(broker):
    return lambda *words: harness.run(harness.PANELCTL, "fleet", *words,
                                      "--broker", f"mqtt://{HOST}:{broker.port}")


def order(observer, target, revision, **parts):
    observer.publish(f"paneld/{target}/desired", {"revision": revision} | parts, retain=True)


def behind(fleet):
    return {row["id"]: row["behind"] for row in json.loads(fleet("list", "--json").stdout)}


def test_orders_apply_from_the_widest_to_the_narrowest(observer, panel):
    order(observer, "a", "own", settings={"brightness": 30})
    order(observer, "group/y", "y", settings={"brightness": 20, "power": "on"})
    order(observer, "group/x", "x", settings={"brightness": 10, "power": "standby"})
    order(observer, "all", "all", settings={"power": "off"}, schedule=["daily on 5%"])
    status = panel("a", "groups = x, y").rpc.wait_until(revisions={
        "all": "all", "group/x": "x", "group/y": "y", "panel": "own"})
    assert (status["power"], status["brightness"]) == ("on", 30) and status["schedule"] != "none"


@pytest.mark.parametrize("how", ["restart", "crash"])
def test_a_revision_is_carried_out_once(observer, panel, how):
    daemon = panel("a")
    order(observer, "all", "1", settings={"brightness": 10})
    daemon.rpc.wait_until(brightness=10)
    daemon.rpc.set(brightness=70)
    getattr(daemon, how)()
    order(observer, "a", "1")
    assert daemon.rpc.wait_until(revisions={"all": "1", "panel": "1"})["brightness"] == 70
    order(observer, "all", "2", settings={"brightness": 10})
    daemon.rpc.wait_until(brightness=10)


def test_an_order_does_not_undo_the_command_after_it(observer, panel):
    rpc = panel("a").rpc
    order(observer, "all", "1", settings={"brightness": 10})
    observer.publish("paneld/a/set/brightness", "60")
    rpc.wait_until(revisions={"all": "1"}, brightness=60)


def test_an_order_has_its_stagger(observer, panel):
    order(observer, "all", "1", settings={"power": "on"})
    panel("lobby", more="stagger = 1h").rpc.wait_until(power="on", step="stagger")


@pytest.mark.parametrize("parts, mqtt, words", [
    ({"settings": {"brightness": 10}, "schedule": ["never"]}, "", "never"),
    ({"settings": {"memc": "weak"}, "schedule": ["daily on"]}, "", "memc"),
    ({"setings": {}}, "", "setings"), ({"revision": 7}, "", "revision"),
    ({"settings": {"brightness": 10}}, "read_only = yes", "read-only")])
def test_a_bad_order_changes_nothing_and_is_reported(observer, panel, parts, mqtt, words):
    rpc = panel("a", mqtt).rpc
    observer.publish("paneld/all/desired", {"revision": "1"} | parts, retain=True)
    assert words in observer.wait_json("paneld/a/event", event="refused", code="order")["message"]
    status = rpc.wait_until(lambda status: status["problem"])
    assert (status["problem"]["code"], status["brightness"], status["schedule"],
            status["revisions"]) == ("order", 100, "none", {})
    observer.publish("paneld/all/desired", "", retain=True)
    rpc.wait_until(problem=None)


def test_a_fleet_catches_up(observer, panel, fleet):
    here, away = panel("here", "groups = wall"), panel("away", "groups = wall")
    away.stop()
    done = fleet("set", "--keep", "--group", "wall", "brightness=10")
    assert done.returncode == 0 and "1 of 2 confirmed, 1 offline" in done.stdout
    here.rpc.set(brightness=70)
    assert fleet("schedule", "set", "daily on", "--keep", "--group", "wall").returncode == 0
    assert harness.matches(here.rpc.status(), {"brightness": 70, "power": "on"})
    assert behind(fleet) == {"here": [], "away": ["group/wall"]}
    for daemon in away.start(), panel("new", "groups = wall"):
        daemon.rpc.wait_until(brightness=10, power="on")
    harness.poll(lambda: not any(behind(fleet).values()), "all to catch up")

    assert fleet("withdraw", "--group", "wall").returncode == 0
    order(observer, "late", "1")
    assert panel("late", "groups = wall").rpc.wait_until(
        revisions={"panel": "1"})["brightness"] == 100


def test_an_order_is_kept_with_no_panel_online_but_not_if_it_is_wrong(panel, fleet):
    assert fleet("set", "--keep", "--all", "brightness=10").returncode == 0
    done = fleet("set", "--keep", "--all", "brightness=500")
    assert done.returncode == 1 and "nothing was sent" in done.stderr
    panel("a").rpc.wait_until(brightness=10)
    done = fleet("set", "--keep", "--id", "a", "memc=weak")
    assert done.returncode == 1 and "a: refused" in done.stdout


def test_a_late_panel_ends_as_one_that_was_online(panel, fleet):
    panels = [panel("online")]
    for words in (["set", "power=off", "brightness=90", "--stagger", "3600"],
                  ["schedule", "set", "daily on 30%"]):
        assert fleet(*words, "--keep", "--all").returncode == 0
    for daemon in panels + [panel("late")]:
        daemon.rpc.wait_until(phase="on", brightness=30)
    for words in ["power=toggle"], ["brightness=-10"], ["power=on", "--for", "5"]:
        assert "nothing was sent" in fleet("set", *words, "--keep", "--all").stderr


def test_a_panel_carries_out_only_the_changes_that_it_missed(panel, fleet):
    daemon = panel("a")
    assert fleet("set", "brightness=10", "--keep", "--all").returncode == 0
    daemon.rpc.set(brightness=70)
    daemon.stop()
    for power in "standby", "on":
        assert fleet("set", f"power={power}", "--keep", "--all").returncode == 0
    assert daemon.start().rpc.wait_until(power="on")["brightness"] == 70


def test_a_latched_fault_only_delays_an_order(observer, panel):
    rpc = panel("a", more="[wiring]\nstatus = B\n[fault]\nretries = 0").rpc
    rpc.inject("status", 0)
    rpc.set(power="on", wait=False)
    rpc.wait_until(phase="fault")
    order(observer, "all", "1", settings={"power": "on", "brightness": 10})
    assert rpc.wait_until(revisions={"all": "1"})["phase"] == "fault"
    rpc.inject("status", None)
    rpc.call("panel.clear_fault")
    rpc.wait_until(phase="on", brightness=10)


def test_an_orders_schedule_has_its_stagger(observer, panel):
    order(observer, "all", "1", settings={"stagger": 3600}, schedule=["daily on"])
    panel("lobby").rpc.wait_until(power="on", step="stagger")


def test_each_bad_order_is_a_problem_until_it_is_withdrawn(observer, panel):
    order(observer, "all", "1", settings={"brightness": 0})
    order(observer, "a", "1", settings={"power": "maybe"})
    rpc = panel("a").rpc
    rpc.wait_until(lambda status: "brightness" in str(status["problem"]))
    observer.publish("paneld/all/desired", "", retain=True)
    rpc.wait_until(lambda status: "maybe" in str(status["problem"]))


def test_sixteen_groups_need_at_most_fifty_subscriptions(make_broker, make_daemon):
    broker = make_broker("log_type subscribe")
    observer = broker.observe()
    groups = [f"g{number}" for number in range(16)]
    rpc = make_daemon(f"{DISPLAY}[panel]\nid = a\n{broker.section}discovery = entities\n"
                      f"groups = {', '.join(groups)}\n", model="generic").rpc
    observer.wait_text("paneld/a/availability", "online")
    for number, group in enumerate(groups, 1):
        order(observer, f"group/{group}", "1")
        observer.publish(f"paneld/group/{group}/set/brightness", number)
        rpc.wait_until(lambda status: len(status["revisions"]) == number, brightness=number)
    assert 0 < broker.log.count(" paneld-a 1 ") <= 50


def test_fleet_metrics_cover_unreachable_panels(observer, panel, fleet):
    def samples(text):
        return {(sample.name, sample.labels["id"]): sample.value
                for family in text_string_to_metric_families(text) for sample in family.samples}

    here = panel("here", more='name = The "big" one')
    panel("gone").kill()
    observer.wait_text("paneld/gone/availability", "offline")
    found = samples(fleet("metrics").stdout)
    assert (found["paneld_up", "here"], found["paneld_up", "gone"]) == (1, 0)
    assert found["paneld_brightness_ratio", "gone"] == 1
    assert samples(here.panelctl("metrics").stdout).keys() == {
        key for key in found if key[1] == "here"}


def test_a_refused_order_is_tried_again_with_a_new_config(panel, observer):
    daemon = panel("lobby")
    order(observer, "lobby", "1", schedule=["daily sunset-sunrise"])
    daemon.rpc.wait_until(lambda status: "latitude" in (status["problem"] or {}).get("message", ""))
    with daemon.config_path.open("a") as config:
        config.write("[schedule]\nlatitude = 52.5\nlongitude = 13.4\n")
    daemon.rpc.call("panel.reload")
    daemon.rpc.wait_until(problem=None, schedule="active")
