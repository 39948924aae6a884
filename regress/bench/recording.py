"""Turns the IPv4 routes of an MRT file (RFC 6396) into work for bgpload.

Each peer of the collector becomes a feeder, with the feeder's AS before its
paths. A recording holds, in network byte order:

    the number of prefixes (4 octets)
    for each: address (4), length (1), the mark that is due after the load (4),
        and the one that is due when the first feeder has hung up (4)
    for each feeder: a length (4), and that many octets of UPDATEs

A mark is the sum of the best path's ASes, as the daemon should send it.
"""

import bz2
import functools
import random
import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from probe import UPDATE, announcement, message
from workload import DAEMON_AS, Neighbor, Workload

TABLE_DUMP_V2, RIB_IPV4_UNICAST = 13, 2
BGP4MP, BGP4MP_ET, MESSAGE_AS4 = 16, 17, 4
ORIGIN, AS_PATH, AGGREGATOR, COMMUNITIES = 1, 2, 7, 8
KEPT = {ORIGIN, 4, 6, AGGREGATOR, COMMUNITIES, 16, 32}
AS_SEQUENCE = 2
PREFIXES_PER_UPDATE = 400


class Change(NamedTuple):
    withdrawn: list[bytes]
    attributes: bytes
    announced: list[bytes]


class Route(NamedTuple):
    """Routes sort as the decision process prefers them."""

    hops: int
    origin: int
    asn: int  # the feeders' router IDs are in the order of their ASes
    mark: int
    attributes: bytes


Feeds = list[list[Change]]


def _records(file: Path) -> Iterator[tuple[int, int, bytes]]:
    data, at = bz2.decompress(file.read_bytes()), 0
    while at + 12 <= len(data):
        kind, subtype, size = struct.unpack_from("!4xHHI", data, at)
        at += 12 + size
        if at <= len(data):
            yield kind, subtype, data[at - size:at]


def _prefixes(nlri: bytes) -> list[bytes]:
    """Those that every daemon accepts, and that the rig does not use."""
    found, at = [], 0
    while at < len(nlri):
        prefix = nlri[at:at + 1 + (nlri[at] + 7) // 8]
        at += len(prefix)
        if (prefix[0] >= 8 and 0 < prefix[1] < 224 and prefix[1] != 127
                and prefix[1:3] not in (b"\xc6\x12", b"\xc6\x13")):
            spare = -prefix[0] % 8
            found.append(prefix[:-1] + bytes([prefix[-1] >> spare << spare]))
    return found


def _largest_first(feeds: dict) -> list:
    return sorted(feeds.values(), key=len, reverse=True)


@functools.cache
def table(file: Path, share: float) -> Feeds:
    """A dump in its own order, with the prefixes of equal routes together."""
    peers: dict[int, dict[bytes, list[bytes]]] = {}
    records = [body for *kind, body in _records(file)
               if kind == [TABLE_DUMP_V2, RIB_IPV4_UNICAST]]
    for body in records[:int(len(records) * share)]:
        at = 5 + (body[4] + 7) // 8
        prefixes = _prefixes(body[4:at])
        at += 2
        while at < len(body):
            peer, size = struct.unpack_from("!H4xH", body, at)
            at += 8 + size
            routes = peers.setdefault(peer, {})
            routes.setdefault(body[at - size:at], []).extend(prefixes)
    return [[Change([], attributes, prefixes[i:i + PREFIXES_PER_UPDATE])
             for attributes, prefixes in routes.items()
             for i in range(0, len(prefixes), PREFIXES_PER_UPDATE)]
            for routes in _largest_first(peers)]


def stream(file: Path, share: float) -> Feeds:
    """A log of UPDATEs, each peer's in the order of their arrival."""
    peers: dict[bytes, list[Change]] = {}
    records = [body[4 if kind == BGP4MP_ET else 0:]
               for kind, subtype, body in _records(file)
               if kind in (BGP4MP, BGP4MP_ET) and subtype == MESSAGE_AS4]
    for body in records[:int(len(records) * share)]:
        size = 4 if body[11] == 1 else 16
        peer, bgp = body[12:12 + size], body[12 + 2 * size:]
        if bgp[18] != UPDATE:
            continue
        middle = 21 + int.from_bytes(bgp[19:21], "big")
        end = middle + 2 + int.from_bytes(bgp[middle:middle + 2], "big")
        change = Change(_prefixes(bgp[21:middle]), bgp[middle + 2:end],
                        _prefixes(bgp[end:]))
        if change.withdrawn or change.announced:
            peers.setdefault(peer, []).append(change)
    return _largest_first(peers)


def shuffled(feeds: Feeds, seed: int) -> Feeds:
    rng = random.Random(seed)
    return [[c._replace(announced=rng.sample(c.announced, len(c.announced)))
             for c in rng.sample(feed, len(feed))] for feed in feeds]


def unpacked(feeds: Feeds) -> Feeds:
    """A table with one prefix in each UPDATE."""
    return [[Change([], c.attributes, [prefix])
             for c in feed for prefix in c.announced] for feed in feeds]


def _route(feeder: Neighbor, attributes: bytes) -> Route | None:
    """None if daemons may rightly differ on it, or would not pass it on."""
    values, kept, at = {}, b"", 0
    while at < len(attributes):
        flags, kind = attributes[at:at + 2]
        start = at + (4 if flags & 0x10 else 3)
        end = start + int.from_bytes(attributes[at + 2:start], "big")
        values[kind] = attributes[start:end]
        if kind in KEPT and (kind != AGGREGATOR or end - start == 8):
            kept += attributes[at:end]
        at = end
    segment = values.get(AS_PATH, b"")
    if (ORIGIN not in values or len(segment) < 2 or segment[0] != AS_SEQUENCE
            or len(segment) != 2 + 4 * segment[1] or segment[1] > 250):
        return None
    path = [feeder.asn, *struct.unpack_from(f"!{segment[1]}I", segment, 2)]
    well_known = (0xffff,) in struct.iter_unpack(
        "!H2x", values.get(COMMUNITIES, b""))
    if well_known or {0, DAEMON_AS} & {*path} or len(kept) > 1000:
        return None
    kept += struct.pack(f"!BBHBB{len(path)}I", 0x50, AS_PATH,
                        2 + 4 * len(path), AS_SEQUENCE, len(path), *path)
    return Route(len(path), values[ORIGIN][0], feeder.asn,
                 (DAEMON_AS + sum(path)) & 0x7fffffff, kept)


def _play(feeder: Neighbor, feed: list[Change],
          held: dict[bytes, dict[int, Route]]) -> bytes:
    """Returns the feeder's UPDATEs, and notes in `held` where they end."""
    route_of = functools.cache(functools.partial(_route, feeder))
    updates = []
    for withdrawn, attributes, announced in feed:
        route = route_of(attributes)
        if route is None:
            withdrawn, announced = withdrawn + announced, []
        for i in range(0, len(withdrawn), PREFIXES_PER_UPDATE):
            nlri = b"".join(withdrawn[i:i + PREFIXES_PER_UPDATE])
            updates.append(message(
                UPDATE, struct.pack("!H", len(nlri)) + nlri + b"\0\0"))
        for i in range(0, len(announced), PREFIXES_PER_UPDATE):
            nlri = b"".join(announced[i:i + PREFIXES_PER_UPDATE])
            updates.append(announcement(feeder, route.attributes, nlri))
        for prefix in withdrawn:
            held.get(prefix, {}).pop(feeder.asn, None)
        for prefix in announced:
            held.setdefault(prefix, {})[feeder.asn] = route
    return b"".join(updates)


def workload(w: Workload, feeds: Feeds) -> Workload:
    w = replace(w, feeders=len(feeds))
    held: dict[bytes, dict[int, Route]] = {}
    streams = [_play(feeder, feed, held)
               for feeder, feed in zip(w.neighbors, feeds)]

    def mark(routes: dict[int, Route]) -> int:
        return min(routes.values()).mark if routes else -1

    first = w.neighbors[0].asn
    parts = [struct.pack("!I", len(held))]
    for prefix, routes in held.items():
        due = mark(routes)
        routes.pop(first, None)
        parts.append(struct.pack("!4sBii", prefix[1:], prefix[0], due,
                                 mark(routes)))
    parts += [struct.pack("!I", len(s)) + s for s in streams]
    return replace(w, recording=b"".join(parts))
