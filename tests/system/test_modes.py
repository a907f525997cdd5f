"""check-mode reads modes as other tools write them. Every input here is in a tool's own layout."""
import json
import os
import struct
import shlex
import subprocess

import pytest

import harness
from wirings import LH9

SAMPLES = harness.ROOT / "tests/samples/modes"
TEXTS = {path.stem: path.read_text() for path in sorted(SAMPLES.glob("*.txt"))}
EDID = (SAMPLES / "edid.bin").read_bytes()
NODE = TEXTS["panel-timing"]
OK = "ok: 60.00 Hz, within all limits\n"

# The samples' mode, and CTA-861's VIC 16 and VIC 5.
TIMINGS = "1920 1984 2032 2200 1080 1085 1090 1120"
LOBBY = f"147.840 {TIMINGS}"
CEA = "148.500 1920 2008 2052 2200 1080 1084 1089 1125"
CEA_I = "1920 2008 2052 2200 1080 1084 1094 1125"

VIC_16 = "VIC  16:  1920x1080   60.000000 Hz  16:9     67.500 kHz    148.500000 MHz\n"
VIC_5 = "VIC   5:  1920x1080i  60.000000 Hz  16:9     33.750 kHz     74.250000 MHz\n"
OLD_DTD = """Detailed mode: Clock 147.840 MHz, 1018 mm x 573 mm
               1920 1984 2032 2200 hborder 0
               1080 1085 1090 1120 vborder 0
               +hsync +vsync
"""
PLAIN_XRANDR = """Screen 0: minimum 320 x 200, current 1920 x 1080, maximum 16384 x 16384
HDMI-1 connected primary 1920x1080+0+0 (normal left inverted right x axis y axis) 1018mm x 573mm
   1920x1080     60.00*+  50.00    59.94
   1280x720      60.00
"""
MODETEST_HEADING = """Connectors:
id\tencoder\tstatus\t\tname\t\tsize (mm)\tmodes\tencoders
135\t134\tconnected\tHDMI-A-1       \t1020x570\t\t2\t134
  modes:
\tindex name refresh (Hz) hdisp hss hse htot vdisp vss vse vtot
"""


def check_mode(*args, **options):
    return harness.run(harness.PANELCTL, "check-mode", "--model", LH9, "--profile-dir",
                       harness.PROFILE_DIR, *args, **options)


@pytest.fixture
def check(folder):
    def run(content, *args):
        (folder / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return check_mode(*args, folder / "input")
    return run


def timings(report):
    return report["modeline"] and report["modeline"].split(None, 2)[2]


def hex_lines(data, prefix="\t\t"):
    return "".join(f"{prefix}{data[at:at + 16].hex()}\n" for at in range(0, len(data), 16))


def block(data):
    data = bytes(data[:127]).ljust(127, b"\0")
    return data + bytes([-sum(data) % 256])


def edid(*extensions, changes=None):
    base = bytearray(EDID)
    base[126] = len(extensions)
    for at, data in (changes or {}).items():
        base[at:at + len(data)] = data
    return b"".join(map(block, [base, *extensions]))


def cta(data_blocks, descriptors=b""):
    return bytes([2, 3, 4 + len(data_blocks), 0]) + data_blocks + descriptors


@pytest.mark.parametrize("way", ["text", "words", "file", "dash", "pipe"])
@pytest.mark.parametrize("name", TEXTS)
def test_each_sample_in_each_way(name, way):
    text = TEXTS[name]
    args = {"text": [text], "words": ["--", *text.split()], "file": [SAMPLES / f"{name}.txt"],
            "dash": ["-"], "pipe": []}[way]
    done = check_mode(*args, input=text if way in ("dash", "pipe") else "")
    assert (done.returncode, done.stdout, done.stderr) == (0, OK, "")


def test_an_xrandr_command_needs_no_quotes():
    done = check_mode(*shlex.split(TEXTS["newmode"]), "--json")
    assert (done.returncode, done.stdout) == (0, check_mode(TEXTS["newmode"], "--json").stdout)


def test_a_binary_edid_in_each_way():
    assert check_mode(SAMPLES / "edid.bin").stdout == OK
    assert check_mode(EDID.hex()).stdout == OK
    for args in ["-"], []:
        with open(SAMPLES / "edid.bin", "rb") as file:
            assert check_mode(*args, stdin=file).stdout == OK


def test_a_file_that_reports_no_size():
    reader, writer = os.pipe()
    os.write(writer, EDID)
    os.close(writer)
    with open(reader, "rb"):
        assert check_mode(f"/dev/fd/{reader}", pass_fds=[reader]).stdout == OK


PASTES = {
    "plain": lambda text: text,
    "windows": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "utf-16": lambda text: text.encode("utf-16"),
    "reply": lambda text: "Is this modeline right?\n" + "".join(
        f"> >   {line}\n" for line in text.splitlines()) + "\nThanks\n",
    "forum": lambda text: f"[code]{text}[/code]".replace("  ", "\u00a0 ").replace("--", "\u2013")
    .replace('"', "\u201c", 1).replace('"', "\u201d", 1),
    "markdown": lambda text: f"## Log\n```\n{text}```\n",
    "html": lambda text: text.replace('"', "&quot;").replace("<", "&lt;").replace(">", "&gt;"),
    "wrapped": lambda text: text.replace(" 2032 ", "\n2032 "),
    "twice": lambda text: text + text,
}


@pytest.mark.parametrize("paste", PASTES)
def test_pasted_samples_keep_every_number(check, paste):
    for name, text in TEXTS.items():
        done = check(PASTES[paste](text), "--json")
        # fbset gives the period: 6764 ps.
        expected = f"147.842 {TIMINGS}" if name == "fbset" else LOBBY
        assert done.returncode == 0 and timings(json.loads(done.stdout)) == expected, name


@pytest.mark.parametrize("name", TEXTS)
def test_a_cut_sample_never_gives_another_mode(check, name):
    text = TEXTS[name]
    whole = json.loads(check(text, "--json").stdout)
    # Each cut takes the last digit from a number.
    for end in range(1, len(text) - 1):
        if text[end - 1:end + 1].isdigit() and not text[end + 1].isdigit():
            done = check(text[:end], "--json")
            if done.stdout:
                assert json.loads(done.stdout) in (
                    whole, {**whole, "modeline": None, "panel_timing": None}), text[:end]
            else:
                assert done.returncode == 1 and done.stderr


@pytest.mark.parametrize("text, expected", [
    (f'  # 1920x1080 @ 60.00 Hz (GTF)\n  Modeline "a b"  {CEA}  -HSync +Vsync\n\n', CEA),
    (f'Section "Monitor"\n #Modeline "old" {LOBBY}\n Modeline "a" {CEA} "+hsync"\nEndSection', CEA),
    (f"$ xrandr --newmode 1080 {CEA} +hsync && xrandr --addmode HDMI-1 1080", CEA),
    (f'[drm] Modeline "1920x1080": 60 148500 {CEA[8:]} 0x48 0x5', CEA),
    (f'[drm] Modeline 0:"1920x1080" 0 148500 {CEA[8:]} 0x48 0x5', CEA),
    (f"  1920x1080 60 {TIMINGS} 147840 flags: phsync, pvsync; type: driver", LOBBY),
    (f"  1920x1080 60 {TIMINGS} flags: phsync, pvsync; type: driver", LOBBY),
    (f"{MODETEST_HEADING}  1920x1080 60 {TIMINGS}\n{MODETEST_HEADING}", LOBBY),
    (f"{TEXTS['modetest']}CRTCs:\n  #0  -nan 0 0 0 0 0 0 0 0 0 flags: ; type: \n", LOBBY),
    (f"  #0  60.00 {CEA[8:]} 148500 flags: phsync, pvsync; type: ", CEA),
    (f"   60 {CEA[8:]} 148500 flags: phsync, pvsync; type: ", CEA),
    (f"[output]\nname=HDMI-A-1\nmode=148.5 {CEA[8:]} +hsync +vsync\ntransform=normal\n", CEA),
    (f"mode = 148.5 {CEA[8:]} +hsync +vsync", CEA),
    (f"#hdmi_cvt=800 480 60 6\n{TEXTS['hdmi-timings']}", LOBBY),
    (VIC_16, CEA),
    (f'{VIC_16}  Modeline "1920x1080_60.00" {CEA}  +HSync +VSync', CEA),
    ("     1920x1080   60.000 Hz  16:9    67.500 kHz 148.500 MHz (VIC  16, native)", CEA),
    ("    VIC  16 1920x1080@60Hz 16:9 (native) HorFreq: 67500 Hz Clock: 148.500 MHz", CEA),
    ("Standard timings supported:\n  1920x1080@60Hz\n", CEA),
    (TEXTS["edid-decode"].splitlines()[0], None),
    (TEXTS["edid-decode"].splitlines()[0] + "\n" + TEXTS["xorg-log"], LOBBY),
    (TEXTS["edid-decode"].replace("64 Hsync  48 Hback  168 Hpol P",
                                  "56 Hsync  48 Hback  160 Hpol P Hborder 8"), LOBBY),
    (OLD_DTD, LOBBY),
    (OLD_DTD.replace("hborder 0", "( 64  48 168)").replace("vborder 0", "(  5   5  30)"), LOBBY),
    (f"#hdmi_timings=800 0 1 1 1\nhdmi_mode=87\ndpi{TEXTS['hdmi-timings'][4:]}", LOBBY),
    (TEXTS["hdmi-timings"].replace("=", ":1="), LOBBY),
    ("vcgencmd " + TEXTS["hdmi-timings"].replace("=", " "), LOBBY),
    (NODE.replace("<64>", "<8 64 200>").replace("<48>", "<1>, <48>, <99>"), LOBBY),
    (NODE.replace("<64>;", "<64 /* } */>; // hactive = <1>;\n/* interlaced; */"), LOBBY),
    ("\n".join(reversed(NODE.splitlines()[1:-1])), LOBBY),
    (f"HDMI-1 connected\n\tEDID: \n{hex_lines(EDID)}\tBroadcast RGB: Automatic\n", LOBBY),
    (f"\tEDID: \n{hex_lines(edid(changes={35: b' '}))}{TEXTS['xrandr-verbose']}", LOBBY),
    (hex_lines(EDID, "[    21.300] (II) modeset(0): \t"), LOBBY),
    ("".join(f"{at:08x}: {EDID[at:at + 16].hex(' ', 2)}  ....\n" for at in range(0, 128, 16)),
     LOBBY),
    ("edid[] = {\n" + ", ".join(f"{byte:#04x}" for byte in EDID) + "};", LOBBY),
    ("(II) intel(0): clock: 148.5 MHz   Image Size:  1018 x 573 mm\n"
     "(II) intel(0): h_active: 1920  h_sync: 2008  h_sync_end 2052 h_blank_end 2200 h_border: 0\n"
     "(II) intel(0): v_active: 1080  v_sync: 1084  v_sync_end 1089 v_blanking: 1125 v_border: 0\n",
     CEA),
], ids=lambda value: f"{value!s:.24}".strip())
def test_other_layouts(check, text, expected):
    done = check(text, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert timings(json.loads(done.stdout)) == expected


def test_its_own_output_and_what_dtc_makes_of_it(check):
    proposal = check_mode("--rate", 50).stdout
    report = check_mode("--json", "--rate", 50).stdout
    node = proposal.split("\n", 1)[1]
    tree = f"/dts-v1/;\n/ {{ i2c {{ clock-frequency = <400000>; }}; panel {{ {node} }}; }};"
    blob = subprocess.run(["dtc", "-O", "dtb"], input=tree.encode(), check=True,
                          capture_output=True).stdout
    source = subprocess.run(["dtc", "-I", "dtb", "-O", "dts"], input=blob, check=True,
                            capture_output=True).stdout
    for content in proposal, report, source:
        assert check(content, "--json").stdout == report
    assert "dtc -O dts" in check(blob).stderr


DTD_1080I = bytes.fromhex("011d8018711c1620582c2500fa3d3200009e")


@pytest.mark.parametrize("content", [
    f'(II) modeset(0): Modeline "1920x1080i"x60.0 74.25 {CEA_I} interlace +hsync (33.8 kHz e)',
    f"  #0 1920x1080i 30.00 {CEA_I} 74250 flags: phsync, pvsync, interlace; type: driver",
    f'[drm] Modeline "1920x1080i": 60 74250 {CEA_I} 0x40 0x15',
    VIC_5,
    VIC_5 + "Hfront   88 Hsync  44 Hback  148 Hpol P\n"
    "Vfront    2 Vsync   5 Vback   15 Vpol P Vfront +0.5 Odd Field\n"
    "Vfront    2 Vsync   5 Vback   15 Vpol P Vback  +0.5 Even Field\n",
    "Detailed mode: Clock 74.250 MHz, 1018 mm x 573 mm\n1920 2008 2052 2200 hborder 0\n"
    "540  542  547  562 vborder 0\n+hsync +vsync interlaced \n",
    edid(changes={54: DTD_1080I}),
], ids=range(7))
def test_1080i_is_the_same_mode_in_each_format(check, content):
    assert check(content, "--json").stdout == check(f"74.25 {CEA_I} interlace", "--json").stdout


@pytest.mark.parametrize("name, old, new", [
    ("newmode", "+hsync", "DoubleScan +hsync"), ("newmode", "+vsync", "+vsync\nInterlace"),
    ("xorg-log", "+hsync", "vscan 2 +hsync"), ("xrandr-verbose", "*current", "Interlace"),
    ("xrandr-verbose", "*current", "DoubleScan"), ("modetest", "pvsync", "pvsync, dblscan"),
    ("fbset", "endmode", "laced true\nendmode"), ("fbset", "endmode", "double true\nendmode"),
    ("hdmi-timings", "60 0", "60 1"), ("panel-timing", "};", "interlaced;\n};"),
    ("panel-timing", "};", "doublescan;\n};")])
def test_a_mode_that_is_not_progressive_fails(check, name, old, new):
    done = check(TEXTS[name].replace(old, new))
    assert done.returncode == 1
    assert done.stdout == "- the mode is interlaced or double-scanned, and must be progressive\n"


@pytest.mark.parametrize("content, cause", [
    (PLAIN_XRANDR, "xrandr --verbose"),
    ("hdmi_mode=87\nhdmi_cvt 800 480 60 6 0 0 0", "the firmware chooses"),
    (TEXTS["newmode"].replace("+vsync", "interlase"), '"interlase" is no flag'),
    (TEXTS["newmode"].replace("147.84", "147840000"), "check its unit"),
    (f'Modeline "1920x1080i"x60.0 74.25 {CEA_I}', "says 60 Hz, but its timings give 30.00"),
    (TEXTS["xrandr-verbose"].split("\n", 1)[1], "the clock in MHz"),
    (TEXTS["edid-decode"].replace("168", "16"), "totals of 2048x1120"),
    (TEXTS["fbset"].replace("6764 168 64 30 5 48 5", "0 0 0 0 0 0 0"), "modetest -c"),
    (TEXTS["fbset"].replace("endmode", ""), "endmode"),
    (TEXTS["hdmi-timings"].replace("147840000", "147840"), "check its unit"),
    (TEXTS["hdmi-timings"].replace("0 60", "1 60"), "repeats pixels"),
    (TEXTS["hdmi-timings"].replace(" 3\n", ""), "have 16 numbers"),
    (f"hdmi_mode=87\n#{TEXTS['hdmi-timings']}", "line 2: the mode is in a comment"),
    (NODE.replace("147840000", "147840"), "check its unit"),
    (NODE.replace("<64>", "<HFP>"), "no plain number for hfront-porch"),
    (NODE.replace("<64>", "<8 64>"), "no plain number for hfront-porch"),
    (NODE.replace("<64>", "<(32 * 2)>"), "no plain number for hfront-porch"),
    (NODE.replace("vsync-len", "vsync-length"), "lacks vsync-len"),
    (NODE.replace("};", "hactive = <800>; };"), "repeats hactive"),
    (NODE.replace("};", ""), "ends the node"),
    ("{" * 33 + NODE, "limit of 32"),
    (EDID[:-1] + b"\0", "checksum"),
    (EDID[:100], "after 100 of its 128 bytes"),
    (hex_lines(EDID[:64]), "after 64 of its 128 bytes"),
    (edid(changes={54: bytes(18)}), "lists no mode"),
    (b"\x89PNG\r\n\x1a\n\0\0\0", "neither text nor an EDID"),
    ("VIC 16 1280x720@60Hz", "not those of this VIC"),
    ("VIC 90 Unknown mode (native)", "does not know the VIC"),
    ("", "is empty"),
    ("1920x1080\n", "has no mode"),
    (" " * (4 * 1024 * 1024 + 1), "limit of 4 MiB"),
    ("".join(f"Modeline a {100 + n} {TIMINGS}\n" for n in range(1025)), "limit of 1024"),
], ids=lambda value: f"{value!s:.24}".strip())
def test_what_cannot_be_read_is_refused_with_its_cause(check, content, cause):
    done = check(content)
    assert (done.returncode, done.stdout) == (1, "") and cause in done.stderr


def test_the_timings_count_and_not_the_stated_rate(check):
    done = check(TEXTS["hdmi-timings"].replace(" 60 ", " 30 "))
    assert (done.returncode, done.stdout) == (0, OK) and "says 30 Hz" in done.stderr


def test_old_edid_decode_counts_hdmi_vics_from_0_or_1(check):
    for number in 1, 2:
        report = json.loads(check(f"HDMI VIC {number} 3840x2160@25Hz", "--json").stdout)
        assert report["frame_rate"] == 25


def test_several_modes_are_each_judged(check):
    second = NODE.replace("panel-timing", "timing1").replace("147840000", "123200000")
    done = check(f"display-timings {{\n{NODE}{second}{NODE}}};\n")
    assert (done.returncode, done.stdout) == (0, f"1920x1080@60.00 (device tree, line 2)\n  {OK}"
                                              "1920x1080@50.00 (device tree, line 13)\n"
                                              "  ok: 50.00 Hz, within all limits\n")
    text = MODETEST_HEADING + TEXTS["modetest"]
    for line, counts in ((f"  #1 1920x1080 60.00 {TIMINGS}", "0; not checked: 1"),
                         ("  1920x1080 (0x52) 148.", "0; not checked: 1"),
                         ("hdmi_cvt=800 480 60 6", "0; not checked: 1"),
                         ("hdmi_cvt:1=800 480 60 6", "0; not checked: 1"),
                         ("Modeline lobby 148.5", "0; not checked: 1"),
                         (f"  #1 1920x1080 30.00 {TIMINGS} 73920 flags: ;", "1; not checked: 0")):
        done = check(text + line)
        assert done.returncode == 1 and OK in done.stdout and "line 7)\n  - " in done.stdout
        assert f"limits: 1; outside them: {counts}" in done.stderr


def test_the_daemon_judges_several_modes(panelctl):
    text = TEXTS["xorg-log"] + VIC_16
    result = json.loads(panelctl("--json", "check-mode", text).stdout)
    assert result == json.loads(check_mode("--json", text).stdout)
    assert result["ok"] and [timings(mode) for mode in result["modes"]] == [LOBBY, CEA]


def test_an_edid_with_extensions(check):
    displayid = b"\x70\x12\x17\0\0\x03\0\x14" + struct.pack(
        "<I8H", 12320 - 1, *(n - 1 for n in (1920, 280, 64, 48, 1080, 40, 5, 5)))
    # VIC 16 as native, VIC 31, and HDMI VIC 3.
    video = b"\x42\x90\x1f" + b"\x6b\x03\x0c\x00\x10\x00\x00\x00\x20\x00\x20\x03"
    # 640x480 is established; of the standard timings, 1280x1024 is in DMT and 1152x864 is not.
    content = edid(cta(video, DTD_1080I), displayid, changes={35: b"\x20\0\0\x81\x80\x71\x40"})
    for form in content, hex_lines(content):
        done = check(form, "--json")
        result = json.loads(done.stdout)
        assert done.returncode == 1 and not result["ok"]
        assert [(mode["name"], mode["source"][-1], timings(mode)) for mode in result["modes"]] == [
            ("1920x1080@60.00", "0", LOBBY), ("1280x1024@60.02", "0", None),
            ("640x480@59.94", "0", None), ("1920x1080@30.00", "1", None),
            ("1920x1080@60.00", "1", CEA), ("1920x1080@50.00", "1", None),
            ("3840x2160@24.00", "1", None), ("1920x1080@50.00", "2", f"123.200 {TIMINGS}")]
        assert [item["reason"][:17] for item in result["unreadable"]] == ["1152x864 at 60 Hz"]


@pytest.mark.parametrize("content, cause", [
    (edid(cta(b"\x41\x10"))[:128], "after 128 of its 256 bytes"),
    (edid(cta(b"\x41\x10"))[:-1] + b"\0", "checksum"),
    (edid(cta(b"\x45\x10")), "runs past its end"),
    (edid(cta(b"\x41\xfa")), "VIC 250 is not known"),
    (edid(cta(b"\xe2\x2a\x00")), "tag 0x2a"),
    (edid(cta(b"\xe2\x78\x02")), "after 256 of its 384 bytes"),
], ids=range(6))
def test_a_bad_extension_is_reported_beside_the_base_block(check, content, cause):
    done = check(content)
    assert done.returncode == 1 and done.stdout.count(OK) == 1 and cause in done.stdout


def test_with_nothing_to_read_no_argument_is_a_mistake():
    assert check_mode(input="").returncode == 2
    reader, writer = os.pipe()
    with open(reader, "rb") as silent, open(writer, "wb"):
        assert check_mode(stdin=silent).returncode == 2
        assert check_mode("--rate", 60, stdin=silent).returncode == 0


def test_files_that_cannot_be_used(folder):
    for args, cause in (([folder / "none"], "No such file"), ([folder], "Is a directory"),
                        ([SAMPLES / "edid.bin", SAMPLES / "fbset.txt"], "one at a time")):
        done = check_mode(*args)
        assert done.returncode == 1 and cause in done.stderr
