"""The MQTT bridge, against a real Mosquitto."""
import json

import pytest

from daemon import MODEL, QUICK
from rpc import request

CONFIG = QUICK + "[panel]\nid = lobby\n"
AVAILABILITY, STATE, INFO, EVENT, SET = (
    f"paneld/lobby/{leaf}" for leaf in ("availability", "state", "info", "event", "set"))


def online(broker):
    observer = broker.observe()
    observer.wait_text(AVAILABILITY, "online")
    return observer


@pytest.fixture
def daemon(make_daemon, broker):
    return make_daemon(CONFIG + "[fault]\nretries = 0\n" + broker.section + "groups = north, b\n")


@pytest.fixture
def observer(daemon, broker):
    return online(broker)


def test_a_latecomer_finds_what_the_socket_says(daemon, broker, observer):
    late = broker.observe()
    found = {topic: late.wait(topic) for topic in (AVAILABILITY, STATE, INFO)}
    assert all(message.retain for message in found.values())
    assert json.loads(found[STATE].payload) == daemon.rpc.status()
    assert json.loads(found[INFO].payload) == daemon.rpc.call("panel.info")
    assert json.loads(found[INFO].payload)["model"] == MODEL


def test_commands_as_real_systems_send_them(observer):
    for leaf, payload, wanted in [
            ("", {"power": "standby", "brightness": 9}, {"phase": "standby", "brightness": 9}),
            ("", {"state": "ON", "brightness": 41, "transition": 0.1}, {"phase": "on"}),
            ("/brightness", "39.6", {"brightness": 40}),
            ("/brightness", " 7\r\n", {"brightness": 7}),
            ("", {"brightness": "12", "transition": "0", "blank": "ON"}, {"brightness": 12}),
            ("/blank", "false", {"blank": False}),
            ("/Brightness", b"\xef\xbb\xbf55.00000000 %", {"brightness": 55}),
            ("/rotate", "180.0", {"rotate": 180}),
            ("", {"state": "OFF", "transition": 0.1}, {"phase": "off", "brightness": 55}),
            ("", "ON", {"phase": "on"}),
            ("/state", '"off"', {"phase": "off"}),
            ("", {"power": True}, {"phase": "on"}),
            ("/power", "StandBy", {"phase": "standby"}),
            ("/power", "OFF", {"phase": "off", "state": "OFF"})]:
        observer.publish(SET + leaf, payload)
        assert observer.wait_json(STATE, settled=True, **wanted)["fault"] is None


def test_a_dimmer_switches_and_keeps_its_level(observer):
    for payload, power, brightness in [
            ("40", "on", 40), ("0", "off", 40), ("ON", "on", 40), ("1", "on", 1),
            ("62.5000", "on", 63), ("OFF", "off", 63), ("0.2", "on", 1), ("0.0", "off", 1),
            ("100%", "on", 100), ("false", "off", 100)]:
        observer.publish(SET + "/dimmer", payload)
        observer.wait_json(STATE, power=power, brightness=brightness)


def test_steps_and_toggles(daemon, observer):
    for leaf, payload, power, brightness in [
            ("/brightness", "50", "off", 50), ("/brightness", "+10", "off", 60),
            ("/brightness", "DECREASE", "off", 50), ("/dimmer", "-5", "off", 45),
            ("/dimmer", "INCREASE", "on", 55), ("", {"brightness": "+99"}, "on", 100),
            ("/power", "toggle", "off", 100), ("", "TOGGLE", "on", 100),
            ("/brightness", "-500", "on", 1), ("/dimmer", "TOGGLE", "off", 1)]:
        observer.publish(SET + leaf, payload)
        observer.wait_json(STATE, power=power, brightness=brightness)


def test_what_home_assistant_may_add_fails_no_command(daemon, observer):
    for payload, power in [({"state": "ON", "brightness": 40, "flash": 2}, "on"),
                           ({"state": "OFF", "brightness": 0}, "off"),
                           ({"state": "ON", "transition": 5400}, "on")]:
        observer.publish(SET, payload)
        observer.wait_json(STATE, power=power, brightness=40)


def test_abandoned_waits_do_not_keep_a_command_out(daemon, observer):
    daemon.rpc.set(power="on", stagger=3600, wait=False)
    for id in range(130):
        observer.publish("paneld/lobby/rpc",
                         request("panel.set", id, power="on", stagger=3600, wait=True))
    observer.publish("paneld/lobby/rpc", request("panel.set", "last", power="off", wait=True))
    assert observer.wait_json("paneld/lobby/rpc/reply", id="last")["result"]["power"] == "off"


def test_the_payload_limit_is_exact(daemon, observer):
    observer.publish(SET, '{"brightness":5}'.ljust(64 * 1024))
    observer.publish(SET, '{"brightness":6}'.ljust(64 * 1024 + 1))
    assert "65536" in observer.wait_json(EVENT, event="refused")["message"]
    observer.publish(SET, '{"brightness":7}'.ljust(5 * 1024 * 1024))
    observer.publish(SET + "/power", "standby")
    assert observer.wait_json(STATE, power="standby")["brightness"] == 5
    assert daemon.log.count("MQTT: connected") == 1


def test_only_its_own_groups_reach_it(daemon, observer):
    for target in ("group/south", "other", "lobby2"):
        observer.publish(f"paneld/{target}/set/power", "on")
    for brightness, target in enumerate(["group/north", "group/b", "all"], 1):
        observer.publish(f"paneld/{target}/set/brightness", brightness)
        assert observer.wait_json(STATE, brightness=brightness)["power"] == "off"


def test_a_refused_command_is_answered_and_changes_nothing(daemon, observer):
    before = daemon.rpc.status()
    for leaf, payload, cause in [
            ("/brightness", "101", "100"), ("/brightness", "nan", "brightness"),
            ("/power", "maybe", "standby"), ("/power", b"\xff\xfe", "power"),
            ("/power", b"on\0", "text"), ("/brightnes", "5", "brightness"),
            ("", "40", "set/KEY"), ("", "[1]", "object"), ("", "[" * 5000, "nested"),
            ("", {"power": "on", "brightness": 0}, "brightness"),
            ("", {"brightness": -10}, "brightness"), ("/brightness", "+ten", "brightness"),
            ("", {"power": "on", "state": "OFF"}, "state"),
            ("/dimmer", "101", "0-100"), ("/dimmer", "MORE", "ON, OFF"),
            ("/stereo", "3d", "stereo"), ("", {"power": "on", "stagger": -1}, "seconds"),
            ("", '{"power":"on"}'.ljust(100_000), "limit")]:
        observer.publish(SET + leaf, payload)
        message = observer.wait_json(EVENT, event="refused")["message"]
        assert message.startswith(SET + leaf) and cause in message[len(SET + leaf):], message
    assert (daemon.rpc.status(), daemon.rpc.trace()) == (before, [])


def test_a_stored_command_is_never_obeyed(make_daemon, broker):
    observer = broker.observe()
    observer.publish(SET + "/power", "on", retain=True)
    observer.publish("paneld/all/set", {"power": "on"}, retain=True)
    observer.publish("paneld/lobby/rpc", request("panel.set", 1, power="on"), retain=True)
    daemon = make_daemon(CONFIG + broker.section)
    observer.wait_text(AVAILABILITY, "online")
    for topic in (SET, SET + "/power", SET + "/dimmer", "paneld/lobby/rpc"):
        observer.publish(topic, "", retain=True)
    observer.publish(SET + "/brightness", "5")
    assert observer.wait_json(STATE, brightness=5)["power"] == "off"
    assert daemon.rpc.trace() == [] and not observer.unread[EVENT]
    assert not observer.unread["paneld/lobby/rpc/reply"]


def test_a_fault_is_published(daemon, observer):
    daemon.rpc.inject("status", 0)
    observer.publish(SET + "/power", "on")
    for event in ("fault", "latched"):
        observer.wait_json(EVENT, event=event, code="inverter")
    assert observer.wait_json(STATE, phase="fault")["state"] == "OFF"
    observer.publish(SET + "/power", "on")
    assert "latched" in observer.wait_json(EVENT, event="refused")["message"]


def test_the_last_command_of_a_flood_holds(observer):
    for i in range(1000):
        observer.client.publish(SET + "/brightness", 1 + i % 50)
    observer.publish(SET + "/brightness", 77)
    assert observer.wait_json(STATE, brightness=77)["mqtt"] == "connected"


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_it_is_offline_however_it_ends(daemon, broker, observer, end):
    getattr(daemon, end)()
    observer.wait_text(AVAILABILITY, "offline")
    stored = broker.observe().wait(AVAILABILITY)
    assert (stored.payload, stored.retain) == (b"offline", True)


def test_it_works_while_the_broker_is_away_at_start(make_daemon, make_broker):
    broker = make_broker(start=False)
    rpc = make_daemon(CONFIG + broker.section).rpc
    assert "refused" in rpc.wait_until(mqtt="disconnected")["mqtt_error"]
    rpc.set(power="on")
    assert online(broker.start()).wait_json(STATE, phase="on")["mqtt_error"] is None


def test_a_broker_that_lost_everything_is_told_again(daemon, broker, observer):
    broker.stop()
    daemon.rpc.wait_until(mqtt="disconnected")
    daemon.rpc.set(brightness=33)
    observer = online(broker.start())
    assert observer.wait_json(STATE)["brightness"] == 33
    assert observer.wait_json(INFO)["id"] == "lobby"
    assert broker.observe().wait("homeassistant/device/lobby/config").retain
    observer.publish("paneld/group/north/set/brightness", "32")
    observer.wait_json(STATE, brightness=32)
    observer.publish(SET + "/brightness", "34")
    daemon.rpc.wait_until(brightness=34)


def test_a_prefix_and_a_name_that_stays_text(make_daemon, broker):
    name = 'Café "7" \\ <b> %s'
    make_daemon(f"{CONFIG}name = '{name}'\n{broker.section}prefix = site/screens\n")
    observer = broker.observe()
    observer.wait_text("site/screens/lobby/availability", "online")
    assert observer.wait_json("site/screens/lobby/info")["name"] == name
    observer.publish("site/screens/lobby/set/brightness", "5")
    observer.wait_json("site/screens/lobby/state", brightness=5)


PASSWORDS = {
    "a#b;c": "a#b;c", "a=b:[c]": "a=b:[c]", "MiXed $HOME %s": "MiXed $HOME %s",
    '"a #b ;c"': "a #b ;c", '"  padded  " # a comment': "  padded  ", "'say \"hi\"'": 'say "hi"',
    "it's": "it's", "'back\\slash\\n'": "back\\slash\\n", "pässwörd€😀": "pässwörd€😀",
    "x" * 300 + "y": "x" * 300 + "y"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_awkward_passwords_arrive_intact(make_daemon, make_broker, encoding):
    broker = make_broker(users={f"u{i}": meant for i, meant in enumerate(PASSWORDS.values())})
    for i, (typed, meant) in enumerate(PASSWORDS.items()):
        config = f"{broker.section}username = u{i}\npassword = {typed}\n"
        daemon = make_daemon(config.replace("\n", "\r\n").encode(encoding))
        status = daemon.rpc.wait_until(lambda status: status["mqtt"] != "connecting")
        assert status["mqtt"] == "connected", typed
        daemon.stop()
        assert meant not in daemon.log


def test_a_wrong_password_is_reported_and_not_shown(make_daemon, make_broker):
    broker = make_broker(users={"lobby": "right"})
    daemon = make_daemon(broker.section + "username = lobby\npassword = wr0ng-s3cret\n")
    status = daemon.rpc.wait_until(mqtt="disconnected")
    assert "authori" in status["mqtt_error"]
    shown = f"{status}{daemon.rpc.call('panel.info')}{daemon.run('--check').stdout}"
    daemon.stop()
    assert "s3cret" not in shown + daemon.log


@pytest.mark.parametrize("source", ["config", "file", "credential"])
def test_a_password_from_each_source_is_used_and_never_shown(make_daemon, make_broker, folder,
                                                             source):
    broker = make_broker(users={"lobby": "my s3cret"})
    (folder / "mqtt-password").write_text("my s3cret\n" if source == "credential" else "other")
    (folder / "file").write_text("my s3cret\r\n")
    line = {"config": "password = 'my s3cret'", "file": "password_file = ../file"}.get(source, "")
    daemon = make_daemon(f"{CONFIG}{broker.section}username = lobby\n{line}\n",
                         env={"CREDENTIALS_DIRECTORY": str(folder)})
    observer = broker.observe(prepare=lambda client: client.username_pw_set("lobby", "my s3cret"))
    observer.wait_text(AVAILABILITY, "online")
    shown = [daemon.rpc.status(), daemon.rpc.call("panel.info"), daemon.run("--check"),
             [message.payload for unread in observer.unread.values() for message in unread],
             daemon.panelctl("status"), daemon.panelctl("info")]
    daemon.stop()
    shown += [daemon.log, *(path.read_bytes() for path in daemon.state_dir.iterdir())]
    assert "s3cret" not in str(shown)


@pytest.mark.parametrize("text", ["", "s3cret\nmore\n", None])
def test_a_bad_password_file_is_named_and_not_quoted(make_daemon, broker, folder, text):
    if text is not None:
        (folder / "word").write_text(text)
    config = f"{broker.section}username = lobby\npassword_file = {folder}/word\n"
    done = make_daemon(config, start=False).run()
    assert done.returncode == 1 and f"{folder}/word" in done.stderr and "s3cret" not in done.stderr
