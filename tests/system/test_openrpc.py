"""protocol/openrpc.json is what the daemon serves, and what it does."""
import copy
import json
import re

import jsonschema
import pytest

import harness
from daemon import QUICK
from facts import MODULES
from rpc import RpcError

DOCUMENT = json.loads((harness.ROOT / "protocol/openrpc.json").read_text())
METHODS = {method["name"]: method for method in DOCUMENT["methods"]}
SCHEMAS = DOCUMENT["components"]["schemas"]
MODELINE = "148.5 1920 2008 2052 2200 1080 1084 1089 1125"

CALLS = {
    "panel.set": [{"power": "on", "brightness": 40, "transition": 0.1, "stagger": 0, "wait": True}],
    "schedule.set": [{"schedule": ["daily 08:00-20:00 40%"]}, {"schedule": None}],
    "video.check": [{"modeline": MODELINE}, {"frame_rate": 60}, {"frame_rate": 120}],
    "sim.inject": [{"signal": "status", "value": None}, {"signal": "err", "value": None}],
}


def closed(schema):
    """The document lets later releases add keys; today's daemon must send none beyond it."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    extra = {"additionalProperties": False} if "required" in schema else {}
    return {key: closed(value) for key, value in schema.items()} | extra


def validator(schema):
    return jsonschema.Draft7Validator(closed(schema) | {"components": {"schemas": closed(SCHEMAS)}})


def test_discover_returns_the_file(rpc):
    assert rpc.call("rpc.discover") == DOCUMENT
    assert DOCUMENT["info"]["version"] == rpc.call("panel.info")["version"]


def test_it_lists_every_method_and_no_other(rpc):
    with pytest.raises(RpcError) as refusal:
        rpc.call("nothing")
    assert set(re.findall(r"\w+\.\w+", refusal.value.message)) == set(METHODS)


def test_its_schemas_are_well_formed():
    for method in METHODS.values():
        for descriptor in *method["params"], method["result"]:
            jsonschema.Draft7Validator.check_schema(descriptor["schema"])
    for schema in SCHEMAS.values():
        jsonschema.Draft7Validator.check_schema(schema)
    for reference in re.findall(r'"\$ref": "#/components/(\w+)/(\w+)"', json.dumps(DOCUMENT)):
        assert reference[1] in DOCUMENT["components"][reference[0]]


@pytest.mark.parametrize("model", MODULES)
def test_real_replies_fit_it(make_daemon, model):
    rpc = make_daemon(QUICK, model=model).rpc
    for name, method in METHODS.items():
        declared = {DOCUMENT["components"]["errors"][error["$ref"].split("/")[-1]]["code"]
                    for error in method.get("errors", [])}
        # These need a certain wiring.
        answered = name in ("panel.auto_blank", "video.attach", "video.confirm")
        for params in CALLS.get(name, [{}]):
            schemas = {param["name"]: param["schema"] for param in method["params"]}
            for key, value in params.items():
                validator(schemas[key]).validate(value)
            try:
                validator(method["result"]["schema"]).validate(rpc.call(name, **params))
                answered = True
            except RpcError as error:
                assert error.code in declared | {-32602}
        assert answered, name


def test_the_replies_to_a_video_switch_fit_it(make_daemon):
    rpc = make_daemon("[wiring]\nvideo = command\n", model="generic").rpc
    for name, params in ("video.attach", {}), ("video.confirm", {"id": 0, "was_on": True}):
        validator(METHODS[name]["result"]["schema"]).validate(rpc.call(name, **params))


def test_notifications_fit_it(make_daemon):
    rpc = make_daemon(QUICK + "[fault]\nretries = 0\n").rpc
    rpc.subscribe()
    rpc.inject("status", 0)
    rpc.set(power="on", wait=False)
    validator(SCHEMAS["Event"]).validate(rpc.wait_event("latched"))
    validator(SCHEMAS["Status"]).validate(rpc.wait_until(phase="fault", faults=1))


def test_its_settings_are_those_of_the_table(make_daemon):
    offered = {}
    for model in MODULES:
        offered |= make_daemon(model=model).rpc.call("panel.info")["settings"]
    params = {param["name"] for param in METHODS["panel.set"]["params"]}
    assert params - {"transition", "stagger", "for", "wait"} == set(offered)
    for key, setting in offered.items():
        merged = copy.deepcopy(SCHEMAS[key])
        for part in merged.pop("oneOf", []):
            merged |= part
        assert merged.get("enum") == setting.get("values")
        assert (merged.get("minimum"), merged.get("maximum")) == (setting.get("min"),
                                                                  setting.get("max"))
        assert (merged.get("type") == "boolean") == (setting["type"] == "boolean")
