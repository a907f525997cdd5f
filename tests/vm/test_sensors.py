"""The kernel's own sensor drivers, on the board's I2C bus. Some refuse i2c-stub's SMBus."""
import pytest

import facts
from harness import poll

BUS = "/sys/bus/i2c/devices/i2c-9"
ADDRESS = 0x40
CLIENT = f"9-{ADDRESS:04x}"


class Chip:
    def __init__(self, machine):
        self.machine = machine

    def store(self, words, order="little"):
        """`words` maps registers to 16-bit values, and `order` is how the chip sends them."""
        self.machine.board(*(f"i2c store {register:02x}{value.to_bytes(2, order).hex()}"
                             for register, value in words.items()))

    def bind(self, driver, module=None):
        module = module or driver
        if self.machine.attempt(f"modinfo {module}")[0]:
            pytest.skip(f"this kernel is built without {module}")
        self.machine.run(f"""
            modprobe {module}
            echo {driver} {ADDRESS} >{BUS}/new_device
            udevadm settle
            test -e {BUS}/{CLIENT}/driver""")


@pytest.fixture
def chip(machine):
    yield Chip(machine)
    machine.run(f"if [[ -d {BUS}/{CLIENT} ]]; then echo {ADDRESS} >{BUS}/delete_device; fi")


def sensors(**places):
    return "[sensors]\ninterval = 200ms\n" + "".join(
        f"{key} = {place}\n" for key, place in places.items())


def mlx90614(celsius):
    return round((celsius + 273.15) * 50)


def test_a_hot_surface_under_an_mlx90614_shuts_the_panel_down(chip, make_panel):
    chip.store({0x06: mlx90614(25.01), 0x07: mlx90614(40.01)})
    chip.bind("mlx90614")
    panel = make_panel(on_start="on", extra=sensors(ambient="iio:mlx90614", surface="iio:mlx90614"))
    status = panel.wait_lit()
    assert (status["ambient_c"], status["surface_c"]) == (25, 40)
    chip.store({0x07: mlx90614(80.01)})
    poll(lambda: not panel.high(), "the power-down")
    panel.wait_until(heat="shutdown", ambient_c=25, surface_c=80)
    assert panel.sequence() == facts.power_up(panel.module) + facts.power_down(panel.module)


def test_an_mlx90614_with_two_objects_needs_a_channel(chip, make_panel):
    chip.store({0x25: 1 << 6, 0x07: mlx90614(40.01), 0x08: mlx90614(50.01)})
    chip.bind("mlx90614")
    panel = make_panel(extra=sensors(surface="iio:mlx90614"))
    status = panel.wait_until(lambda status: status["sensor_error"] or status["surface_c"])
    assert "in_temp1_object, in_temp_object" in (status["sensor_error"] or "")
    panel.extra = sensors(surface="iio:mlx90614:in_temp1_object")
    panel.configure()
    panel.systemctl("reload")
    panel.wait_until(surface_c=50, sensor_error=None)


def test_an_hdc2010_gives_the_present_temperature_and_not_its_peak(chip, make_panel):
    # The range is 165 degrees from -40. The peak is the high byte alone.
    chip.store({0x00: 0x6000, 0x05: 0xc0})
    chip.bind("hdc2010")
    panel = make_panel(extra=sensors(ambient="iio:hdc2010"))
    assert panel.wait_until(lambda status: status["ambient_c"] is not None)["ambient_c"] == 21.9


def test_an_hts221_gives_degrees(chip, make_panel):
    # It is calibrated to 20 degrees at count 0 and to 40 at count 1000.
    identity = {0x0f: 0xbc}
    humidity = {0x30: 40, 0x31: 120, 0x3a: 1000}
    temperature = {0x32: 0xa0, 0x33: 0x40, 0x35: 0x04, 0x3e: 1000}
    count = {0x2a: 500}
    # The driver sets the top bit of each register's address.
    chip.store({0x80 | register: value
                for register, value in (identity | humidity | temperature | count).items()})
    chip.bind("hts221", "hts221_i2c")
    panel = make_panel(extra=sensors(ambient="iio:hts221"))
    assert panel.wait_until(lambda status: status["ambient_c"] is not None)["ambient_c"] == 30


def test_a_tmp006_is_refused_for_the_surface(chip, make_panel):
    # Its identity, a finished conversion, and 25 degrees in steps of 1/128.
    chip.store({0xfe: 0x5449, 0xff: 0x0067, 0x02: 0x7480, 0x01: 25 * 128}, "big")
    chip.bind("tmp006")
    place = f"iio:{CLIENT}"
    panel = make_panel(extra=sensors(ambient=place, surface=place))
    status = panel.wait_until(lambda status: status["sensor_error"] or status["surface_c"],
                              ambient_c=25)
    assert "not the object's" in (status["sensor_error"] or "")


def test_a_veml6030_gives_lux(chip, make_panel):
    # Its scale is the gain, 0.125. A count is 0.5376 lx.
    chip.store({0x04: 1000})
    chip.bind("veml6030")
    panel = make_panel(extra=sensors(light="iio:veml6030"))
    assert panel.wait_until(lambda status: status["lux"])["lux"] == 537.6
