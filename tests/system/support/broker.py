"""A private Mosquitto on loopback, and a client that watches it."""
import collections
import json
import os
import pwd
import queue
import shutil
import socket
import subprocess
import threading
import time

import paho.mqtt.client as paho
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from harness import TIMEOUT_S, matches, poll

HOST = "127.0.0.1"


class Broker:
    """`config` is more lines for its listener. `users` maps names to passwords."""

    def __init__(self, folder, config="", users=None):
        folder.mkdir()
        self.folder, self.config, self.users = folder, config, users
        self.log_path = folder / "log"
        self.process = None
        self.observers = []
        # Bound but never listening: the kernel gives the port to nobody else, connections are
        # refused while the broker is away, and Mosquitto can bind beside it.
        self.reservation = socket.socket()
        self.reservation.bind((HOST, 0))
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.port = self.reservation.getsockname()[1]

    @property
    def section(self):
        """The start of a daemon's [mqtt] section."""
        return f"[mqtt]\nhost = {HOST}\nport = {self.port}\n"

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def start(self):
        program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin:/usr/local/sbin")
        assert program, "install the package mosquitto"
        path = self.folder / "mosquitto.conf"
        path.write_text(f"user {pwd.getpwuid(os.getuid()).pw_name}\n{self._access()}\n"
                        f"listener {self.port} {HOST}\n{self.config}\n")
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen([program, "-c", path], stdin=subprocess.DEVNULL,
                                            stdout=log, stderr=log)
        poll(self._is_listening, "Mosquitto")
        return self

    def stop(self):
        """It forgets everything, and its observers end."""
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None
        while self.observers:
            self.observers.pop().close()

    def restart(self):
        self.stop()
        return self.start()

    def close(self):
        self.stop()
        self.reservation.close()

    def observe(self, topics="#", prepare=None, version5=False):
        """`prepare` gets the paho client before it connects, to set a password or TLS."""
        self.observers.append(Observer(self.port, topics, prepare, version5))
        return self.observers[-1]

    def _access(self):
        if not self.users:
            return "allow_anonymous true"
        path = self.folder / "passwords"
        path.write_bytes(b"")
        path.chmod(0o600)
        for name, password in self.users.items():
            subprocess.run(["mosquitto_passwd", "-b", path, name, password.encode()], check=True)
        return f"allow_anonymous false\npassword_file {path}"

    def _is_listening(self):
        assert self.process.poll() is None, self.log
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0


class Observer:
    """Subscribed by the time that it exists. Each topic's messages are consumed in order."""

    def __init__(self, port, topics, prepare, version5=False):
        version = [paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else []
        subscribed = threading.Event()
        self.arrivals = queue.SimpleQueue()
        self.unread = collections.defaultdict(collections.deque)
        self.client = paho.Client(*version, protocol=paho.MQTTv5 if version5 else paho.MQTTv311)
        self.client.on_connect = lambda client, *_: client.subscribe(topics, qos=1)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = lambda client, data, message: self.arrivals.put(message)
        if prepare:
            prepare(self.client)
        self.client.connect(HOST, port)
        self.client.loop_start()
        assert subscribed.wait(TIMEOUT_S), "the observer could not subscribe"

    def close(self):
        # The network thread ends by itself; joining it can take a second.
        self.client.disconnect()

    def publish(self, topic, payload, retain=False, **properties):
        """Returns once the broker has it. A dict goes as JSON. Properties need MQTT 5."""
        packed = Properties(PacketTypes.PUBLISH) if properties else None
        for name, value in properties.items():
            setattr(packed, name, value)
        payload = json.dumps(payload) if isinstance(payload, dict) else payload
        sent = self.client.publish(topic, payload, qos=1, retain=retain, properties=packed)
        sent.wait_for_publish(TIMEOUT_S)
        assert sent.is_published()

    def wait(self, topic, predicate=lambda message: True):
        """Returns the topic's next paho message that matches."""
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            while not self.unread[topic]:
                try:
                    message = self.arrivals.get(timeout=max(0, deadline - time.monotonic()))
                except queue.Empty:
                    raise AssertionError(f"timed out waiting on {topic}") from None
                self.unread[message.topic].append(message)
            if predicate(message := self.unread[topic].popleft()):
                return message

    def wait_text(self, topic, text):
        return self.wait(topic, lambda message: message.payload == text.encode())

    def wait_json(self, topic, **wanted):
        """Returns the next object on the topic that has these members."""
        message = self.wait(topic, lambda message: matches(json.loads(message.payload), wanted))
        return json.loads(message.payload)
