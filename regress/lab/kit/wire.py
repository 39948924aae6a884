"""BGP messages, built and read from the RFCs with no code of the daemon's.

The builders check nothing, so that they can make bad messages. The readers
check much, and raise Malformed. An AS path is a list of numbers in which a
Python set stands for an AS_SET.
"""

import socket
import struct
from collections import namedtuple

from .network import family_of, socket_family

MARKER = b"\xff" * 16
HEADER_SIZE, MESSAGE_MAX, EXTENDED_MAX = 19, 4096, 65535
AS_TRANS = 23456
AFI = {4: 1, 6: 2}

OPEN, UPDATE, NOTIFICATION, KEEPALIVE, ROUTE_REFRESH = range(1, 6)
IGP, EGP, INCOMPLETE = range(3)
AS_SET, AS_SEQUENCE, AS_CONFED_SEQUENCE, AS_CONFED_SET = range(1, 5)

CAP_MULTIPROTOCOL, CAP_REFRESH, CAP_EXTENDED_MESSAGE = 1, 2, 6
CAP_EXTENDED_NEXTHOP, CAP_ROLE, CAP_RESTART, CAP_AS4 = 5, 9, 64, 65
CAP_ADD_PATH, CAP_ENHANCED_REFRESH, CAP_SOFTWARE_VERSION = 69, 70, 75

OPTIONAL, TRANSITIVE, PARTIAL, LONG = 0x80, 0x40, 0x20, 0x10
(ORIGIN, AS_PATH, NEXT_HOP, MED, LOCAL_PREF, ATOMIC_AGGREGATE, AGGREGATOR,
 COMMUNITIES, ORIGINATOR_ID, CLUSTER_LIST) = range(1, 11)
MP_REACH, MP_UNREACH, EXT_COMMUNITIES, AS4_PATH, AS4_AGGREGATOR = range(14, 19)
LARGE_COMMUNITIES, OTC = 32, 35

# The rest are optional and transitive.
FLAGS = {
    **dict.fromkeys((ORIGIN, AS_PATH, NEXT_HOP, LOCAL_PREF, ATOMIC_AGGREGATE),
                    TRANSITIVE),
    **dict.fromkeys((MED, ORIGINATOR_ID, CLUSTER_LIST, MP_REACH, MP_UNREACH),
                    OPTIONAL),
}


def u16(number):
    return number.to_bytes(2, "big")


def u32(number):
    return number.to_bytes(4, "big")


def packed(address):
    return socket.inet_pton(socket_family(address), address)


def message(kind, body=b"", length=None, marker=MARKER):
    length = HEADER_SIZE + len(body) if length is None else length
    return marker + u16(length) + bytes([kind]) + body


def keepalive():
    return message(KEEPALIVE)


def notification(code, subcode=0, data=b""):
    return message(NOTIFICATION, bytes([code, subcode]) + data)


def route_refresh(family=4, subtype=0):
    return message(ROUTE_REFRESH, u16(AFI[family]) + bytes([subtype, 1]))


def capability(code, value=b""):
    return bytes([code, len(value)]) + value


def family_code(family):
    """A family is 4, 6, or any other as (AFI, SAFI)."""
    afi, safi = (AFI[family], 1) if family in AFI else family
    return u16(afi) + bytes([safi])


def multiprotocol(family):
    code = family_code(family)
    return capability(CAP_MULTIPROTOCOL, code[:2] + b"\0" + code[2:])


def restart(seconds=120, restarted=False, notification=False, preserved=True,
            families=(4, 6)):
    return capability(CAP_RESTART, u16(
        restarted << 15 | notification << 14 | seconds) + b"".join(
            family_code(f) + bytes([preserved << 7]) for f in families))


def end_of_rib(*families):
    return b"".join(update() if family == 4 else update(mp_unreach(family))
                    for family in families)


def parameter(kind, value, extended=False):
    size = u16(len(value)) if extended else bytes([len(value)])
    return bytes([kind]) + size + value


def open_message(asn, bgpid, holdtime=90, capabilities=(), version=4,
                 extended=False, parameters=None):
    """`extended` is RFC 9072's form; `parameters` replaces capabilities."""
    if parameters is None:
        value = b"".join(capabilities)
        parameters = parameter(2, value, extended) if value else b""
    size = len(parameters)
    return message(OPEN, b"".join((
        bytes([version]), u16(asn if asn < 65536 else AS_TRANS),
        u16(holdtime), packed(bgpid),
        b"\xff\xff" + u16(size) if extended else bytes([size]), parameters)))


def attribute(kind, value=b"", flags=None):
    if flags is None:
        flags = FLAGS.get(kind, OPTIONAL | TRANSITIVE)
    if len(value) > 255 or flags & LONG:
        return bytes([flags | LONG, kind]) + u16(len(value)) + value
    return bytes([flags, kind, len(value)]) + value


def as_number(asn, as4=True):
    return u32(asn) if as4 else u16(asn if asn < 65536 else AS_TRANS)


def segment(kind, numbers, as4=True):
    return bytes([kind, len(numbers)]) + b"".join(
        as_number(asn, as4) for asn in numbers)


def as_path(path, as4=True):
    """The value of AS_PATH or AS4_PATH."""
    segments = []
    for hop in path:
        if not isinstance(hop, int):
            segments.append((AS_SET, sorted(hop)))
        elif (segments and segments[-1][0] == AS_SEQUENCE
              and len(segments[-1][1]) < 255):
            segments[-1][1].append(hop)
        else:
            segments.append((AS_SEQUENCE, [hop]))
    return b"".join(segment(*each, as4) for each in segments)


def _communities(texts, width):
    return b"".join(int(part).to_bytes(width, "big")
                    for text in texts for part in text.split(":"))


def attributes(path=(), origin=IGP, nexthop=None, med=None, localpref=None,
               atomic_aggregate=False, aggregator=None, communities=(),
               ext_communities=(), large_communities=(), extra=b"", as4=True):
    """An attribute list. None leaves one out, and `extra` is appended."""
    values = {
        ORIGIN: None if origin is None else bytes([origin]),
        AS_PATH: None if path is None else as_path(path, as4),
        NEXT_HOP: nexthop and packed(nexthop),
        MED: None if med is None else u32(med),
        LOCAL_PREF: None if localpref is None else u32(localpref),
        ATOMIC_AGGREGATE: b"" if atomic_aggregate else None,
        AGGREGATOR: aggregator and (as_number(aggregator[0], as4)
                                    + packed(aggregator[1])),
        COMMUNITIES: _communities(communities, 2) or None,
        EXT_COMMUNITIES: bytes.fromhex("".join(ext_communities)) or None,
        LARGE_COMMUNITIES: _communities(large_communities, 4) or None,
    }
    return b"".join(attribute(kind, value) for kind, value in values.items()
                    if value is not None) + extra


def nlri(*prefixes):
    parts = []
    for prefix in prefixes:
        address, length = prefix.split("/")
        bits = int(length)
        parts += bytes([bits]), packed(address)[:(bits + 7) // 8]
    return b"".join(parts)


def mp_reach(family, nexthops, routes):
    """`nexthops` lists addresses or bytes, and `routes` is from nlri()."""
    hops = b"".join(h if isinstance(h, bytes) else packed(h) for h in nexthops)
    return attribute(MP_REACH, family_code(family) + bytes([len(hops)])
                     + hops + b"\0" + routes)


def mp_unreach(family, routes=b""):
    return attribute(MP_UNREACH, family_code(family) + routes)


def update(attrs=b"", announced=b"", withdrawn=b""):
    return message(UPDATE, u16(len(withdrawn)) + withdrawn
                   + u16(len(attrs)) + attrs + announced)


def _batches(prefixes, room):
    """Yields NLRI, as much at a time as fits the room."""
    batch = b""
    for prefix in prefixes:
        one = nlri(prefix)
        if batch and len(batch) + len(one) > room:
            yield batch
            batch = b""
        batch += one
    yield batch


def announcements(prefixes, nexthop, link_local=None, limit=MESSAGE_MAX,
                  **values):
    """Full UPDATEs for prefixes of one family, with attributes(**values)."""
    if family_of(prefixes[0]) == 4:
        attrs = attributes(nexthop=nexthop, **values)

        def build(routes):
            return update(attrs, routes)
    else:
        attrs = attributes(**values)
        hops = [nexthop, link_local] if link_local else [nexthop]

        def build(routes):
            return update(mp_reach(6, hops, routes) + attrs)
    room = limit - len(build(b"")) - 1  # MP_REACH's length may grow an octet
    return b"".join(map(build, _batches(prefixes, room)))


def withdrawals(prefixes):
    """Full UPDATEs that withdraw prefixes of one family."""
    batches = _batches(prefixes, MESSAGE_MAX - 30)
    if family_of(prefixes[0]) == 4:
        return b"".join(update(withdrawn=routes) for routes in batches)
    return b"".join(update(mp_unreach(6, routes)) for routes in batches)


class Malformed(Exception):
    pass


class _Reader:
    def __init__(self, data):
        self.data, self.at = data, 0

    def __bool__(self):
        return self.at < len(self.data)

    def take(self, size):
        self.at += size
        if self.at > len(self.data):
            raise Malformed("a field runs past its end")
        return self.data[self.at - size:self.at]

    def number(self, size):
        return int.from_bytes(self.take(size), "big")

    def counted(self, size):
        return self.take(self.number(size))

    def rest(self):
        return self.take(len(self.data) - self.at)


def _address(data):
    if len(data) not in (4, 16):
        raise Malformed(f"an address of {len(data)} octets")
    return socket.inet_ntop(
        socket.AF_INET if len(data) == 4 else socket.AF_INET6, data)


def _prefixes(data, size, numbered):
    reader, found = _Reader(data), []
    while reader:
        number = reader.number(4) if numbered else None
        bits = reader.number(1)
        if bits > size * 8:
            raise Malformed(f"a prefix of {bits} bits")
        address = reader.take((bits + 7) // 8).ljust(size, b"\0")
        prefix = f"{_address(address)}/{bits}"
        found.append((prefix, number) if numbered else prefix)
    return found


def _records(layout, data):
    if len(data) % struct.calcsize(layout):
        raise Malformed(f"an attribute of {len(data)} octets")
    return list(struct.iter_unpack(layout, data))


def _segments(data, as4):
    reader, found = _Reader(data), []
    while reader:
        kind, count = reader.take(2)
        if count == 0 or not AS_SET <= kind <= AS_CONFED_SET:
            raise Malformed(f"a segment of type {kind} with {count} numbers")
        found.append((kind, [reader.number(4 if as4 else 2)
                             for _ in range(count)]))
    return found


def _path(segments):
    return [hop for kind, numbers in segments for hop in (
        [set(numbers)] if kind in (AS_SET, AS_CONFED_SET) else numbers)]


def _aggregator(data):
    return int.from_bytes(data[:-4], "big"), _address(data[-4:])


Attribute = namedtuple("Attribute", "flags value")
Notification = namedtuple("Notification", "code subcode data")
RouteRefresh = namedtuple("RouteRefresh", "afi subtype safi")
Keepalive = namedtuple("Keepalive", "")


class Open:
    """`capabilities` is a list of (code, value), in the order sent."""

    def __init__(self, body):
        reader = _Reader(body)
        self.body = body
        self.version = reader.number(1)
        self.short_asn = reader.number(2)
        self.holdtime = reader.number(2)
        self.bgpid = _address(reader.take(4))
        self.extended = body[10:11] == b"\xff"
        if self.extended:
            reader.take(2)
        width = 2 if self.extended else 1
        self.parameters = reader.counted(width)
        if reader:
            raise Malformed("octets follow the parameters")
        self.capabilities = []
        parameters = _Reader(self.parameters)
        while parameters:
            kind = parameters.number(1)
            value = _Reader(parameters.counted(width))
            while kind == 2 and value:
                self.capabilities.append((value.number(1), value.counted(1)))
        as4 = self.capability(CAP_AS4)
        self.asn = int.from_bytes(as4, "big") if as4 else self.short_asn
        self.families = {
            family for family in AFI
            if (CAP_MULTIPROTOCOL, multiprotocol(family)[2:])
            in self.capabilities}

    def capability(self, code):
        """Its value, or None if it is absent."""
        return dict(self.capabilities).get(code)

    def __repr__(self):
        return f"Open({self.body.hex()})"


class Route:
    """A route's attributes. `attributes` is {type: (flags, value)}."""

    def __init__(self, attrs, as4, nexthop):
        def value(kind, convert, absent=None):
            return convert(attrs[kind].value) if kind in attrs else absent

        def number(data):
            return int.from_bytes(data, "big")

        def texts(layout):
            return lambda data: [":".join(map(str, record))
                                 for record in _records(layout, data)]

        if ORIGIN not in attrs or AS_PATH not in attrs:
            raise Malformed("ORIGIN or AS_PATH is missing")
        self.attributes = attrs
        self.nexthop = _address(nexthop[:16])
        self.link_local = _address(nexthop[16:]) if nexthop[16:] else None
        self.origin = value(ORIGIN, number)
        self.segments = _segments(attrs[AS_PATH].value, as4)
        self.path = _path(self.segments)
        self.as4_path = value(AS4_PATH, lambda v: _path(_segments(v, True)))
        self.med = value(MED, number)
        self.localpref = value(LOCAL_PREF, number)
        self.atomic_aggregate = ATOMIC_AGGREGATE in attrs
        self.aggregator = value(AGGREGATOR, _aggregator)
        self.as4_aggregator = value(AS4_AGGREGATOR, _aggregator)
        self.communities = value(COMMUNITIES, texts("!HH"), [])
        self.large_communities = value(LARGE_COMMUNITIES, texts("!III"), [])
        self.ext_communities = value(
            EXT_COMMUNITIES,
            lambda v: [one.hex() for one, in _records("8s", v)], [])

    def __repr__(self):
        return f"Route({self.path} via {self.nexthop})"


def read_attributes(data):
    reader, found = _Reader(data), {}
    while reader:
        flags, kind = reader.take(2)
        if kind in found:
            raise Malformed(f"attribute {kind} is repeated")
        found[kind] = Attribute(
            flags, reader.counted(2 if flags & LONG else 1))
    return found


class Update:
    """`withdrawn` is a list of prefixes, `announced` {prefix: Route}.

    Under ADD-PATH a prefix is (prefix, identifier). The routes of `others`,
    the families that are not unicast, are left in the attributes.
    """

    def __init__(self, body, as4, numbered=False, others=()):
        reader = _Reader(body)
        self.body = body
        self._others = set(map(family_code, others))
        self.withdrawn = _prefixes(reader.counted(2), 4, numbered)
        self.attributes = attrs = read_attributes(reader.counted(2))
        self.announced = {}
        if prefixes := _prefixes(reader.rest(), 4, numbered):
            if NEXT_HOP not in attrs:
                raise Malformed("NEXT_HOP is missing")
            route = Route(attrs, as4, attrs[NEXT_HOP].value)
            self.announced.update(dict.fromkeys(prefixes, route))
        for reader, size in self._unicast(MP_UNREACH):
            self.withdrawn += _prefixes(reader.rest(), size, numbered)
        for reader, size in self._unicast(MP_REACH):
            route = Route(attrs, as4, reader.counted(1))
            reader.take(1)
            prefixes = _prefixes(reader.rest(), size, numbered)
            self.announced.update(dict.fromkeys(prefixes, route))

    def _unicast(self, kind):
        if kind not in self.attributes:
            return
        reader = _Reader(self.attributes[kind].value)
        code = reader.take(3)
        if size := {b"\0\1\1": 4, b"\0\2\1": 16}.get(code):
            yield reader, size
        elif code not in self._others:
            raise Malformed(f"the family {code.hex()}")

    def ends(self, family):
        """Is it that family's End-of-RIB?"""
        return message(UPDATE, self.body) == end_of_rib(family) or (
            list(self.attributes) == [MP_UNREACH]
            and self.attributes[MP_UNREACH].value == family_code(family))

    def __repr__(self):
        return (f"Update({len(self.announced)} announced, "
                f"{len(self.withdrawn)} withdrawn: {self.body[:80].hex()})")


def decode(data, as4=True, **dialect):
    """Reads one whole message, header and all."""
    kind, body = data[HEADER_SIZE - 1], data[HEADER_SIZE:]
    if not data.startswith(MARKER):
        raise Malformed("a bad marker")
    if kind == OPEN:
        return Open(body)
    if kind == UPDATE:
        return Update(body, as4, **dialect)
    if kind == NOTIFICATION and len(body) >= 2:
        return Notification(body[0], body[1], body[2:])
    if kind == KEEPALIVE and not body:
        return Keepalive()
    if kind == ROUTE_REFRESH and len(body) == 4:
        return RouteRefresh(*struct.unpack("!HBB", body))
    raise Malformed(f"a message of type {kind} with {len(body)} octets")
