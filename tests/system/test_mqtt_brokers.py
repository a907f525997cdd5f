"""What real brokers do: refusals, their own keepalive, and bridges."""
import json
import pathlib
import signal
import socket

import harness
from broker import HOST
from daemon import QUICK

PANEL = QUICK + "[panel]\nid = a\n"


def test_a_refused_state_is_reported_and_sent_again(make_broker, make_daemon, folder):
    acl = folder / "acl"
    acl.write_text("topic readwrite #\ntopic deny paneld/a/state\n")
    broker = make_broker(f"acl_file {acl}")
    observer = broker.observe()
    rpc = make_daemon(PANEL + broker.section).rpc
    status = rpc.wait_until(lambda status: status["problem"], mqtt="connected")
    assert "paneld/a/state" in status["mqtt_error"] and status["problem"]["code"] == "mqtt"
    rpc.set(brightness=7)
    acl.write_text("topic readwrite #\n")
    broker.process.send_signal(signal.SIGHUP)
    observer.wait_json("paneld/a/state", brightness=7, mqtt_error=None)


def test_the_acl_from_before_standing_orders_still_works(make_broker, make_daemon, folder):
    lines = (harness.ROOT / "config/mosquitto.acl").read_text().splitlines()
    (folder / "acl").write_text("".join(line + "\n" for line in lines if "desired" not in line))
    broker = make_broker(f"acl_file {folder}/acl", users={"a": "pw", "operator": "pw"})
    observer = broker.observe(prepare=lambda client: client.username_pw_set("operator", "pw"))
    make_daemon(f"{PANEL}{broker.section}username = a\npassword = pw\n")
    observer.wait_text("paneld/a/availability", "online")
    observer.publish("paneld/all/set/brightness", 7)
    observer.wait_json("paneld/a/state", brightness=7, problem=None)


def test_the_shipped_acl_lets_a_screen_read_orders_but_not_write_them(make_broker, make_daemon):
    def login(user):
        return broker.observe(prepare=lambda client: client.username_pw_set(user, "pw"))

    broker = make_broker(f"acl_file {harness.ROOT}/config/mosquitto.acl",
                         users={"a": "pw", "b": "pw", "operator": "pw"})
    for user, target in [("b", "a"), ("operator", "all"), ("operator", "group/g"), ("b", "all")]:
        login(user).publish(f"paneld/{target}/desired", {"revision": user}, retain=True)
    make_daemon(f"{PANEL}{broker.section}username = a\npassword = pw\ngroups = g\n").rpc.wait_until(
        revisions={"all": "operator", "group/g": "operator"})


def test_the_brokers_own_keepalive_is_kept(make_broker, make_daemon):
    broker = make_broker("max_keepalive 10\nlog_type all")
    make_daemon(f"{PANEL}{broker.section}keepalive = 1h\nclient_id = my-screen\n")
    harness.poll(lambda: "PINGREQ from my-screen" in broker.log, "a ping")
    assert "timeout" not in broker.log


def test_a_retained_command_from_a_bridge_can_be_ignored(make_broker, make_daemon):
    centre = make_broker()
    centre.observe().publish("paneld/all/set/power", "on", retain=True)
    site = make_broker(start=False)
    site.config = (f"connection up\naddress {HOST}:{centre.port}\ntopic paneld/all/# in 1\n"
                   "restart_timeout 1\n")
    centre.process.send_signal(signal.SIGSTOP)
    try:
        observer = site.start().observe()
        plain, careful = (make_daemon(f"{QUICK}[panel]\nid = {id}\n{site.section}{more}")
                          for id, more in [("a", ""), ("b", "ignore_retained = yes\n")])
        for id in "ab":
            observer.wait_text(f"paneld/{id}/availability", "online")
    finally:
        centre.process.send_signal(signal.SIGCONT)
    plain.rpc.wait_until(power="on")
    observer.publish("paneld/all/set/brightness", 7)
    assert careful.rpc.wait_until(brightness=7)["power"] == "off"


def test_a_refused_subscription_is_reported(make_broker, make_daemon, folder):
    plugin, = pathlib.Path("/usr/lib").glob("*/mosquitto_dynamic_security.so")
    (folder / "access.json").write_text(json.dumps({"defaultACLAccess": {
        "publishClientSend": True, "publishClientReceive": True, "subscribe": False}}))
    broker = make_broker(f"plugin {plugin}\nplugin_opt_config_file {folder}/access.json")
    make_daemon(PANEL + broker.section).rpc.wait_until(
        lambda status: "refused a subscription" in str(status["mqtt_error"]), mqtt="connected")


def test_a_reason_from_the_broker_is_never_replaced(make_daemon):
    accepted = bytes([0x20, 3, 0, 0, 0])
    quota_exceeded = bytes([0xe0, 2, 0x97, 0])
    with socket.create_server((HOST, 0)) as server:
        server.settimeout(harness.TIMEOUT_S)
        daemon = make_daemon(f"{PANEL}[mqtt]\nhost = {HOST}\nport = {server.getsockname()[1]}\n")
        for _ in range(3):
            with server.accept()[0] as connection:
                connection.sendall(accepted)
                daemon.rpc.wait_until(mqtt="connected")
                connection.sendall(quota_exceeded)
                assert "Quota" in daemon.rpc.wait_until(mqtt="disconnected")["mqtt_error"]


def test_it_offers_the_configured_alpn(make_daemon):
    with socket.create_server((HOST, 0)) as server:
        server.settimeout(harness.TIMEOUT_S)
        make_daemon(f"{PANEL}[mqtt]\nhost = {HOST}\nport = {server.getsockname()[1]}\n"
                    "tls = yes\nalpn = x-amzn-mqtt-ca\n")
        with server.accept()[0] as connection, connection.makefile("rb") as stream:
            # The first TLS record is the ClientHello, which is not encrypted.
            assert b"\x0ex-amzn-mqtt-ca" in stream.read(int.from_bytes(stream.read(5)[3:], "big"))
