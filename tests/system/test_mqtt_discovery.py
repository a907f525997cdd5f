"""The device as Home Assistant would see and work it."""
import json

import pytest

import facts
import harness
from broker import HOST
from daemon import MODEL, QUICK
from home_assistant import HomeAssistant

PANEL = "[fault]\nretries = 0\n[panel]\nid = lobby\nname = Lobby\n"
FEW_WIRES = "[wiring]\nvcc = A\nvideo = B\nvbl = C\npwm = pwmchip0:0\nblon = D\n"
WINDOWS = [{"bottom": 1079, "left": 1900 + i, "right": 1919, "top": 1070} for i in range(4)]

every_model = pytest.mark.parametrize("model", facts.MODULES)


@pytest.fixture
def meet(make_daemon, broker):
    def make(more="", model=MODEL):
        home = HomeAssistant(broker)
        daemon = make_daemon(QUICK + PANEL + broker.section + more, model=model)
        return daemon, home.wait(lambda: home.available)
    return make


def trials(entity):
    """Pairs of what Home Assistant would send, and what it should then show."""
    config = entity.config
    if entity.platform == "light":
        top = config["brightness_scale"]
        return [({"state": "ON", "brightness": 1}, ("ON", 1)),
                ({"state": "OFF", "transition": 0.1}, ("OFF", 1)), ({"state": "ON"}, ("ON", 1)),
                ({"state": "ON", "brightness": top, "transition": 0.1}, ("ON", top))]
    values = {"switch": lambda: ["ON", "OFF"], "select": lambda: config["options"],
              "number": lambda: [config["max"], config["min"], config["min"] + config["step"]],
              "text": lambda: [json.dumps(WINDOWS)]}.get(entity.platform, list)()
    # It ends as it began, as one setting may rule out another.
    back = [entity.value] if values and entity.value is not None else []
    return [(value, value) for value in [v for v in values if v != entity.value] + back]


def press(home, name):
    """A button gets no answer, so its request is then sent with an id."""
    config = home.entities[name].config
    home.send(name, config["payload_press"])
    home.send(name, json.loads(config["payload_press"]) | {"id": name})
    reply = config["command_topic"] + "/reply"
    home.wait(lambda: json.loads(home.latest.get(reply, "{}")).get("id") == name)
    assert "result" in json.loads(home.latest[reply]), home.latest[reply]


@every_model
def test_each_entity_can_be_worked(meet, model):
    daemon, home = meet(model=model)
    assert {key: home.message["device"][key] for key in ("name", "model")} == {
        "name": "Lobby", "model": model}
    offered = set(daemon.rpc.call("panel.info")["settings"]) - {"brightness"}
    assert offered | {"light", "phase", "inverter", "clear_fault"} <= set(home.entities)
    for name, entity in list(home.entities.items()):
        if entity.platform == "button":
            daemon.rpc.set(power="on")
            press(home, name)
        for payload, value in trials(entity):
            home.send(name, payload)
            home.wait(lambda: home.entities[name].value == value
                      or "refused" in home.latest.get("paneld/lobby/event", ""))
            assert home.entities[name].value == value, home.latest["paneld/lobby/event"]
    home.wait_value("phase", "on")
    daemon.stop()
    home.wait(lambda: not home.available)


@every_model
def test_a_fault_shows_and_the_button_clears_it(meet, model):
    daemon, home = meet(model=model)
    module = facts.MODULES[model]
    assert home.entities["inverter"].value == home.entities["fault"].value == "OFF"
    daemon.rpc.inject(module.fault_pin, 1 - module.good_level)
    home.send("light", {"state": "ON"})
    for name, value in [("inverter", "ON"), ("fault", "ON"), ("phase", "fault"),
                        ("light", ("OFF", 100))]:
        home.wait_value(name, value)
    daemon.rpc.inject(module.fault_pin, None)
    home.send("clear_fault", home.entities["clear_fault"].config["payload_press"])
    for name, value in [("fault", "OFF"), ("phase", "on"), ("inverter", "OFF")]:
        home.wait_value(name, value)


@every_model
def test_read_only_offers_sensors_alone(meet, model):
    daemon, home = meet("read_only = yes\n", model)
    assert {entity.platform for entity in home.entities.values()} == {
        "sensor", "binary_sensor", "event"}
    assert {f"{key}_state" for key in daemon.rpc.call("panel.info")["settings"]} <= set(
        home.entities)
    daemon.rpc.set(power="standby", brightness=5)
    home.wait_value("power_state", "standby")
    home.wait_value("brightness_state", "5")


def by_reload(daemon):
    daemon.rpc.call("panel.reload")


def by_restart(daemon):
    daemon.restart()


@pytest.mark.parametrize("apply", [by_reload, by_restart])
@pytest.mark.parametrize("more, gone", [
    (FEW_WIRES, {"rotate", "memc", "memc_level", "osd", "inverter"}),
    ("read_only = yes\n", {"light", "power", "clear_fault"}),
], ids=["wiring", "read_only"])
def test_it_follows_the_config(meet, broker, apply, more, gone):
    daemon, home = meet()
    before = set(home.entities)
    assert gone < before
    daemon.write_config(QUICK + PANEL.replace("Lobby", "Hall") + broker.section + more)
    apply(daemon)
    home.wait(lambda: home.available and not gone & set(home.entities))
    assert home.message["device"]["name"] == "Hall"
    late = HomeAssistant(broker)
    assert set(late.wait(lambda: late.available).entities) == set(home.entities)

    daemon.write_config(QUICK + PANEL + broker.section)
    apply(daemon)
    home.wait(lambda: home.available and set(home.entities) == before)


def test_turning_discovery_off_removes_the_device(meet, broker):
    daemon, home = meet()
    daemon.write_config(QUICK + PANEL + broker.section + "discovery = no\n")
    by_reload(daemon)
    home.wait(lambda: home.message is None)


def test_it_announces_itself_again_when_home_assistant_starts(make_daemon, broker):
    home = HomeAssistant(broker, "site/ha")
    make_daemon(QUICK + PANEL + broker.section + "discovery_prefix = site/ha\n")
    home.wait(lambda: home.available)
    for count in (2, 3):
        del home.latest["paneld/lobby/state"]
        home.observer.publish("site/ha/status", "offline")
        home.observer.publish("site/ha/status", "online")
        home.wait(lambda: home.announcements == count and "paneld/lobby/state" in home.latest)


def test_rare_entities_are_disabled_and_the_manufacturer_is_given(meet):
    _, home = meet()
    enabled = {name for name, entity in home.entities.items()
               if entity.config.get("enabled_by_default", True)}
    assert {"light", "problem", "fault", "memc"} <= enabled
    assert not {"osd", "memc_demo", "memc_level", "next_change", "resume"} & enabled
    assert home.message["device"]["manufacturer"] == "Chi Mei"


def test_a_refusal_arrives_with_its_text(meet):
    _, home = meet()
    home.send("light", {"brightness": 500})
    event = home.wait(lambda: home.entities["event"].value).entities["event"].value
    assert event["event_type"] == "refused" and "500" in event["message"]


def test_the_device_returns_after_its_topic_was_emptied(meet):
    _, home = meet()
    home.observer.publish("homeassistant/device/lobby/config", "", retain=True)
    home.wait(lambda: home.message is None)
    home.wait(lambda: "light" in home.entities)


@pytest.mark.parametrize("apply", [by_reload, by_restart])
def test_an_entity_is_removed_before_the_state_that_lacks_its_key(meet, broker, apply):
    daemon, _ = meet()
    observer = broker.observe()
    daemon.write_config(QUICK + PANEL + broker.section + FEW_WIRES)
    apply(daemon)
    removed = False
    while True:
        message = observer.arrivals.get(timeout=harness.TIMEOUT_S)
        if message.topic.endswith("/config"):
            removed |= json.loads(message.payload)["components"].get("memc") == {
                "platform": "select"}
        if message.topic.endswith("/state") and "memc" not in json.loads(message.payload):
            break
    assert removed


@pytest.mark.parametrize("apply", [by_reload, by_restart])
def test_each_entity_can_have_its_own_message(meet, broker, apply):
    def reconfigure(more):
        daemon.write_config(QUICK + PANEL + broker.section + "discovery = entities\n" + more)
        apply(daemon)

    def wait_removal(topic):
        observer.wait(topic, lambda message: not message.payload)

    daemon, _ = meet()
    observer = broker.observe()
    reconfigure("")
    wait_removal("homeassistant/device/lobby/config")
    memc = observer.wait_json("homeassistant/select/lobby/memc/config")
    assert memc["device"]["identifiers"] == ["paneld_lobby"] and "platform" not in memc
    assert (memc["unique_id"], memc["command_topic"], memc["availability_topic"]) == (
        "paneld_lobby_memc", "paneld/lobby/set/memc", "paneld/lobby/availability")
    reconfigure(FEW_WIRES)
    wait_removal("homeassistant/select/lobby/memc/config")
    daemon.stop()
    harness.run(harness.PANELCTL, "fleet", "forget", "--id", "lobby",
                "--broker", f"mqtt://{HOST}:{broker.port}")
    wait_removal("homeassistant/light/lobby/light/config")
