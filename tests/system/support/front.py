"""A listener on loopback that plays the brokers that Mosquitto cannot."""
import contextlib
import select
import socket
import threading
import time

from broker import HOST

UNACCEPTABLE_VERSION = bytes([0x20, 2, 0, 1])


class Front:
    """Runs `serve(connection)` for each client, and then hangs up."""

    def __init__(self, serve):
        self.serve = serve
        self.arrivals = []  # monotonic seconds
        self.listener = socket.create_server((HOST, 0))
        self.section = f"[mqtt]\nhost = {HOST}\nport = {self.listener.getsockname()[1]}\n"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                connection, _ = self.listener.accept()
                self.arrivals.append(time.monotonic())
                threading.Thread(target=self._run, args=[connection], daemon=True).start()

    def _run(self, connection):
        with connection, contextlib.suppress(OSError):
            self.serve(connection)


def silent(connection):
    while connection.recv(4096):
        pass


def old_broker(port, refusal):
    """Answers MQTT 5 with these bytes, and hands any other version to the broker at the port."""
    def serve(connection):
        greeting = connection.recv(4096)
        if b"\0\4MQTT\5" in greeting:
            connection.sendall(refusal)
            return
        with socket.create_connection((HOST, port)) as broker:
            broker.sendall(greeting)
            other = {connection: broker, broker: connection}
            while True:
                for source in select.select(list(other), [], [])[0]:
                    if not (data := source.recv(65536)):
                        return
                    other[source].sendall(data)
    return serve
