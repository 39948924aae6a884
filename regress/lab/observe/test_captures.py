"""Our decoders and tshark read other implementations' messages alike."""

import json
import subprocess

import pytest

from kit import tshark, wire
from kit.peers import parse_path
from kit.router import BUILD

ATTRIBUTE = "bgp.update.path_attribute"
SEGMENT = f"{ATTRIBUTE}.as_path_segment"
UNICAST = (1, 1), (2, 1)


def attribute(tree, kind):
    """The first of this type, and so not one nested in an ATTR_SET."""
    for found in (a for listed in tree.all("bgp.update.path_attributes")[:1]
                  for name, a in listed if name == ATTRIBUTE):
        if found.numbers(f"{ATTRIBUTE}.type_code")[0] == kind:
            return found
    return tshark.Tree()


def as_size(tree):
    """tshark guesses it; a daemon has it from the OPENs."""
    return 2 if attribute(tree, wire.AS_PATH).all(f"{SEGMENT}.as2") else 4


def path_in(tree):
    path = []
    for segment in tree.all(SEGMENT):
        numbers = (segment.numbers(f"{SEGMENT}.as2")
                   + segment.numbers(f"{SEGMENT}.as4"))
        is_set = segment.numbers(f"{SEGMENT}.type") == [wire.AS_SET]
        path += [set(numbers)] if is_set else numbers
    return path


def prefixes_in(tree):
    addresses = [value for name, value in tree.walk()
                 if name.startswith("bgp.") and name.endswith("_prefix")]
    return [f"{address}/{length}" for address, length
            in zip(addresses, tree.all("bgp.prefix_length"), strict=True)]


def routes_in(tree, body_field, kind, mp_field):
    found = [p for part in tree.all(body_field) for p in prefixes_in(part)]
    mp = attribute(tree, kind)
    family = (*mp.numbers(f"{ATTRIBUTE}.{mp_field}.afi"),
              *mp.numbers(f"{ATTRIBUTE}.{mp_field}.safi"))
    return found + (prefixes_in(mp) if family in UNICAST else [])


def read_update(message, tree):
    path = path_in(attribute(tree, wire.AS_PATH))
    as4_path = path_in(attribute(tree, wire.AS4_PATH))
    if as_size(tree) == 2 and 0 < len(as4_path) <= len(path):
        path[-len(as4_path):] = as4_path  # RFC 6793 section 4.2.3
    return {
        "withdrawn": routes_in(tree, "bgp.update.withdrawn_routes",
                               wire.MP_UNREACH, "mp_unreach_nlri"),
        "announced": routes_in(tree, "bgp.update.nlri",
                               wire.MP_REACH, "mp_reach_nlri"),
        "path": path,
    }


def read_open(message, tree):
    codes = tree.numbers("bgp.cap.type")
    numbers = tree.numbers("bgp.cap.4as") + tree.numbers("bgp.open.myas")
    families = list(zip(tree.numbers("bgp.cap.mp.afi"),
                        tree.numbers("bgp.cap.mp.safi")))
    # tshark loses its place in RFC 9072's form, so the kit reads that.
    if (read := wire.decode(message)).extended:
        codes, numbers = dict(read.capabilities), [read.asn]
        families = [(wire.AFI[family], 1) for family in read.families]
    return {
        "as": numbers[0],
        "holdtime": tree.numbers("bgp.open.holdtime")[0],
        "bgpid": tree.all("bgp.open.identifier")[0],
        "ipv4": UNICAST[0] in families,
        "ipv6": UNICAST[1] in families,
        "refresh": wire.CAP_REFRESH in codes,
        "extended_message": wire.CAP_EXTENDED_MESSAGE in codes,
        "as4": wire.CAP_AS4 in codes,
    }


def read_notification(message, tree):
    return {
        "code": tree.numbers("bgp.notify.major_error")[0],
        "subcode": next(int(value) for name, value in tree
                        if name.startswith("bgp.notify.minor_error")
                        and not name.endswith("_raw")),
        "text": "".join(tree.all("bgp.notify.communication")).encode().hex(),
    }


READERS = {wire.OPEN: read_open, wire.UPDATE: read_update,
           wire.NOTIFICATION: read_notification}


def our_readings(messages):
    lines = "".join(
        f"{as_size(tree)} {not attribute(tree, wire.LOCAL_PREF):d} "
        f"{message.hex()}\n" for message, tree in messages)
    output = subprocess.check_output(BUILD / "lab/decode", input=lines,
                                     text=True)
    for reading in map(json.loads, output.splitlines()):
        if "path" in reading:
            reading["path"] = parse_path(reading["path"])
        yield reading


def test_every_captured_message_is_read_as_tshark_reads_it(data):
    if not (BUILD / "lab/decode").exists():
        pytest.skip("needs the decoder from `make test-programs`")
    captures = sorted(data.glob("pcap/*.pcap*"))
    assert captures
    for capture in captures:
        messages = tshark.dissect(capture.read_bytes())
        assert messages, capture.name
        for (message, tree), ours in zip(messages, our_readings(messages),
                                         strict=True):
            where = f"{capture.name}: {message.hex()}"
            kind = tree.numbers("bgp.type")[0]
            if tree.all("bgp.nlri_path_id"):
                # Path identifiers have to be agreed on.
                assert "error" in ours, where
                continue
            theirs = READERS[kind](message, tree) if kind in READERS else {}
            assert ours == {"type": kind, **theirs}, where
