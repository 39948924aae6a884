"""The diagnostic attribute, built and read from its draft and RFC 1071."""

import socket
import struct
from collections import namedtuple

from . import wire

CODE = 255
TIMESTAMP, CHECKSUM = 1, 2
NTP_TO_UNIX = 2208988800

Element = namedtuple("Element", "asn bgpid tlvs")


def tlv(kind, value):
    return wire.u16(kind) + wire.u16(4 + len(value)) + value


def timestamp(seconds):
    ntp = int((seconds + NTP_TO_UNIX) * 2 ** 32) % 2 ** 64
    return tlv(TIMESTAMP, ntp.to_bytes(8, "big"))


def element(asn, bgpid, *tlvs):
    body = b"".join(tlvs)
    return wire.u32(asn) + wire.packed(bgpid) + wire.u16(10 + len(body)) + body


def attribute(*elements, code=CODE):
    return wire.attribute(code, b"".join(elements), wire.OPTIONAL)


def checksum(data):
    data += bytes(len(data) % 2)
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total > 0xffff:
        total = (total & 0xffff) + (total >> 16)
    return wire.u16(total ^ 0xffff)


def _records(data, head):
    """Splits a list of things whose head ends with their whole length."""
    while data:
        size = int.from_bytes(data[head - 2:head], "big")
        assert head <= size <= len(data), f"a wrong length in {data.hex()}"
        yield data[:head - 2], data[head:size]
        data = data[size:]


def trail(carrier, code=CODE):
    """The elements of an Update or a Route. `tlvs` is {type: value}."""
    if code not in carrier.attributes:
        return []
    flags, value = carrier.attributes[code]
    assert flags & ~wire.LONG == wire.OPTIONAL
    return [Element(int.from_bytes(head[:4], "big"),
                    socket.inet_ntoa(head[4:]),
                    {int.from_bytes(kind, "big"): value
                     for kind, value in _records(body, 4)})
            for head, body in _records(value, 10)]


def sent_at(element):
    """Unix time, good from 1970 to 2106."""
    ntp = int.from_bytes(element.tlvs[TIMESTAMP], "big")
    return (ntp - (NTP_TO_UNIX << 32)) % 2 ** 64 / 2 ** 32


def verify(update, code=CODE):
    """Asserts that the checksum that ends the attribute is right.

    Returns its offset in the message.
    """
    message = wire.message(wire.UPDATE, update.body)
    value = update.attributes[code].value
    at = message.rindex(value) + len(value) - 2
    blank = message[:at] + bytes(2) + message[at + 2:]
    assert trail(update, code)[-1].tlvs[CHECKSUM] == checksum(blank), update
    return at
