"""The limits in docs/rpc.md. A client that misbehaves harms only itself."""
import concurrent.futures
import contextlib
import json
import select
import threading

import facts
from daemon import MODEL, QUICK_MS
from rpc import notification, request

KIB = 1024
STATUS = request("panel.status", 1)


def line(message):
    return json.dumps(message).encode() + b"\n"


def clog(client):
    """Sends without reading until the daemon takes no more. Returns how many requests went."""
    for sent in range(100_000):
        if not select.select([], [client.socket], [], 0.5)[1]:
            return sent * 20
        client.send(line(request("panel.info", 1)) * 20)
    raise AssertionError("the daemon never stopped reading")


def test_line_length(rpc):
    text = json.dumps(STATUS).encode()
    assert "result" in rpc.exchange(text.ljust(64 * KIB) + b"\n")
    for tail in (b" \n", b" " * 1024 * KIB + line(request("panel.set", 2, power="on"))):
        assert rpc.exchange(text.ljust(64 * KIB) + tail)["error"]["code"] == -32600
        assert rpc.exchange(STATUS)["result"]["power"] == "off"


def test_nesting(rpc):
    def nested(levels):
        return b'{"jsonrpc":"2.0","id":1,"method":"x","params":%s%s}\n' % (
            b"[" * (levels - 1), b"]" * (levels - 1))

    codes = [rpc.exchange(nested(levels))["error"]["code"] for levels in (16, 17, 30_000)]
    assert codes == [-32601, -32600, -32600]
    assert "result" in rpc.exchange(request("panel.status", '\\"' + "[" * 100))


def test_batch_size(rpc):
    assert sum("result" in reply for reply in rpc.exchange([STATUS] * 128)) == 128
    assert rpc.exchange([request("panel.set", 1, power="on")] * 129)["error"]["code"] == -32600
    assert rpc.status()["power"] == "off"


def test_connections(daemon):
    clients = [daemon.connect() for _ in range(256)]
    for client in clients:
        client.subscribe()
    extra = daemon.connect()
    assert extra.receive()["error"]["code"] == -32005
    assert extra.receive() is None

    clients[0].set(brightness=3)
    for client in clients[1:]:
        client.next_notification("panel.changed", brightness=3)
        client.close()
    # Each round trip gives the daemon a turn to notice a closed connection.
    for _ in clients:
        clients[0].status()
    assert daemon.connect().status()["brightness"] == 3


def test_waiting_commands(make_daemon):
    rpc = make_daemon("[timing]\nT5 = 60s\n").rpc
    awaited = [rpc.begin("panel.set", power="on", wait=True) for _ in range(128)]
    assert rpc.set(power="off")["phase"] == "off"
    assert [rpc.replies[id]["error"]["code"] for id in awaited] == [-32002] + [-32006] * 127


def test_the_trace_keeps_the_latest_edges(rpc):
    for _ in range(33):
        rpc.send([notification("sim.inject", signal="status", value=i % 2) for i in range(128)])
    rpc.set(power="standby")
    edges = rpc.trace()
    assert len(edges) == 4096 and edges[-1][1:] == ("video", 1)
    assert [t_us for t_us, _, _ in edges] == sorted(t_us for t_us, _, _ in edges)


def test_a_client_that_does_not_read_waits_and_loses_no_reply(daemon):
    slow = daemon.connect()
    sent = clog(slow)
    assert daemon.rpc.set(power="on")["phase"] == "on"
    assert all(slow.reader.readline().endswith(b"}}\n") for _ in range(sent))
    assert slow.status()["phase"] == "on"


def test_a_slow_subscriber_gets_the_latest_status(daemon):
    slow = daemon.connect()
    slow.subscribe()
    for _ in range(40):
        daemon.rpc.send([notification("panel.set", brightness=2 + i % 2) for i in range(128)])
    daemon.rpc.set(brightness=77)
    seen = 0
    while slow.receive()["params"]["brightness"] != 77:
        seen += 1
    assert seen < 40 * 128


def test_a_subscriber_that_never_reads_is_closed(make_daemon, broker):
    daemon = make_daemon("[panel]\nid = a\n" + broker.section)
    observer, deaf = broker.observe("paneld/a/availability"), daemon.connect()
    observer.wait_text("paneld/a/availability", "online")
    daemon.rpc.wait_until(mqtt="connected")
    deaf.subscribe()
    hangup = select.poll()
    hangup.register(deaf.socket, select.POLLHUP)
    # Events cannot be coalesced as statuses are, and a refused command makes a long one.
    unread_bytes = 0
    while not hangup.poll(0):
        assert unread_bytes < 4096 * KIB
        for _ in range(20):
            observer.client.publish("paneld/a/set/" + "x" * 128, "1")
        unread_bytes += sum(len(daemon.rpc.reader.readline()) for _ in range(20))
    assert unread_bytes > 2048 * KIB


def test_a_flood_does_not_stop_a_power_cycle(daemon):
    flooder, done = daemon.connect(), threading.Event()

    def flood():
        for _ in range(100_000):
            flooder.send((line(STATUS) + b"junk\n") * 50)
            assert all(flooder.reader.readline() for _ in range(100))
            if done.is_set():
                return

    with concurrent.futures.ThreadPoolExecutor() as pool, contextlib.ExitStack() as stack:
        stack.callback(done.set)
        flooding = pool.submit(flood)
        assert [daemon.rpc.set(power=power)["phase"] for power in ("on", "off")] == ["on", "off"]
    flooding.result()
    assert facts.judge(facts.MODULES[MODEL], daemon.rpc.trace(), QUICK_MS) == []


def test_many_clients_each_get_their_own_answers(daemon):
    clients = [daemon.connect() for _ in range(50)]
    for id, client in enumerate(clients):
        client.send(request("panel.set", id, power="on", wait=True))
    replies = [client.receive() for client in clients]
    assert [(r["id"], r["result"]["phase"]) for r in replies] == [(id, "on") for id in range(50)]
    assert len(facts.times(daemon.rpc.trace(), "blon on")) == 1
