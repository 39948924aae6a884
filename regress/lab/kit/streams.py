"""Streams of UPDATEs: a route collector's, and one made up from a seed."""

import bz2
import random
import struct
from collections import defaultdict

from . import wire

RIB_IPV6, BGP4MP_MESSAGE, BGP4MP_ET_MESSAGE = (13, 4), (16, 4), (17, 4)


def _records(file, octets):
    """The type and body of each MRT record at the start of a file."""
    with bz2.open(file) as stream:
        data = stream.read(octets)
    at = 0
    while at + 12 <= len(data):
        *kind, size = struct.unpack_from("!4xHHI", data, at)
        at += 12 + size
        if at <= len(data):
            yield tuple(kind), data[at - size:at]


def recorded(file, octets):
    """{peer: its wire.Updates}, from a collector's log or IPv6 table dump."""
    found = defaultdict(list)
    for kind, record in _records(file, octets):
        if kind == RIB_IPV6:
            for peer, update in _entries(record):
                found[peer].append(update)
        elif kind in (BGP4MP_MESSAGE, BGP4MP_ET_MESSAGE):
            record = record[4:] if kind == BGP4MP_ET_MESSAGE else record
            width = 4 if record[11] == wire.AFI[4] else 16
            message = wire.decode(record[12 + 2 * width:])
            if isinstance(message, wire.Update):
                found[record[12:12 + width]].append(message)
    return found


def _entries(record):
    """RFC 6396 section 4.3.2."""
    at = 5 + (record[4] + 7) // 8
    reach = wire.mp_reach(6, ["::"], record[4:at])
    at += 2
    while at < len(record):
        peer, size = struct.unpack_from("!H4xH", record, at)
        at += 8 + size
        attrs = wire.read_attributes(record[at - size:at])
        yield peer, wire.decode(wire.update(reach + b"".join(
            wire.attribute(kind, value, flags)
            for kind, (flags, value) in attrs.items()
            if kind not in (wire.NEXT_HOP, wire.MP_REACH))))


def replayed(update, nexthops):
    """The bytes of a wire.Update, with the next hops {family: address}."""
    attrs = b""
    for kind, (flags, value) in update.attributes.items():
        if kind == wire.NEXT_HOP:
            value = wire.packed(nexthops[4])
        elif kind == wire.MP_REACH:
            value = (value[:3] + b"\x10" + wire.packed(nexthops[6])
                     + value[4 + value[3]:])
        attrs += wire.attribute(kind, value, flags)
    start = 2 + int.from_bytes(update.body[:2], "big")
    end = start + 2 + int.from_bytes(update.body[start:start + 2], "big")
    return wire.update(attrs, update.body[end:], update.body[2:start])


PREFIXES = [
    *(f"{net}.0.0.0/{bits}" for net in (10, 20, 30) for bits in range(8, 33)),
    *(f"20.{n}.0.0/{bits}" for n in (1, 2, 128) for bits in (16, 20, 24, 25)),
    *(f"{net}::/{bits}" for net in ("2001:db8", "2a00:10", "2a00:20")
      for bits in (32, 33, 40, 47, 48, 49, 64, 127, 128)),
    *(f"2a00:10:{n}::/48" for n in range(1, 20)),
    "0.0.0.0/0", "::/0", "80.249.208.0/21", "193.239.117.0/24",
    "192.31.196.0/24", "192.175.48.0/24", "2001:4:112::/48",
    "2620:4f:8000::/48",
]
ASES = [112, 174, 174, 1299, 3356, 3356, 6939, 13335, 64500, 65535, 65536,
        207841, 4200000001]
COMMUNITIES = ["0:0", "0:6939", "174:100", "174:200", "3356:100", "6939:1",
               "65535:0", "65000:6939", "65000:64601", "64601:65000"]
WELL_KNOWN = [f"65535:{n}" for n in (0, 0, 666, 65281, 65282, 65283, 65284)]
LARGE_COMMUNITIES = ["174:1:2", "174:2:2", "207841:0:1", "65000:0:6939",
                     "65000:1:207841", "65000:0:64601", "4294967295:1:0"]
EXT_COMMUNITIES = [
    "000200ae00000001",  # rt 174:1
    "000200ae00011170",  # rt 174:70000
    "0002fde800001b1b",  # rt 65000:6939
    "0002fde80000fc59",  # rt 65000:64601
    "000300ae00000001",  # soo 174:1
    "0102c00002010005",  # rt 192.0.2.1:5
    "020200032be10001",  # rt 207841:1
    "0306000000000107",  # ort 0x107
    "4004fde84e6e6b28",  # link bandwidth, which is not transitive
    "4300000000000002",  # ovs invalid, likewise
]


def _tail(rng):
    path = []
    for asn in rng.choices(ASES, k=rng.choice([0, 1, 1, 2, 2, 3])):
        path += [asn] * rng.choice([1] * 12 + [2, 3, 5, 101, 254])
    if rng.random() < 0.1:
        path.append(set(rng.sample(ASES, rng.randint(1, 3))))
    return path[-300:]


def _values(rng, first):
    def some(pool):
        return rng.sample(pool, rng.choice([0, 0, 1, 2, 4]))

    def rarely(value):
        return value if rng.random() < 0.08 else []

    return dict(
        path=first + _tail(rng),
        origin=rng.choice([wire.IGP] * 4 + [wire.EGP, wire.INCOMPLETE]),
        med=rng.choice([None, None, 0, 5, 50, 2**32 - 2]),
        localpref=None if first else rng.choice([5, 100, 100, 2**32 - 2]),
        atomic_aggregate=bool(rarely(True)),
        aggregator=rarely((207841, "192.0.2.1")) or None,
        communities=(some(COMMUNITIES) + rarely([rng.choice(WELL_KNOWN)])
                     + rarely([f"1299:{n}" for n in range(101)])),
        large_communities=some(LARGE_COMMUNITIES),
        ext_communities=some(EXT_COMMUNITIES),
        extra=rarely(wire.attribute(200, b"unknown")) or b"")


def invented(seed, first, nexthops):
    """UPDATEs for some of PREFIXES, rich in what filters look at.

    Each path begins with the list `first`, which is empty for iBGP.
    `nexthops` is {family: addresses to choose from}. Routes share their
    attributes, replace one another, and are withdrawn.
    """
    rng, messages = random.Random(seed), []
    for _ in range(len(PREFIXES) // 2):
        values = _values(rng, first)
        for prefix in rng.sample(PREFIXES, rng.randint(1, 3)):
            nexthop = rng.choice(nexthops[wire.family_of(prefix)])
            messages.append(wire.announcements([prefix], nexthop, **values))
        if rng.random() < 0.2:
            messages.append(wire.withdrawals([rng.choice(PREFIXES)]))
    return b"".join(messages)
