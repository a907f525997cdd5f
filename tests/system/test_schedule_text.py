"""Opening hours as people paste them, and the location that sunrise and sunset need."""
import pytest

import harness
from broker import HOST
from daemon import QUICK
from rpc import RpcError

PASTED = (harness.ROOT / "tests/samples/schedules.txt").read_text().splitlines()
WEEK = "tue-fri 07:30-19:00"
# For each line there: the schedule, or a part of the refusal.
RESULTS = ["am or pm", [WEEK], [WEEK, "sat 10:00-15:00"], "PH", [WEEK], ["tue 07:30-19:00"],
           ["tue 07:30-19:00"], ["tue 10:00-14:00", "tue 16:00-19:00"], ["tue 10:00-19:00"],
           [WEEK], [WEEK], ["mon-sun 08:00-18:00"], ["mon-sun 00:00-24:00"]]
SCHEDULE = QUICK + "[schedule]\n"
BERLIN = "latitude = 52.52\nlongitude = 13.40\n"


def lines(daemon):
    return daemon.rpc.call("schedule.get")["schedule"]


def reload(daemon, config):
    daemon.write_config(config)
    daemon.rpc.call("panel.reload")


@pytest.mark.parametrize("line, result", zip(PASTED, RESULTS, strict=True))
def test_a_pasted_line_is_read_alike_everywhere(make_daemon, line, result):
    daemon = make_daemon(QUICK)
    done = daemon.panelctl("schedule", "set", line)
    daemon.write_config(f"{SCHEDULE}{line}\n")
    if isinstance(result, str):
        for refused in (done, daemon.run("--check")):
            assert refused.returncode != 0 and result in refused.stderr
        assert lines(daemon) == []
        return
    assert done.returncode == 0 and lines(daemon) == result
    assert lines(daemon.restart()) == result
    assert daemon.rpc.call("schedule.set", schedule=None)["schedule"] == result


def test_one_text_may_hold_several_lines(make_daemon):
    text = "Monday\t9 AM–5 PM\r\n\r\nTuesday\tClosed\n"
    assert make_daemon(QUICK).rpc.call("schedule.set", schedule=[text])["schedule"] == [
        "mon 09:00-17:00", "tue off"]


def test_a_rule_may_go_on_over_several_lines(make_daemon):
    daemon = make_daemon(QUICK)
    split = ["mon 11:30-14:30", "mon 17:00-22:00"]
    for text, result in [
            ("Monday\n9 AM–5 PM\nTuesday\nClosed\nWednesday:\n\nOpen 24 hours\n",
             ["mon 09:00-17:00", "tue off", "wed 00:00-24:00"]),
            ("Monday\t11:30 AM–2:30 PM\n5–10 PM\nTuesday\tClosed", [*split, "tue off"]),
            ("Opening Hours\r\nMonday\r\n11:30 AM–2:30 PM,\r\n\u00a0\r\n5–10 PM", split),
            (f"Hours:\n{WEEK}", [WEEK]), ("Hours:\n9am-5pm", ["mon-sun 09:00-17:00"])]:
        assert daemon.rpc.call("schedule.set", schedule=[text])["schedule"] == result


def test_a_refusal_names_the_line_of_a_text(make_daemon):
    daemon = make_daemon(QUICK)
    for texts, cause in [
            (["Hours:\r\n\r\nMonday\r\n9-5"], "line 4: .*ambiguous"),
            (["Monday\n11:00 AM - 02:30 PM\n06:00 - 11:00 PM\nTuesday off"], "line 3: .*am or pm"),
            (["mon on\ntue on\n", "wed on\nPH off"], "line 4: .*public holidays"),
            (["mon on\nApr-Oct\n\ntue on\nwed on"], "line 2: there is no time"),
            (["mon on\nTuesday\n"], "line 2: there is no time"),
            (["Monday closed\n5-10 PM"], "line 2: the days are missing"),
            (["mon on", "5-10 PM"], "line 2: the days are missing"),
            (["Summer hours:\nmon on"], "line 1: .*no day"),
            (["mon on\nOffice hours\ntue on"], "line 2: .*no day"),
            (["Hours:"], "line 1: .*no day"), (["\n"], "line 1: .*no day"),
            (["mon" + "\n09:00-10:00" * 30], "limit of 255")]:
        with pytest.raises(RpcError, match=cause):
            daemon.rpc.call("schedule.set", schedule=texts)
    assert lines(daemon) == []


def test_a_real_comment_stays_a_comment(make_daemon):
    daemon = make_daemon(QUICK)
    for comment in (" ; weekdays", "; the usual hours", ";", " # was 08:00-18:00", " # 8am-6pm",
                    " ; was 08:00-18:00", " ; closed on Sundays", "; closed for Christmas",
                    " ; Saturday market", " ; Dec 24-26", "; since 2026-05-01",
                    " # old hours; sat 10:00-15:00", " ; Monday is the day off", " ; 2nd floor",
                    " # Sunday closed", " # Saturday, closed", " # Mon-Fri 8am-6pm",
                    " ; note # Sa 10:00-15:00", ";# Sa 10:00-15:00", "; Saturday market"):
        reload(daemon, f"{SCHEDULE}{WEEK}{comment}\n")
        assert lines(daemon) == [WEEK], comment


def test_more_rules_are_read_up_to_a_comment(make_daemon):
    daemon = make_daemon(QUICK)
    for line in (f"{WEEK};Sa 10:00-15:00;Dec 25 off", f"{WEEK}; Sa 10am-3pm; Dec 25 closed ; Xmas",
                 f"{WEEK}; Sa 10:00-15:00; Dec 25 off; agreed with Ann # in May",
                 f'"{WEEK} ; Sa 10:00-15:00 ; Dec 25 off" # quoted',
                 "tue-fri = 07:30-19:00; Sa 10:00-15:00; Dec 25 off;",
                 f"opening_hours={WEEK}; Sa 10:00-15:00; Dec 25 off"):
        reload(daemon, f"{SCHEDULE}{line}\n")
        assert lines(daemon) == [WEEK, "sat 10:00-15:00", "dec 25 off"], line


def test_what_could_be_more_of_a_value_is_never_dropped(make_daemon):
    daemon = make_daemon(QUICK)
    for rest, cause in [
            (" ; Sa 10:00-15:00", "unclear"), (" ; Sa dawn-dusk", "unclear"),
            ("; Sa dawn-dusk", "twilight"), ("; Sa 9a-1p", "ambiguous"),
            ("; Sa 9 bis 13", "ambiguous"), ("; Sa noon", "no end"),
            ("; Christmas Day closed", "no day"), ("; Boxing Day: Closed; note", "no day"),
            (" ; PH off", "unclear"), (" ; 20:00-22:00", "unclear"), (" ; Sa 10-15", "unclear"),
            (" ; note ; Sunday closed", "unclear"), (" ; So 10:00-15:00", "unclear"),
            ("; Samstag 10:00-15:00", "no day"), ("; Sa 10-15", "ambiguous"),
            ("; Su[1] off", "nth weekday"), ("; Sa 18:00+", "end open"),
            ("; Sa sunrise-sunset", "latitude"), ("; closed Sundays", "write them first"),
            ('; "by appointment"', "a comment"), ("; Sa 24h; PH off", "PH"),
            ("; Sat 10am", "no end"), ("; Satruday off", "no day"),
            ("; was 08:00-18:00", "put a space before"),
            ("\n[mqtt]\ngroups = north; south", "unclear"),
            ("\n[light]\ncurve = 5:10, 100:40; 500:70", "unclear"),
            ("\n[sensors]\npresence = GPIO4; active-low", "unclear")]:
        with pytest.raises(RpcError, match=cause):
            reload(daemon, f"{SCHEDULE}{WEEK}{rest}\n")
    assert lines(daemon) == []


@pytest.mark.parametrize("keys, cause", [
    ("", "latitude = "), ("latitude = 52.52", "add its longitude"),
    ("latitude = 91\nlongitude = 0", "-90"), ("latitude = 52,52\nlongitude = 13", "a point"),
    ("latitude = 13 E\nlongitude = 52 N", "will not do"), ("lat = 52", "latitude = ")])
def test_a_config_with_the_sun_needs_a_location(make_daemon, keys, cause):
    done = make_daemon(f"{SCHEDULE}{keys}\ndaily sunrise-sunset\n", start=False).run("--check")
    assert done.returncode == 1 and cause in done.stderr


def test_a_location_may_have_letters(make_daemon):
    def upcoming(keys):
        reload(daemon, f"{SCHEDULE}daily sunrise-sunset\n{keys}")
        return {change["time"] for change in daemon.rpc.call("schedule.get")["upcoming"]}

    daemon = make_daemon(QUICK)
    signed = upcoming("latitude = -33.45\nlongitude = -70.67\n")
    assert len(signed & upcoming("latitude = 33.45° S\nlongitude = 70.67W\n")) >= 15
    assert not signed & upcoming("latitude = 33.45° N\nlongitude = 70.67 E\n")


def test_a_stored_schedule_and_its_location(make_daemon):
    text = ["Mo-Sa sunset-30min to 23:00 40%; Dec 24-Jan 02 off"]
    stored = ["mon-sat (sunset-00:30)-23:00 40%", "dec 24-jan 02 off"]
    daemon = make_daemon(QUICK)
    with pytest.raises(RpcError, match="latitude"):
        daemon.rpc.call("schedule.set", schedule=text)
    reload(daemon, SCHEDULE + BERLIN)
    assert daemon.rpc.call("schedule.set", schedule=text)["upcoming"]
    assert lines(daemon.crash()) == stored
    with pytest.raises(RpcError, match="keep latitude and longitude"):
        reload(daemon, QUICK)
    assert daemon.rpc.status()["schedule"] == "active"

    status = daemon.restart().rpc.status()
    assert (status["schedule"], status["next_change"]) == ("no_location", None)
    assert status["problem"]["code"] == "location" and lines(daemon) == stored
    assert "has latitude and longitude" in daemon.panelctl("schedule").stdout
    reload(daemon, SCHEDULE + BERLIN)
    daemon.rpc.wait_until(schedule="active", problem=None)


def test_a_fleet_and_its_orders(make_daemon, broker):
    def fleet(*words):
        return harness.run(harness.PANELCTL, "fleet", "schedule", *words,
                           "--broker", f"mqtt://{HOST}:{broker.port}")

    observer = broker.observe()
    daemon = make_daemon(QUICK + "[panel]\nid = a\n" + broker.section)
    observer.wait_text("paneld/a/availability", "online")
    for keep in ([], ["--keep"]):
        daemon.rpc.call("schedule.set", schedule=[])
        assert fleet("set", PASTED[2], "--all", *keep).returncode == 0
        assert lines(daemon) == RESULTS[2]
    observer.publish("paneld/a/desired", {"revision": "1", "settings": {"brightness": 7},
                                          "schedule": ["sunset-sunrise"]}, retain=True)
    status = daemon.rpc.wait_until(lambda status: "latitude" in str(status["problem"]))
    assert status["brightness"] != 7 and lines(daemon) == RESULTS[2]
