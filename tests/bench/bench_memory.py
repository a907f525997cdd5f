"""Private dirty memory against the echo client's, and over commands and reconnections."""
import argparse
import socket
import struct

from broker import HOST
from figures import compare
from pair import Pair
from programs import mqtt_commands, samples_us, socket_commands
from rig import Rig, memory_kib, report, require, wait_until

STAGES = 10
SOCKET_COMMANDS = 90_000
MQTT_COMMANDS = 10_000
RECONNECTS = 100
FLAT = 1.05  # of the size after the first stage
CLIENT_ID = b"paneld-panel"
POLL_S = 0.001


def displace(pair: Pair) -> None:
    """The broker drops the daemon when another client connects with its id."""
    body = b"\0\4MQTT\4\2" + struct.pack(">HH", 60, len(CLIENT_ID)) + CLIENT_ID
    with socket.create_connection((HOST, pair.broker.port)) as rival:
        rival.sendall(bytes([0x10, len(body)]) + body)
        rival.recv(4)
    wait_until(lambda: not pair.is_connected(), "the loss", pause_s=POLL_S)


def reconnect(pair: Pair, number: int) -> None:
    """A new keepalive ends the connection, or the pause after one that was lost."""
    if number % 2:
        displace(pair)
    pair.daemon.write_config(f"{pair.config}keepalive = {61 + number % 2}s\n")
    pair.daemon.rpc.call("panel.reload")
    wait_until(pair.is_connected, "the connection", pause_s=POLL_S)


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    pair = Pair(rig)
    for id in ("floor", "panel"):
        samples_us(mqtt_commands(pair.broker, id, 100))
    floor_kib = memory_kib(pair.floor, "Private_Dirty")
    compare("Private dirty memory, connected", floor_kib,
            memory_kib(rig.daemons[0], "Private_Dirty"), "KiB", 2)

    sizes_kib = []
    for _ in range(STAGES):
        samples_us(socket_commands(pair.daemon, SOCKET_COMMANDS // 100))
        samples_us(mqtt_commands(pair.broker, "panel", MQTT_COMMANDS))
        for number in range(RECONNECTS):
            reconnect(pair, number)
        sizes_kib.append(memory_kib(rig.daemons[0], "Private_Dirty"))
    # The rival speaks MQTT 3.1.1, which the log calls p2.
    require(pair.broker.log.count(f"as {CLIENT_ID.decode()} (p5") > STAGES * RECONNECTS,
            "the broker saw too few connections")
    compare(f"  after {STAGES * (SOCKET_COMMANDS + MQTT_COMMANDS)} commands, "
            f"{STAGES * RECONNECTS} reconnects", floor_kib, sizes_kib[-1], "KiB", 1.75)
    compare("  the same, against itself after a tenth", sizes_kib[0], sizes_kib[-1], "KiB", FLAT)
    report("  after each tenth", " ".join(map(str, sizes_kib)))
