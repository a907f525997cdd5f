"""panelctl fleet and the example ACL, against a real Mosquitto."""
import contextlib
import json
import select
import socket
import subprocess
import threading
import time

import paho.mqtt.client as paho
import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

import harness
from broker import HOST
from daemon import MODEL, QUICK
from front import UNACCEPTABLE_VERSION, Front, old_broker

ACL = harness.ROOT / "config/mosquitto.acl"
PASSWORD = "s3cr@t:/%"
ESCAPED = "s3cr%40t%3A%2F%25"


def url(broker, login=""):
    return f"mqtt://{login}{HOST}:{broker.port}"


def fleet(broker, *args, user=None):
    return harness.run(harness.PANELCTL, "fleet", *args,
                       "--broker", url(broker, f"{user}:{ESCAPED}@" if user else ""))


def listed(broker, *args, **options):
    done = fleet(broker, "list", "--json", *args, **options)
    assert done.returncode == 0, done.stderr
    return {panel["id"]: panel for panel in json.loads(done.stdout)}


def outcomes(done):
    return {outcome: [entry["id"] for entry in entries]
            for outcome, entries in json.loads(done.stdout).items() if entries}


def login(user):
    return lambda client: client.username_pw_set(user, PASSWORD)


@contextlib.contextmanager
def running(broker, folder, *args):
    """Yields the process, and a function that waits for text in its output."""
    path = folder / "output"
    with path.open("w") as output, subprocess.Popen(
            [harness.PANELCTL, "fleet", "--broker", url(broker), *args],
            stdout=output, stderr=output, env=harness.environment()) as process:
        try:
            yield process, lambda text: harness.poll(lambda: text in path.read_text(), text)
        finally:
            process.kill()
    assert not harness.SANITIZER_REPORT.search(path.read_text())


@pytest.fixture
def observer(broker):
    return broker.observe(prepare=login("operator") if broker.users else None)


@pytest.fixture
def panel(make_daemon, broker, observer):
    def make(id, mqtt="", model=MODEL, prefix="paneld"):
        if broker.users:
            mqtt += f'\nusername = {id}\npassword = "{PASSWORD}"'
        daemon = make_daemon((QUICK if model == MODEL else "") +
                             f"[panel]\nid = {id}\nname = The {id}\n[fault]\nretries = 0\n"
                             f"{broker.section}prefix = {prefix}\n{mqtt}\n", model=model)
        observer.wait_text(f"{prefix}/{id}/availability", "online")
        return daemon
    return make


def test_off_failed_and_unreachable_look_different(broker, observer, panel):
    panel("dark", "groups = north")
    panel("gone").kill()
    broken = panel("broken", "groups = south, north")
    assert fleet(broker, "set", "--id", "broken", "power=on").returncode == 0
    assert listed(broker)["broken"]["condition"] == "on"
    broken.rpc.inject("status", 0)
    observer.wait_json("paneld/broken/state", phase="fault")
    observer.wait_text("paneld/gone/availability", "offline")

    rows = [line.split()[:7] for line in fleet(broker, "list").stdout.splitlines()]
    assert rows == [["ID", "NAME", "MODEL", "ONLINE", "CONDITION", "PHASE", "FAULT"],
                    ["broken", "The", "broken", MODEL, "yes", "failed", "fault"],
                    ["dark", "The", "dark", MODEL, "yes", "off", "off"],
                    ["gone", "The", "gone", MODEL, "no", "unreachable", "off"]]
    north = listed(broker, "--group", "north")
    assert list(north) == ["broken", "dark"] and north["broken"]["fault"]["code"] == "inverter"


def test_a_group_is_settled_when_set_returns(broker, panel):
    members = [panel("a", "groups = north"), panel("b", "groups = north\nprotocol = 3.1.1")]
    outsider = panel("c", "groups = south")
    done = fleet(broker, "set", "--group", "north", "power=on", "brightness=33")
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("0 of 2 confirmed, 2 not answered yet\n")
    assert done.stdout.endswith("\n2 of 2 confirmed\n")
    for member in members:
        assert harness.matches(member.rpc.status(), {"phase": "on", "brightness": 33})
    assert outsider.rpc.status()["power"] == "off"


def test_each_that_does_not_confirm_is_named(broker, observer, panel):
    able = panel("able")
    panel("lacking", model="V460H1-LE5")
    panel("locked", "read_only = yes")
    observer.publish("paneld/gone/availability", "offline", retain=True)
    done = fleet(broker, "set", "--all", "memc=weak", "--json")
    assert done.returncode == 1 and able.rpc.status()["memc"] == "weak"
    assert outcomes(done) == {"confirmed": ["able"], "refused": ["lacking", "locked"],
                              "offline": ["gone"]}
    refusals = json.loads(done.stdout)["refused"]
    assert [refusal["code"] for refusal in refusals] == [-32001, -32005]
    text = fleet(broker, "set", "--all", "memc=weak").stdout
    assert f"lacking: refused: {refusals[0]['message']}\n" in text and "gone: offline\n" in text


def test_silence_is_allowed_the_stagger_and_the_transition(broker, observer):
    observer.publish("paneld/mute/availability", "online", retain=True)
    observer.publish("paneld/mute/rpc/reply", {"id": "another's", "result": {}}, retain=True)
    started = time.monotonic()
    done = fleet(broker, "set", "--all", "power=on", "--timeout", "3", "--stagger", "1",
                 "transition=1")
    assert time.monotonic() - started >= 5
    assert done.returncode == 1 and "mute: silent\n" in done.stdout
    assert observer.wait_json("paneld/all/rpc")["params"] == {
        "power": "on", "stagger": 1, "transition": 1, "wait": True}


def test_a_panel_that_drops_out_ends_the_wait(broker, observer, folder):
    observer.publish("paneld/a/availability", "online", retain=True)
    with running(broker, folder, "set", "--all", "power=on", "--timeout=999") as (process, shows):
        observer.wait("paneld/all/rpc")
        observer.publish("paneld/a/availability", "offline", retain=True)
        shows("a: offline")
        assert process.wait(harness.TIMEOUT_S) == 1


def test_the_prefix_and_no_match(broker, panel):
    panel("a", prefix="site/one")
    for args in (["--all"], ["--prefix=site/one", "--group=x"], ["--prefix=site/one", "--id=b"]):
        done = fleet(broker, "set", "brightness=5", *args)
        assert done.returncode == 1 and "no panel matches" in done.stderr
    assert fleet(broker, "set", "brightness=5", "--all", "--prefix=site/one").returncode == 0


def test_more_retained_messages_than_the_broker_queues(broker):
    sender = broker.observe("nothing")
    for number in range(1500):
        for leaf, payload in (("info", {"model": "M", "description": "x" * 5000}),
                              ("state", {"phase": "off", "settled": True}),
                              ("availability", "online")):
            sender.publish(f"paneld/p{number}/{leaf}", payload, retain=True)
    panels = listed(broker)
    assert list(panels) == [f"p{number}" for number in range(1500)]
    assert {(panel["model"], panel["condition"]) for panel in panels.values()} == {("M", "off")}


def test_malformed_payloads_hide_nobody(broker, observer):
    payloads = ["{", "[1]", b"\xff\0", "[" * 5000, {"name": "x" * 70000},
                {"name": "a\x1b[2J\nb", "model": 4, "groups": [1, None], "phase": "é" * 900,
                 "fault": {"code": [], "message": "\x07"}}]
    for number, payload in enumerate(payloads):
        observer.publish(f"paneld/p{number}/availability", "online", retain=True)
        for leaf in ("info", "state"):
            observer.publish(f"paneld/p{number}/{leaf}", payload, retain=True)
    for id in ("", "all", "a b", "x" * 64):
        observer.publish(f"paneld/{id}/availability", "online", retain=True)
    assert [panel["condition"] for panel in listed(broker).values()] == ["unknown"] * 5 + ["failed"]
    assert listed(broker, "--group", "g") == {}
    lines = fleet(broker, "list").stdout.splitlines()
    assert len(lines) == 1 + len(payloads) and all(line.isprintable() for line in lines)


def test_watch_follows_until_the_broker_goes(broker, observer, panel, folder):
    first = panel("first")
    with running(broker, folder, "watch") as (process, shows):
        shows("first  name=The first")
        panel("late")
        shows("name=The late")
        observer.publish("paneld/late/set/brightness", "much")
        shows("late  refused (command)")
        first.stop()
        shows("first  online=no  condition=unreachable")
        broker.stop()
        assert process.wait(harness.TIMEOUT_S) == 3


def test_forget_removes_only_a_retired_panel(broker, observer, panel):
    old, _ = panel("old", "discovery_prefix = ha"), panel("new")
    forget = ("forget", "--id", "old", "--discovery-prefix", "ha", "--json")
    done = fleet(broker, *forget)
    assert done.returncode == 1 and "is online" in done.stderr and "old" in listed(broker)
    old.stop()
    observer.wait_text("paneld/old/availability", "offline")
    assert len(json.loads(fleet(broker, *forget).stdout)) == 4

    late = broker.observe()
    late.publish("end", "end")
    late.wait("end")
    assert "paneld/new/info" in late.unread and not [t for t in late.unread if "/old/" in t]
    assert "no retained message" in fleet(broker, *forget).stderr


def test_an_absent_or_silent_broker_is_status_3(make_broker):
    done = fleet(make_broker(start=False), "list")
    assert done.returncode == 3 and "connection refused" in done.stderr
    # The first is accepted by the kernel; that fills the backlog, so the second's connect hangs.
    with socket.create_server((HOST, 0), backlog=0) as mute:
        for _ in range(2):
            done = harness.run(harness.PANELCTL, "fleet", "list", "--timeout=0.3",
                               f"--broker=mqtt://{HOST}:{mute.getsockname()[1]}")
            assert done.returncode == 3 and "does not answer" in done.stderr


def test_a_broker_without_mqtt_5(broker, panel):
    def serve(server):
        with server.accept()[0] as first:
            first.recv(4096)
            first.sendall(bytes([0x20, 2, 0, 1]))  # CONNACK: unacceptable protocol version
        with server.accept()[0] as near, socket.create_connection((HOST, broker.port)) as far:
            while data := (source := select.select([near, far], [], [])[0][0]).recv(4096):
                sent.append(data)
                (far if source is near else near).sendall(data)

    sent, daemon = [], panel("a")
    with socket.create_server((HOST, 0)) as server:
        threading.Thread(target=serve, args=[server], daemon=True).start()
        done = harness.run(harness.PANELCTL, "fleet", "set", "--all", "brightness=8",
                           f"--broker=mqtt://{HOST}:{server.getsockname()[1]}")
    assert done.returncode == 0, done.stderr
    assert b"MQTT\x04" in sent[0] and daemon.rpc.status()["brightness"] == 8


def test_an_ipv6_address(make_broker):
    broker = make_broker(start=False)
    try:
        socket.create_server(("::1", broker.port), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("no IPv6 on loopback")
    broker.config = f"listener {broker.port} ::1"
    broker.start()
    harness.poll(lambda: " running" in broker.log, "both listeners")
    done = harness.run(harness.PANELCTL, "fleet", "list", f"--broker=mqtt://[::1]:{broker.port}/")
    assert done.returncode == 0, done.stderr


def test_passwords_from_each_source_and_never_printed(make_broker, folder):
    broker = make_broker(users={"me": PASSWORD})
    (folder / "password").write_text(PASSWORD + "\n")
    for login_part, args, env, status in [
            (f"me:{ESCAPED}@", [], {}, 0),
            ("me@", ["--password-file", folder / "password"], {}, 0),
            ("me@", [], {"PANELD_BROKER_PASSWORD": PASSWORD}, 0),
            ("me:s3cr-wrong@", [], {}, 3), ("me:s3cr%zz@", [], {}, 2), ("me:s3cr", [], {}, 2)]:
        done = harness.run(harness.PANELCTL, "fleet", "list", *args,
                           env=env | {"PANELD_BROKER": url(broker, login_part)})
        assert done.returncode == status and "s3cr" not in done.stdout + done.stderr
        assert ("not authorised" in done.stderr) == (status == 3)


def test_tls_with_a_client_certificate(make_broker, folder):
    for name in ("ours", "other"):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-addext",
                        f"subjectAltName=IP:{HOST}", "-keyout", f"{name}.key", "-out",
                        f"{name}.crt"], cwd=folder, check=True, capture_output=True)
    broker = make_broker(f"cafile {folder}/ours.crt\ncertfile {folder}/ours.crt\n"
                         f"keyfile {folder}/ours.key\nrequire_certificate true")
    client = ["--cert-file=ours.crt", "--key-file=ours.key"]
    for args, status in [(["--ca-file=ours.crt", *client], 0), (["--ca-file=ours.crt"], 3),
                         (client, 3), (["--ca-file=other.crt", *client], 3)]:
        done = harness.run(harness.PANELCTL, "fleet", "list", *args,
                           f"--broker=mqtts://{HOST}:{broker.port}", cwd=folder)
        assert done.returncode == status, done.stderr
    assert "TLS failed" in done.stderr


@pytest.mark.parametrize("line, complaint", [
    ("lst", "list, watch"), ("set power=on", "which panels"), ("set --all", "KEY=VALUE"),
    ("set --all --id a power=on", "only one"), ("set --id a --id b power=on", "twice"),
    ("set --all stagger=1 --stagger 2", "twice"), ("set --group # power=on", "valid group"),
    ("set --id all power=on", "valid panel id"), ("forget", "which panel"),
    ("forget --all", "does not take"), ("list --prefix a/+", "--prefix takes"),
    ("list --timeout 0", "--timeout takes"), ("list --ca-file x", "mqtts://")])
def test_mistakes_are_found_before_connecting(make_broker, line, complaint):
    done = fleet(make_broker(start=False), *line.split())
    assert done.returncode == 2 and complaint in done.stderr


class TestAcl:
    @pytest.fixture
    def broker(self, make_broker):
        return make_broker(f"use_username_as_clientid true\nacl_file {ACL}", users=dict.fromkeys(
            ("lobby", "hall", "operator", "monitor", "homeassistant"), PASSWORD))

    @pytest.fixture
    def observer(self, broker):
        return broker.observe(prepare=login("homeassistant"))

    @contextlib.contextmanager
    def client(self, broker, user, client_id="", will=None):
        """Yields an MQTT 5 publish function that returns once the broker has answered."""
        version = [paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else []
        client = paho.Client(*version, client_id=client_id, protocol=paho.MQTTv5)
        login(user)(client)
        if will:
            client.will_set(will, "offline", retain=True)
        client.connect(HOST, broker.port)

        def publish(topic, payload, properties=None):
            sent = client.publish(topic, payload, qos=1, properties=properties)
            harness.poll(lambda: client.loop(0.1) == 0 and sent.is_published(), topic)

        yield publish
        client.socket().close()

    def test_all_that_is_meant_works(self, broker, observer, panel):
        lobby = panel("lobby", "groups = north")
        observer.wait("homeassistant/device/lobby/config")
        observer.publish("homeassistant/status", "online")
        observer.wait("homeassistant/device/lobby/config")
        for level, topic in enumerate(("lobby", "group/north", "all"), 1):
            observer.publish(f"paneld/{topic}/set", {"brightness": level})
            observer.wait_json("paneld/lobby/state", brightness=level)
        for whom in ("--all", "--group=north", "--id=lobby"):
            assert fleet(broker, "set", whom, "brightness=9", user="operator").returncode == 0
        assert list(listed(broker, user="monitor")) == ["lobby"]
        done = fleet(broker, "set", "--all", "power=on", user="monitor")
        assert done.returncode == 1 and "ACL" in done.stderr
        lobby.stop()
        assert "ACL" in fleet(broker, "forget", "--id=lobby", user="monitor").stderr
        assert fleet(broker, "forget", "--id=lobby", user="operator").stdout.count("removed") == 4

    def test_withdraw_says_only_what_happened(self, broker):
        """MQTT 3.1.1 acknowledges a message that the ACL denies."""
        def withdraw(group, user):
            port = front.listener.getsockname()[1]
            return harness.run(harness.PANELCTL, "fleet", "withdraw", "--group", group,
                               "--broker", f"mqtt://{user}:{ESCAPED}@{HOST}:{port}")

        done = fleet(broker, "set", "--keep", "--group=north", "power=on", user="operator")
        assert done.returncode == 0
        with contextlib.closing(Front(old_broker(broker.port, UNACCEPTABLE_VERSION))) as front:
            done = withdraw("north", "monitor")
            assert (done.returncode, done.stdout) == (1, "") and "ACL" in done.stderr
            done = withdraw("nroth", "operator")
            assert done.returncode == 0 and "no order" in done.stdout
            assert withdraw("north", "operator").stdout == "withdrew paneld/group/north/desired\n"

    @pytest.mark.parametrize("client_id", ["paneld-lobby", "lobby"])
    def test_a_screen_cannot_reach_another(self, broker, observer, panel, client_id):
        lobby = panel("lobby", "groups = north")
        observer.unread.clear()
        topics = [f"paneld/{whom}/{leaf}" for whom in ("lobby", "all", "group/north")
                  for leaf in ("set", "set/power", "rpc", "rpc/reply", "state", "info", "event",
                               "availability")]
        with self.client(broker, "hall", client_id, will="paneld/lobby/availability") as publish:
            for topic in topics + ["homeassistant/device/lobby/config", "homeassistant/status"]:
                publish(topic, "on")
            publish("paneld/hall/event", "its own")
            assert "already connected" not in broker.log
        harness.poll(lambda: "Client hall " in broker.log, "the end of its connection")
        observer.publish("paneld/lobby/set/brightness", "7")
        observer.wait_json("paneld/lobby/state", brightness=7, power="off")
        assert [topic for topic, messages in observer.unread.items() if messages] == [
            "paneld/hall/event", "paneld/lobby/set/brightness"]
        assert "no connection" not in lobby.log

    def test_a_response_topic_leads_to_no_other_screen(self, broker, observer, panel):
        panel("hall")
        with self.client(broker, "operator") as publish:
            for topic in ("paneld/lobby/rpc/reply", "paneld/lobby/set", "paneld/hall/rpc/reply/1"):
                properties = Properties(PacketTypes.PUBLISH)
                properties.ResponseTopic = topic
                publish("paneld/hall/rpc", '{"jsonrpc":"2.0","id":1,"method":"panel.status"}',
                        properties)
        observer.wait("paneld/hall/rpc/reply/1")
        assert not [topic for topic in observer.unread if "lobby" in topic]


def test_schedules_are_read_and_replaced(broker, panel):
    panel("a", "groups = north")
    panel("b")
    line = "mon-fri 08:00-18:00"
    assert fleet(broker, "schedule", "set", line).returncode == 2
    assert fleet(broker, "schedule", "set", line, "--group", "north").returncode == 0
    assert fleet(broker, "schedule", "set", "never", "--all").returncode == 1
    assert f"a: {line}\nb: no schedule\n" in fleet(broker, "schedule").stdout
    assert fleet(broker, "schedule", "reset", "--all").returncode == 0
    assert "a: no schedule" in fleet(broker, "schedule", "--id", "a").stdout
