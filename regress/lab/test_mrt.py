"""`bgpctl network mrt`, with files made here and with real ones."""

import bz2
import gzip
import json
import re
import struct
import subprocess
from ipaddress import ip_network

import pytest

from kit import wire

PEERS = ["192.0.2.1", "192.0.2.2"]
QUIET = dict(config="fib-update no\nreject as-set yes")


def record(subtype, body, kind=13, time=0):
    return struct.pack("!IHHI", time, kind, subtype, len(body)) + body


def peer_index(time=0):
    return record(1, bytes(6) + wire.u16(len(PEERS)) + b"".join(
        b"\2" + 2 * wire.packed(peer) + wire.u32(65001) for peer in PEERS),
        time=time)


def rib(prefix, *attribute_lists):
    """A prefix's record, with an entry for each peer in turn."""
    return record(4 if ":" in prefix else 2, bytes(4) + wire.nlri(prefix) +
                  wire.u16(len(attribute_lists)) + b"".join(
                      struct.pack("!HIH", peer, 0, len(attrs)) + attrs
                      for peer, attrs in enumerate(attribute_lists)))


def path(*numbers, **values):
    return wire.attributes(path=numbers, nexthop="203.0.113.1", **values)


def table(count):
    return [rib(f"10.{i // 256}.{i % 256}.0/24", path(1, 100000 + i * i))
            for i in range(count)]


def load(router, contents, filters=""):
    """The outcome of loading these bytes in place of the last ones."""
    file = router.folder / "dump"
    file.write_bytes(contents)
    router.bgpctl("network flush")
    done = router.bgpctl(f"-j network mrt {filters} file", file, check=False)
    outcome = json.loads(done.stdout)
    assert done.returncode == (outcome["status"] != "OK")
    assert ("warning" in outcome) == ("warning:" in done.stderr)
    return outcome


def paths(router):
    """{prefix: AS path}, read from the text, which is the quickest."""
    return {prefix: text.strip() for prefix, text in re.findall(
        r"^AI\*> +N (\S+) +\S+ +\d+ +\d+ (.*)[ie?]$",
        router.bgpctl("show rib", timeout=300).stdout, re.M)}


def test_routes_keep_their_attributes_but_not_their_next_hop(lab):
    router, a = lab.star(65001)
    assert load(router, peer_index() + rib(
        "198.51.100.0/24", path(7, 70000, communities=["7:1"], origin=2)
    ) + rib("2001:db8:aa::/48", path(8))) == {"status": "OK", "routes": 2}
    a.wait_route("198.51.100.0/24", path=[65000, 7, 70000], origin=2,
                 communities=["7:1"], nexthop=router.host.ip4)
    a.wait_route("2001:db8:aa::/48", path=[65000, 8])


def test_the_first_entry_to_pass_the_filters_is_taken(lab):
    router, = lab.star(**QUIET)
    wide, narrow, six = "10.0.0.0/8", "10.1.0.0/16", "2001:db8::/32"
    dump = (peer_index() + rib(narrow, path(1, 3), path(2, 4)) +
            rib(wide, path(1), path(2, communities=["2:9"])) +
            rib(six, path()) + rib(wide, path(5)))
    for filters, expected in {
            "": {wide: "1", narrow: "1 3", six: ""},
            f"neighbor {PEERS[1]}": {wide: "2", narrow: "2 4"},
            "source-as 4": {narrow: "2 4"}, "as 5": {wide: "5"},
            "community 2:*": {wide: "2"}, "empty-as": {six: ""},
            "inet6": {six: ""}, wide: {wide: "1"}, "10.1.2.3": {narrow: "1 3"},
            f"{wide} all peer-as 2": {wide: "2", narrow: "2 4"},
            "10.2.0.0/16 or-shorter": {wide: "1"}, "as 9": {}}.items():
        assert load(router, dump, filters)["routes"] == len(expected), filters
        assert paths(router) == expected, filters


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress])
def test_streams_may_be_joined_anywhere(lab, compress):
    router, = lab.star(**QUIET)
    looks_like_bzip2 = int.from_bytes(b"BZh9", "big")
    dump = peer_index(looks_like_bzip2) + b"".join(table(5000))
    parts = dump[:99999], b"", dump[99999:]
    assert load(router, b"".join(map(compress, parts))) == {
        "status": "OK", "routes": 5000}


@pytest.mark.parametrize(
    "compress", [bytes, gzip.compress, lambda data: bz2.compress(data, 1)],
    ids=["plain", "gzip", "bzip2"])
def test_a_cut_file_gives_its_whole_records(lab, compress):
    router, = lab.star(**QUIET)
    whole = compress(peer_index() + b"".join(table(10000)))
    outcome = load(router, whole[:len(whole) * 3 // 4 + 1])
    assert "cut off" in outcome["warning"] and 0 < outcome["routes"] < 10000
    assert list(paths(router).values()) == [
        f"1 {100000 + i * i}" for i in range(outcome["routes"])]


def test_a_bzip2_block_with_a_wrong_sum_gives_nothing(lab):
    router, = lab.star(**QUIET)
    records = table(5000)
    good = bz2.compress(peer_index() + b"".join(records[:10]))
    bad = bytearray(bz2.compress(b"".join(records[10:])))
    bad[10] ^= 1
    outcome = load(router, good + bad)
    assert outcome["routes"] == 10 and "damaged" in outcome["warning"]


def test_damage_costs_only_what_it_touches(lab):
    router, = lab.star(**QUIET)
    confederation = wire.attribute(2, wire.segment(3, [64512]))
    outcome = load(router, peer_index() + record(2, b"short") + rib(
        "10.0.0.0/8", path(1, origin=9), path(2)) + record(3, bytes(7)) +
        rib("11.0.0.0/8", confederation) + b"this is no record")
    assert paths(router) == {"10.0.0.0/8": "2"}
    for matter in ("damaged after 5 whole records", "damaged records",
                   "malformed attributes", "other types or families"):
        assert matter in outcome["warning"]


def test_files_that_give_nothing_are_errors(lab):
    router, = lab.star(**QUIET)
    for contents, message in (
            (b"", "not an MRT file"), (bytes(5000), "not an MRT file"),
            (gzip.compress(b"10.0.0.0/8\n" * 9), "not an MRT file"),
            (record(4, b"an update", kind=16), "not a table dump"),
            (peer_index() + table(1)[0][:-1], "no route could be loaded"),
            (bz2.compress(b"".join(table(99)))[:200], "cut off")):
        assert message in load(router, contents)["error"]
    done = router.bgpctl("network mrt file", router.folder, check=False)
    assert done.returncode == 1 and "Is a directory" in done.stderr


def bgpdump_paths(file):
    """{prefix: its first AS path}, spelled as bgpctl spells it."""
    found = {}
    with subprocess.Popen(["bgpdump", "-q", "-m", file], text=True,
                          stdout=subprocess.PIPE) as bgpdump:
        for line in bgpdump.stdout:
            fields = line.split("|")
            text = fields[7 if fields[0].endswith("_AP") else 6]
            found.setdefault(fields[5], text.replace(",", " ")
                             .replace("{", "{ ").replace("}", " }"))
    # It writes "::" for a single zero, against RFC 5952 section 4.2.2.
    return {str(ip_network(prefix)) if ":" in prefix else prefix: text
            for prefix, text in found.items()}


@pytest.mark.parametrize("name, cut", [
    ("rv-jinx.rib.20140530.bz2", False),
    ("rib6.20151101.0600_firstMB.bz2", True),
    ("bview.20020722.2337.gz", False),
    ("lab/bview.ipv4_unicast_add_path.gz", False),
    ("lab/bview.ipv6_unicast_add_path.gz", False),
    ("lab/bird-mrtdump_rib", False), ("lab/bird6-mrtdump_rib", False),
    ("lab/openbgpd_rib_table", False), ("lab/openbgpd_rib_table-v2", False),
    ("lab/quagga_rib", False)])
def test_real_tables_load_as_bgpdump_reads_them(lab, data, name, cut):
    router, = lab.star(**QUIET)
    file = data / "mrt" / name
    outcome = router.ctl("network mrt file", file, timeout=300)
    expected, loaded = bgpdump_paths(file), paths(router)
    assert ("cut off" in outcome.get("warning", "")) == cut
    assert outcome["routes"] == len(expected) > 0
    assert sorted(loaded.items() ^ expected.items())[:10] == []
