"""Why a screen is dark: in the status, in a fleet and in Home Assistant."""
import json

import harness
from broker import HOST
from daemon import QUICK
from home_assistant import HomeAssistant
from sensors import Sensors


def wait_problem(rpc, code, words):
    return rpc.wait_until(lambda status: status["problem"] and status["problem"]["code"] == code
                          and words in status["problem"]["message"])


def test_the_worst_problem_is_named(make_daemon, folder):
    sensors = Sensors(folder, ambient=25000, light=100)
    rpc = make_daemon(QUICK + sensors.section + "[fault]\nretries = 0\n").rpc
    assert rpc.set(power="on")["problem"] is None
    sensors.write(light="nan")
    wait_problem(rpc, "sensor", "no number")
    sensors.write(ambient=49000)
    assert wait_problem(rpc, "heat", "capped")["state"] == "ON"
    rpc.inject("status", 0)
    wait_problem(rpc, "inverter", "status is low")
    rpc.wait_until(phase="fault")
    sensors.write(ambient=60000)
    assert rpc.wait_until(heat="shutdown")["problem"]["code"] == "inverter"
    rpc.inject("status", None)
    rpc.call("panel.clear_fault")
    assert wait_problem(rpc, "heat", "cooled")["state"] == "OFF"
    sensors.write(ambient=25000, light=100)
    rpc.wait_until(problem=None, state="ON", phase="on")


def test_an_overheated_screen_says_so_everywhere(make_daemon, broker, folder):
    def fleet(*words):
        return harness.run(harness.PANELCTL, "fleet", *words,
                           "--broker", f"mqtt://{HOST}:{broker.port}")

    home, sensors = HomeAssistant(broker), Sensors(folder, ambient=25000)
    daemon = make_daemon(QUICK + "[panel]\nid = a\n" + sensors.section + broker.section)
    home.wait_value("problem_message", "OK")
    daemon.rpc.set(power="on")
    sensors.write(ambient=60000)
    home.wait(lambda: "cooled" in home.entities["problem_message"].value)
    home.wait_value("problem", "ON")
    home.wait_value("light", ("OFF", 100))
    assert "cooled" in daemon.panelctl("status").stdout

    row = fleet("list").stdout.splitlines()[1]
    assert "overheated" in row and "heat: a temperature" in row
    done = fleet("set", "--all", "power=on", "brightness=20", "--json")
    outcomes = json.loads(done.stdout)
    assert done.returncode == 1 and not outcomes["refused"] and outcomes["held"][0]["id"] == "a"
    sensors.write(ambient=25000)
    daemon.rpc.wait_until(phase="on", brightness=20)
