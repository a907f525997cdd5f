"""A JSON-RPC client that shares no code with the product."""
import collections
import itertools
import json
import socket
import time

from facts import levels
from harness import TIMEOUT_S, matches, poll


class RpcError(Exception):
    def __init__(self, error):
        super().__init__(error)
        self.code = error["code"]
        self.message = error["message"]


def request(method, id, /, **params):
    return notification(method, **params) | {"id": id}


def notification(method, **params):
    return {"jsonrpc": "2.0", "method": method} | ({"params": params} if params else {})


class Client:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(TIMEOUT_S)
        self.reader = self.socket.makefile("rb")
        self.ids = itertools.count(1)
        self.replies = {}
        self.unread = collections.defaultdict(collections.deque)
        self.subscribed = False

    def close(self):
        self.reader.close()
        self.socket.close()

    def send(self, message):
        """Bytes go as they are; anything else as a line of JSON."""
        raw = message if isinstance(message, bytes) else json.dumps(message).encode() + b"\n"
        self.socket.sendall(raw)

    def receive(self):
        """The next message, or None at EOF."""
        line = self.reader.readline()
        return json.loads(line.decode()) if line else None

    def exchange(self, message):
        self.send(message)
        return self.receive()

    def begin(self, method, **params):
        id = next(self.ids)
        self.send(request(method, id, **params))
        return id

    def finish(self, id):
        deadline = time.monotonic() + TIMEOUT_S
        while id not in self.replies:
            self._sort_next(deadline)
        reply = self.replies.pop(id)
        if "error" in reply:
            raise RpcError(reply["error"])
        return reply["result"]

    def call(self, method, **params):
        return self.finish(self.begin(method, **params))

    def status(self):
        return self.call("panel.status")

    def set(self, wait=True, **settings):
        return self.call("panel.set", wait=wait, **settings)

    def inject(self, signal, value):
        return self.call("sim.inject", signal=signal, value=value)

    def trace(self):
        """The edges as (t_us, signal, value)."""
        return [(e["t_us"], e["signal"], e["value"]) for e in self.call("panel.trace")["events"]]

    def subscribe(self):
        self.subscribed = True
        return self.call("panel.subscribe")

    def next_notification(self, method, predicate=None, **wanted):
        """Consumes this method's notifications up to the first that matches, and returns it."""
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            while not self.unread[method]:
                self._sort_next(deadline)
            params = self.unread[method].popleft()
            if matches(params, wanted) and (not predicate or predicate(params)):
                return params

    def wait_until(self, predicate=None, **wanted):
        """Returns the present status if it matches, or else the first later one that does."""
        status = self.status() if self.subscribed else self.subscribe()
        if matches(status, wanted) and (not predicate or predicate(status)):
            return status
        return self.next_notification("panel.changed", predicate, **wanted)

    def wait_event(self, event, **wanted):
        """Subscribe before causing the event."""
        assert self.subscribed
        return self.next_notification("panel.event", event=event, **wanted)

    def wait_edge(self, signal, level, count=1):
        """Waits until the trace holds that many such edges."""
        poll(lambda: sum(name == signal and bool(value) == bool(level)
                         for _, name, value in self.trace()) >= count, f"{signal} {level}")

    def wait_level(self, signal, level):
        poll(lambda: bool(levels(self.trace())[signal]) == bool(level), f"{signal} at {level}")

    def _sort_next(self, deadline):
        assert time.monotonic() < deadline, "timed out"
        message = self.receive()
        if message is None:
            raise ConnectionResetError("the daemon closed the connection")
        if "method" in message:
            self.unread[message["method"]].append(message["params"])
            return
        self.replies[message["id"]] = message
        # Statuses from before a reply say nothing about what follows it.
        self.unread["panel.changed"].clear()
