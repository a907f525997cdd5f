"""What paneld tells systemd and the package's scripts about a config."""
import pytest

import harness


@pytest.mark.parametrize("wiring, status", [
    ("backlight = auto", 0), ("backlight = auto\nvideo = drm:DSI-1", 0), ("video = command", 0),
    ("backlight = auto\nvcc = GPIO17", 1), ("no_such_signal = GPIO17", 1)])
def test_kernel_owned(folder, wiring, status):
    (folder / "a.conf").write_text(f"[panel]\nmodel = generic\n[wiring]\n{wiring}\n")
    done = harness.run(harness.PANELD, "--kernel-owned", "--config", folder / "a.conf",
                       "--profile-dir", harness.PROFILE_DIR)
    assert (done.returncode, done.stdout) == (status, "")
    assert ("no_such_signal" in done.stderr) == ("no_such_signal" in wiring)


@pytest.mark.parametrize("device", ["leds:kbd_backlight", "backlight:no-such-device"])
def test_another_device_is_unused_whatever_the_folder_holds(folder, device):
    (folder / "a.conf").write_text("[wiring]\nbacklight = auto\n")
    (folder / "broken.conf").write_text("[wiring\n")
    (folder / "folder.conf").mkdir()
    done = harness.run(harness.PANELD, "--backlight-unused", device, "--config", folder / "a.conf")
    assert (done.returncode, done.stderr) == (0, "")
