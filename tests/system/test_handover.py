"""What a successor takes up from the descriptor store. The lines themselves need tests/vm."""
from daemon import QUICK
from sensors import Sensors


def test_settings_and_a_schedule_that_never_reached_the_disk(make_daemon):
    daemon = make_daemon(QUICK)
    (daemon.state_dir / "state.json.new").mkdir()
    daemon.rpc.call("schedule.set", schedule=["daily on"])
    daemon.rpc.set(brightness=42, wait=False)
    rpc = daemon.crash().rpc
    assert rpc.call("schedule.get")["schedule"] == ["mon-sun 00:00-24:00"]
    rpc.wait_until(phase="on", brightness=42)


def test_the_pause_before_a_retry(make_daemon):
    daemon = make_daemon(QUICK + "[fault]\nbackoff = 1h\n")
    daemon.rpc.inject("status", 0)
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_until(phase="off", inverter="fault")
    status = daemon.crash().rpc.status()
    assert (status["decided_by"], status["phase"], status["inverter"]) == ("fault", "off", "fault")


def test_a_stagger(make_daemon):
    daemon = make_daemon(QUICK + "[panel]\nid = lobby\n")
    assert daemon.rpc.set(power="on", stagger=3600, wait=False)["step"] == "stagger"
    assert daemon.crash().rpc.status()["step"] == "stagger"


def test_the_cap_and_the_brightness_that_failed_sensors_last_gave(make_daemon, folder):
    sensors = Sensors(folder, ambient=49900, light=5000)
    daemon = make_daemon(QUICK + "[light]\nsmoothing = 0s\n" + sensors.section)
    daemon.rpc.wait_until(brightness_cap=30, lux=5000)
    sensors.write(light=1)
    daemon.rpc.wait_until(brightness=10)
    sensors.write(ambient="", light="")
    rpc = daemon.crash().rpc
    status = rpc.wait_until(lambda status: status["sensor_error"])
    assert (status["brightness_cap"], status["brightness"]) == (30, 10)


def test_the_pause_after_a_loss_of_video(make_daemon):
    daemon = make_daemon(QUICK + "[fault]\nbackoff = 1h\n", model="V580DK1-KS1")
    daemon.rpc.set(power="on")
    daemon.rpc.inject("lockn", 1)
    daemon.rpc.wait_until(video="invalid")
    daemon.rpc.inject("lockn", None)
    daemon.rpc.wait_until(step="backoff", video="valid")
    daemon.crash().rpc.wait_until(step="backoff", video="valid")
    daemon.rpc.call("panel.clear_fault")
    daemon.rpc.wait_until(phase="on")
