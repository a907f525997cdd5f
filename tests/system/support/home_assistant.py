"""Plays Home Assistant's part, knowing a device only from its discovery message.

It is stricter than the original, which drops a component's unknown keys without a word.
"""
import json
import queue
import re
import time

import jinja2.sandbox

from harness import TIMEOUT_S

ROOT_KEYS = {"device", "origin", "components", "availability_topic", "state_topic",
             "command_topic", "qos", "encoding"}
DEVICE_KEYS = {"identifiers", "name", "manufacturer", "model", "model_id", "hw_version",
               "sw_version", "serial_number", "suggested_area", "configuration_url"}
COMMON_KEYS = {"platform", "unique_id", "name", "icon", "entity_category", "enabled_by_default"}
READS = {"state_topic", "value_template"}

# Of each platform, the keys that it needs here and the others that this file understands.
PLATFORMS = {
    "light": ({"schema", "state_topic", "command_topic", "supported_color_modes"},
              {"brightness", "brightness_scale", "transition", "flash"}),
    "switch": (READS | {"command_topic"}, set()),
    "select": (READS | {"command_topic", "options"}, set()),
    "number": (READS | {"command_topic", "min", "max"}, {"step", "mode", "unit_of_measurement"}),
    "text": (READS | {"command_topic"}, set()),
    "button": ({"command_topic", "payload_press"}, set()),
    "event": (READS | {"event_types"}, set()),
    "binary_sensor": (READS, {"device_class"}),
    "sensor": (READS, {"device_class", "state_class", "unit_of_measurement", "options",
                       "suggested_display_precision"}),
}
BINARY_CLASSES = {None, "problem", "heat", "light", "power", "running", "connectivity"}
TOTALS = {None, "total", "total_increasing"}
LEVELS = {None, "measurement"}

# A sensor's device class: its units, and its state classes.
SENSOR_CLASSES = {
    "duration": ({"d", "h", "min", "s", "ms"}, TOTALS | LEVELS),
    "energy": ({"Wh", "kWh", "MWh"}, TOTALS),
    "power": ({"mW", "W", "kW"}, LEVELS),
    "temperature": ({"°C", "°F", "K"}, LEVELS),
    "illuminance": ({"lx"}, LEVELS),
    "enum": ({None}, {None}),
    "timestamp": ({None}, {None}),
}
MAX_STATE_LENGTH = 255

# A key that the state lacks is an error here, not an empty text.
JINJA = jinja2.sandbox.ImmutableSandboxedEnvironment(undefined=jinja2.StrictUndefined)


def check_sensor(config):
    kind = config.get("device_class")
    assert ("options" in config) == (kind == "enum"), config
    assert config.get("state_class") in TOTALS | LEVELS, config
    if kind:
        units, state_classes = SENSOR_CLASSES[kind]
        assert config.get("unit_of_measurement") in units, config
        assert config.get("state_class") in state_classes, config


def check_component(config):
    platform = config["platform"]
    needed, optional = PLATFORMS[platform]
    assert needed | {"unique_id"} <= set(config) <= needed | optional | COMMON_KEYS, config
    assert config.get("entity_category") in (
        None, "diagnostic", None if platform.endswith("sensor") else "config"), config
    assert re.fullmatch(r"mdi:[a-z0-9-]+", config.get("icon", "mdi:x")), config
    assert not re.search("[+#]", config.get("command_topic", "")), config
    assert all(option.lower() != "none" for option in config.get("options", [])), config
    if platform == "sensor":
        check_sensor(config)
    elif platform == "binary_sensor":
        assert config.get("device_class") in BINARY_CLASSES, config
    elif platform == "number":
        assert config["min"] < config["max"] and config.get("step", 1) >= 0.001, config
    elif platform == "light":
        assert config["schema"] == "json" and config["flash"] is False, config
        assert config["supported_color_modes"] in (["brightness"], ["onoff"]), config


def check_message(message):
    assert {"device", "origin", "components"} <= set(message) <= ROOT_KEYS, message
    assert set(message["device"]) <= DEVICE_KEYS and message["device"]["identifiers"], message
    assert {"name"} <= set(message["origin"]) <= {"name", "sw_version", "support_url"}, message
    assert message.get("qos", 0) in (0, 1, 2)
    present = [config for config in message["components"].values() if set(config) != {"platform"}]
    for config in present:
        check_component(config)
    for key in ("unique_id", "name"):
        assert len({config[key] for config in present}) == len(present), f"{key} is repeated"


class Entity:
    """`value` is None while unknown. A light's is (ON or OFF, brightness on its own scale)."""

    def __init__(self, config):
        self.config, self.platform, self.value = config, config["platform"], None
        self.problem = None
        self.template = JINJA.from_string(config.get("value_template", ""))

    def read(self, payload):
        state = json.loads(payload)
        if self.platform == "light":
            self.value = self._read_light(state)
            return
        try:
            text = self.template.render(value=payload, value_json=state).strip()
        except (jinja2.UndefinedError, TypeError) as error:
            # A state without the key may arrive just ahead of the entity's removal.
            self.value, self.problem = None, error
            return
        self.problem = None
        if self.platform == "event":
            self.value = json.loads(text)
            assert self.value["event_type"] in self.config["event_types"], text
            return
        assert 0 < len(text) <= MAX_STATE_LENGTH, (self.config, text)
        self.value = None if text == "None" else self._read_text(text)

    def _read_light(self, state):
        dims = self.config["supported_color_modes"] == ["brightness"]
        assert state["state"] in ("ON", "OFF") and "color_mode" not in state, state
        assert not dims or 1 <= state["brightness"] <= self.config["brightness_scale"], state
        return state["state"], state["brightness"] if dims else None

    def _read_text(self, text):
        config = self.config
        if self.platform in ("switch", "binary_sensor"):
            assert text in ("ON", "OFF"), (config, text)
        elif "options" in config:
            assert text in config["options"], (config, text)
        elif self.platform == "number":
            assert config["min"] <= float(text) <= config["max"], (config, text)
            return float(text)
        elif {"state_class", "unit_of_measurement"} & set(config):
            if config.get("state_class") == "total_increasing":
                assert float(text) >= (self.value or 0), (config, text)
            return float(text)
        return text


class HomeAssistant:
    """Follows one device. Every message that passes is checked, whatever is being waited for."""

    def __init__(self, broker, prefix="homeassistant"):
        self.prefix = prefix
        self.observer = broker.observe()
        self.message = None
        self.announcements = 0
        self.entities = {}
        self.latest = {}

    @property
    def available(self):
        return self.message and self.latest.get(self.message["availability_topic"]) == "online"

    def wait(self, condition):
        deadline = time.monotonic() + TIMEOUT_S
        while not condition():
            try:
                self._take(self.observer.arrivals.get(timeout=max(0, deadline - time.monotonic())))
            except queue.Empty:
                raise AssertionError(f"timed out with {self.latest}") from None
        assert not {name: each.problem for name, each in self.entities.items() if each.problem}
        return self

    def wait_value(self, name, value):
        self.wait(lambda: name in self.entities and self.entities[name].value == value)

    def send(self, name, payload):
        self.observer.publish(self.entities[name].config["command_topic"], payload)

    def _take(self, message):
        payload = self.latest[message.topic] = message.payload.decode()
        if message.topic.startswith(f"{self.prefix}/device/"):
            assert re.fullmatch(rf"{self.prefix}/device/[a-zA-Z0-9_-]+/config", message.topic)
            self._discover(payload)
        for entity in self.entities.values():
            if entity.config.get("state_topic") == message.topic:
                entity.read(payload)

    def _discover(self, payload):
        """A component that is merely left out stays."""
        self.announcements += 1
        if not payload:
            self.message, self.entities = None, {}
            return
        self.message = json.loads(payload)
        check_message(self.message)
        for name, config in self.message["components"].items():
            old = self.entities.pop(name, None)
            assert not old or old.platform == config["platform"], config
            if len(config) > 1:
                self.entities[name] = Entity(config)
                if config.get("state_topic") in self.latest:
                    self.entities[name].read(self.latest[config["state_topic"]])
