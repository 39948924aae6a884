"""A TCP relay for a link that is slow, or that damages what it carries."""

import contextlib
import queue
import socket
import threading
import time

from . import wire


class Relay:
    """Passes each call to `host` on to `target`, from `host`'s address.

    What the caller sends is held for `delay` seconds, and each message of it
    is replaced by `alter(message)`. Both may be changed at any time.
    """

    def __init__(self, host, target, delay=0, alter=bytes):
        self.host, self.target = host, target
        self.delay, self.alter = delay, alter
        with host.entered():
            self._listener = socket.create_server((host.ip4, 179))
        _start(self._serve)

    def _serve(self):
        while True:
            caller, _ = self._listener.accept()
            with self.host.entered():
                callee = socket.socket()
            if callee.connect_ex((self.target, 179)) != 0:
                caller.close()
                callee.close()
                continue
            for sock in caller, callee:
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            held = queue.SimpleQueue()
            _start(self._hold, caller, held)
            _start(_deliver, _when_due(held), callee)
            _start(_deliver, _messages(callee), caller)

    def _hold(self, caller, held):
        for message in _messages(caller):
            held.put((time.monotonic() + self.delay, self.alter(message)))
        held.put(None)


def _start(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def _messages(sock):
    with contextlib.suppress(OSError), sock.makefile("rb") as stream:
        while head := stream.read(wire.HEADER_SIZE):
            size = int.from_bytes(head[16:18], "big")
            yield head + stream.read(max(size - len(head), 0))


def _when_due(held):
    for due, message in iter(held.get, None):
        time.sleep(max(due - time.monotonic(), 0))
        yield message


def _deliver(messages, sock):
    with contextlib.suppress(OSError):
        for message in messages:
            sock.sendall(message)
        sock.shutdown(socket.SHUT_WR)
