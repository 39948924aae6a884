"""Wireshark's reading of BGP messages."""

import json
import struct
import subprocess


class Tree(list):
    """A dissection: (field name, value) in wire order; a value may be one."""

    def walk(self):
        for name, value in self:
            yield name, value
            if isinstance(value, Tree):
                yield from value.walk()

    def all(self, field):
        return [value for name, value in self.walk() if name == field]

    def numbers(self, field):
        return [int(value, 0) for value in self.all(field)]

    @property
    def malformed(self):
        return bool(self.all("_ws.malformed"))


def dissect(capture, root=None):
    """Returns (bytes, Tree) for each message in the bytes of a capture."""
    output = subprocess.run(
        [*(["chroot", root] if root else []),
         "tshark", "-n", "-r", "-", "-Y", "bgp", "-T", "json", "-x"],
        input=capture, stdout=subprocess.PIPE, check=True).stdout
    packets = json.loads(output, object_pairs_hook=Tree)
    return [(bytes.fromhex(raw[0]), tree) for packet in packets
            for raw, tree in zip(packet.all("bgp_raw"), packet.all("bgp"))]


def dissect_messages(messages, root=None):
    """The Tree of each message, which is given a packet to travel in."""
    raw_ip = 101
    capture = struct.pack("=IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, raw_ip)
    sequence, messages = 1, list(messages)
    for message in messages:
        tcp = struct.pack("!HHIIBBHI", 179, 179, sequence, 1, 5 << 4, 0x18,
                          65535, 0)
        ip = struct.pack("!BBHIBBH8B", 0x45, 0, 40 + len(message), 0, 1, 6, 0,
                         192, 0, 2, 1, 192, 0, 2, 2)
        packet = ip + tcp + message
        capture += struct.pack("=IIII", 0, 0, len(packet), len(packet))
        capture += packet
        sequence += len(message)
    trees = [tree for _, tree in dissect(capture, root)]
    assert len(trees) == len(messages)
    return trees


def dissect_message(message, root=None):
    return dissect_messages([message], root)[0]
