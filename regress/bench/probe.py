"""Neighbors that time single routes through the daemon.

Each route is a new /32 of 198.19.0.0/16. A neighbor looks for those octets in
its stream and parses nothing, so that it keeps up with a full table.
"""

import socket
import struct
import threading
import time

from kit import wire

from rig import Rig
from workload import Neighbor

NETWORK = "198.19.0.0/16"
NLRI_START = bytes([32, 198, 19])
OPEN, UPDATE = 1, 2
ORIGIN, AS_PATH = 1, 2


def message(kind: int, body: bytes) -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def announcement(neighbor: Neighbor, attributes: bytes, nlri: bytes) -> bytes:
    """An UPDATE with those attributes, and the neighbor as its next hop."""
    attributes += b"\x40\x03\x04" + socket.inet_aton(neighbor.address)
    return message(UPDATE, struct.pack("!HH", 0, len(attributes))
                   + attributes + nlri)


class Probe:
    def __init__(self, rig: Rig, neighbor: Neighbor, sent: list[float],
                 holdtime: int = 240) -> None:
        """`sent` is shared, and has the time at which each route left."""
        self.neighbor = neighbor
        self.delays: dict[int, float] = {}
        self.longest_silence = 0.0
        self._sent = sent
        self._closed = threading.Event()
        with rig.load.entered():
            self._socket = socket.create_connection(
                (rig.w.router, 179), source_address=(neighbor.address, 0))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.sendall(message(OPEN, struct.pack(
            "!BHH4s11BI", 4, 23456, holdtime,
            socket.inet_aton(neighbor.address),
            14, 2, 12, 1, 4, 0, 1, 0, 1, 65, 4, neighbor.asn))
            + wire.keepalive())
        threading.Thread(target=self._read, daemon=True).start()
        threading.Thread(target=self._keep_alive, args=[holdtime / 3],
                         daemon=True).start()

    @property
    def up(self) -> bool:
        return not self._closed.is_set()

    def close(self) -> None:
        self._closed.set()
        self._socket.shutdown(socket.SHUT_RDWR)

    def announce(self) -> None:
        attributes = (wire.attribute(ORIGIN, b"\0", 0x40) + wire.attribute(
            AS_PATH, b"\2\1" + wire.u32(self.neighbor.asn), 0x40))
        update = announcement(self.neighbor, attributes,
                              NLRI_START + len(self._sent).to_bytes(2, "big"))
        self._sent.append(time.monotonic())
        self._socket.sendall(update)

    def has_all(self) -> bool:
        return len(self.delays) == len(self._sent)

    def _keep_alive(self, interval: float) -> None:
        while not self._closed.wait(interval):
            self._socket.sendall(wire.keepalive())

    def _read(self) -> None:
        tail, last = b"", time.monotonic()
        try:
            while data := self._socket.recv(1 << 18):
                now = time.monotonic()
                self.longest_silence = max(self.longest_silence, now - last)
                data = tail + data
                self._search(data, now)
                tail, last = data[-4:], now
        except ConnectionError:
            pass
        self._closed.set()

    def _search(self, data: bytes, now: float) -> None:
        at = -1
        while (at := data.find(NLRI_START, at + 1, len(data) - 2)) != -1:
            number = int.from_bytes(data[at + 3:at + 5], "big")
            if number < len(self._sent):
                self.delays.setdefault(number, now - self._sent[number])
