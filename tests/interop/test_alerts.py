"""The shipped alert rules, judged by promtool on metrics that panelctl really prints."""
import contextlib
import json
import subprocess

import harness
from broker import HOST, Broker
from daemon import QUICK, Daemon
from sensors import Sensors

RULES = harness.ROOT / "config/paneld-alerts.yml"
WORN = {"format": 1, "settings": {}, "fault": None, "usage": {
    "backlight_us": 46_000 * 3600 * 10**6, "unrested_us": 0, "lamp_starts": 0, "power_cycles": 0,
    "faults": 0}}


def fleet_metrics(folder):
    with contextlib.ExitStack() as stack:
        broker = Broker(folder / "broker")
        stack.callback(broker.close)
        observer = broker.start().observe()
        panels = {}
        for id in "well", "gone", "broken", "hot", "worn":
            more = Sensors(folder, ambient=60000).section if id == "hot" else ""
            panels[id] = Daemon(folder / id, f"{QUICK}[panel]\nid = {id}\n[fault]\nretries = 0\n"
                                             f"{broker.section}{more}")
            stack.callback(panels[id].close)
            if id == "worn":
                (panels[id].state_dir / "state.json").write_text(json.dumps(WORN))
            panels[id].start()
            observer.wait_text(f"paneld/{id}/availability", "online")
        panels["gone"].kill()
        panels["broken"].rpc.inject("status", 0)
        panels["broken"].rpc.set(power="on", wait=False)
        observer.wait_text("paneld/gone/availability", "offline")
        observer.wait_json("paneld/broken/state", phase="fault")
        observer.wait_json("paneld/hot/state", heat="shutdown")
        return harness.run(harness.PANELCTL, "fleet", "metrics",
                           "--broker", f"mqtt://{HOST}:{broker.port}").stdout


def test_each_rule_fires_for_its_panel_and_no_other(folder):
    metrics = fleet_metrics(folder)
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
    samples = [line.rsplit(" ", 1) for line in metrics.splitlines() if line[0] != "#"]
    firing = 'count by (alertname, id) (ALERTS{alertstate="firing"})'
    expected = {"PanelUnreachable": "gone", "PanelFault": "broken", "PanelOverheated": "hot",
                "PanelLampWorn": "worn"}
    (folder / "test.yml").write_text(json.dumps({"rule_files": [str(RULES)], "tests": [{
        "interval": "1m",
        "input_series": [{"series": series, "values": f"{value}+0x10"}
                         for series, value in samples],
        "promql_expr_test": [{"expr": firing, "eval_time": "8m", "exp_samples": [
            {"labels": f'{{alertname="{name}",id="{id}"}}', "value": 1}
            for name, id in expected.items()]}]}]}))
    subprocess.run(["promtool", "test", "rules", folder / "test.yml"], check=True)
