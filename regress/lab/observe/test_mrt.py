"""`bgpctl network mrt` and `show mrt`, with made files and real ones."""

import bz2
import gzip
import json
import os
import pty
import re
import struct
import subprocess
from functools import lru_cache
from ipaddress import ip_address, ip_network

import pytest
import yaml

from kit import wait_for, wire
from kit.router import BGPCTL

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


def bgpctl(words, contents=b"", **files):
    files = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE) | files
    return subprocess.run([BGPCTL, *words.split()], input=contents,
                          timeout=300, **files)


def show(contents, words=""):
    done = bgpctl(f"-j show mrt {words}", contents)
    document = json.loads(done.stdout)
    assert done.returncode == ("error" in document)
    assert bool(done.stderr) == bool({"warning", "error"} & set(document))
    return document


def event(subtype, payload, peer=PEERS[0], microseconds=None):
    as4 = subtype in (4, 5, 7, 9, 11)
    body = (wire.as_number(65001, as4) + wire.as_number(65000, as4) +
            wire.u16(0) + wire.u16(2 if ":" in peer else 1) +
            wire.packed(peer) + bytes(len(wire.packed(peer))) + payload)
    if microseconds is None:
        return record(subtype, body, 16, 86400)
    return record(subtype, wire.u32(microseconds) + body, 17, 86400)


def announce(prefix, *numbers, peer=PEERS[0], **values):
    return event(4, wire.update(path(*numbers, **values), wire.nlri(prefix)),
                 peer)


def test_a_table_looks_as_show_rib_does(lab):
    router, a = lab.star(65001)
    values = dict(med=5, communities=["7:1"], aggregator=(7, "192.0.2.7"))
    a.announce("10.0.0.0/8", **values)
    live, = wait_for(router.rib, "the route")
    dump = peer_index(100) + rib("10.0.0.0/8", path(65001, **values))
    entry, = show(dump)["rib"]
    assert set(live) - set(entry) == {"best"}
    for key in "prefix", "aspath", "metric", "communities", "attributes":
        assert entry[key] == live[key]
    assert yaml.safe_load(bgpctl("-y show mrt", dump).stdout) == show(dump)
    assert re.search(rb"N 10.0.0.0/8 +203.0.113.1 +0 +5 65001 i\n",
                     bgpctl("show mrt", dump).stdout)
    assert b"Communities: 7:1" in bgpctl("show mrt detail", dump).stdout
    assert show(dump, "peers")["peers"] == [
        dict(remote_addr=peer, remote_as=65001, bgp_id=peer, routes=routes)
        for peer, routes in zip(PEERS, (1, 0))]
    assert show(dump, "as 9") == {"rib": []}


def test_every_variant_of_event_is_shown():
    for subtype in 1, 4, 6, 7, 8, 9, 10, 11:
        path_id = wire.u32(1 << 24) if subtype >= 8 else b""
        update = wire.update(
            path(7, 8, as4=subtype in (4, 7, 9, 11)) +
            wire.mp_unreach(6, path_id + wire.nlri("2001:db8::/32")),
            path_id + wire.nlri("10.0.0.0/8"))
        gone, came, again, _ = show(
            event(subtype, update) +
            event(subtype, update, "2001:db8::1", 42))["updates"]
        assert (gone["type"], gone["prefix"]) == ("withdraw", "2001:db8::/32")
        assert came == {
            "type": "announce", "prefix": "10.0.0.0/8", "aspath": "7 8",
            "timestamp": 86400, "time": "1970-01-02T00:00:00Z",
            "neighbor": {"remote_addr": PEERS[0]}, "neighbor_as": 65001,
            "direction": "out" if subtype in (6, 7, 10, 11) else "in",
            "exit_nexthop": "203.0.113.1", "origin": "IGP", "metric": 0,
            "localpref": 0, "attributes": [],
            **({"path_id": 1 << 24} if path_id else {})}
        assert again["time"] == "1970-01-02T00:00:00.000042Z"
        assert again["neighbor"]["remote_addr"] == "2001:db8::1"
    dump = (event(0, b"\0\5\0\6") + event(5, b"\0\6\0\7") +
            event(4, wire.keepalive()) +
            event(4, wire.notification(6, 2, b"\4\x1b[2J")))
    assert [e.get("new_state") or e["message"]["type"]
            for e in show(dump)["updates"]] == [
        "Established", "state 7", "KEEPALIVE", "NOTIFICATION"]
    for view in "", "detail":
        text = bgpctl(f"show mrt {view}", dump).stdout
        assert b"OpenConfirm -> Established" in text and b"KEEPALIVE" in text
        assert b"\x1b" not in text


def test_filters_apply_to_updates():
    wide, narrow = "10.0.0.0/8", "10.1.0.0/16"
    dump = (announce(wide, 1) + announce(narrow, 2, 3, communities=["2:9"]) +
            event(4, wire.withdrawals([narrow, wide])) +
            announce(wide, 4, peer=PEERS[1]) +
            event(0, b"\0\6\0\1", PEERS[1]))
    everything = show(dump)["updates"]
    for filters, places in {
            wide: [0, 3, 4], "10.1.2.3": [1, 2], "10.2.0.0": [0, 3, 4],
            "10.1.2.3 as 4": [4], "source-as 3": [1], "community 2:*": [1],
            f"{narrow} all": [1, 2], f"neighbor {PEERS[1]}": [4, 5],
            "inet": [0, 1, 2, 3, 4], "inet6": []}.items():
        assert show(dump, filters) == {
            "updates": [everything[i] for i in places]}, filters
    assert "no meaning" in show(dump, "community local-as:1")["error"]


def test_whatever_is_not_shown_is_counted():
    vpn = wire.attribute(wire.MP_UNREACH, b"\0\1\x80\x58" + bytes(11))
    document = show(
        announce("10.0.0.0/8", 1, origin=9) + record(0, b"", kind=11) +
        record(3, b"", kind=16) + event(4, wire.update(vpn)) + peer_index() +
        event(4, wire.update(announced=b"\x21")) + event(4, b"short") +
        announce("11.0.0.0/8", 1)[:-1])
    assert [e["type"] for e in document["updates"]] == [
        "announce", "message", "message"]
    assert "ORIGIN" in document["updates"][0]["malformed"]
    assert document["warning"].replace("standard input: ", "").split("\n") == [
        "the file is cut off after 7 whole records",
        "damaged records skipped: 1", "malformed entries or UPDATEs: 2",
        "records of other types or families skipped: 2",
        "UPDATEs whose routes of other families are skipped: 1",
        "table records in an update file skipped: 1"]
    assert "not an MRT file" in show(b"10.0.0.0/8\n" * 9)["error"]
    assert "No such file" in show(b"", "file /nonexistent")["error"]


def test_progress_is_shown_only_on_a_terminal_that_is_free(tmp_path):
    def screen(*streams):
        ours, theirs = pty.openpty()
        done = bgpctl(f"show mrt file {file}",
                      **dict.fromkeys(streams, theirs))
        os.write(theirs, b"$")
        seen = b""
        while not seen.endswith(b"$"):
            seen += os.read(ours, 4096)
        return seen, done

    file = tmp_path / "dump"
    file.write_bytes(peer_index() + b"".join(table(3)))
    seen, done = screen("stderr")
    assert seen == b"\r\x1b[K4 records, 100% of the file\r\r\x1b[K$"
    assert done.stdout == bgpctl(f"show mrt file {file}").stdout
    assert b"records" not in screen("stdout", "stderr")[0]
    assert screen("stdout")[1].stderr == b""


STATES = ["Idle", "Connect", "Active", "OpenSent", "OpenConfirm",
          "Established", "state 7", "state 8"]
SPELLINGS = {"no-export": "NO_EXPORT", "no-advertise": "NO_ADVERTISE",
             "local-AS": "NO_EXPORT_SUBCONFED", "65535:666": "BLACKHOLE",
             "65535:0": "GRACEFUL_SHUTDOWN", "65535:65284": "NO_PEER"}


@lru_cache(maxsize=1000)
def canonical(text):
    """bgpdump writes "::" for a single zero, against RFC 5952."""
    if ":" not in text:
        return text
    return (ip_network if "/" in text else ip_address)(text)


def our_row(r):
    """What `bgpdump -m` also tells of a record."""
    time = str(r["timestamp"]) + r["time"][19:-1]
    row = time, canonical(r["neighbor"]["remote_addr"]), r["neighbor_as"]
    if "new_state" in r:
        return *row, r["old_state"], r["new_state"]
    row += canonical(r["prefix"]), r.get("path_id")
    if "aspath" not in r:
        return row
    nexthop = r["exit_nexthop"]
    return (*row, r["aspath"], r["origin"].upper(),
            None if nexthop in ("0.0.0.0", "::") else canonical(nexthop),
            r["localpref"], r["metric"], set(r.get("communities", ())))


def bgpdump_row(line):
    form, time, kind, peer, asn, *rest = line.rstrip().split("|")
    row = time, canonical(peer), int(asn)
    if kind == "STATE":
        return *row, *(STATES[int(state) - 1] for state in rest)
    row += (canonical(rest.pop(0)),
            int(rest.pop(0)) if form.endswith("_AP") else None)
    if kind == "W":
        return row
    aspath, origin, nexthop, localpref, med, communities = rest[:6]
    return (*row,
            aspath.replace(",", " ").replace("{", "{ ").replace("}", " }"),
            origin, None if nexthop in ("255.255.255.255", "0.0.0.0", "::")
            else canonical(nexthop), int(localpref), int(med),
            {SPELLINGS.get(c, c) for c in communities.split()})


def bgpdump_rows(file):
    done = subprocess.run(["bgpdump", "-q", "-m", file], text=True,
                          stdout=subprocess.PIPE, check=True)
    return list(map(bgpdump_row, done.stdout.splitlines()))


def our_rows(file):
    """But for messages without a prefix, for which bgpdump has no line."""
    document = show(b"", f"file {file}")
    return [our_row(r) for r in document.get("rib") or document["updates"]
            if "message" not in r]


@pytest.mark.parametrize("name", [
    "bird-mrtdump_bgp", "bird-mrtdump_rib", "bird6-mrtdump_bgp",
    "bird6-mrtdump_rib", "bview.ipv4_unicast_add_path.gz",
    "bview.ipv6_unicast_add_path.gz", "openbgpd_bgp", "openbgpd_rib_table",
    "openbgpd_rib_table-v2", "quagga_bgp", "quagga_rib"])
def test_small_files_are_shown_as_bgpdump_reads_them(data, name):
    """Both skip the VPN and multicast routes, of which only we warn."""
    file = data / "mrt" / "lab" / name
    assert our_rows(file) == bgpdump_rows(file) != []


@pytest.mark.parametrize("name, module", [
    ("rv-jinx.rib.20140530.bz2", bz2), ("updates.20260222.1530.bz2", bz2),
    ("rib6.20151101.0600_firstMB.bz2", bz2), ("bview.20020722.2337.gz", gzip)])
def test_large_files_begin_as_bgpdump_reads_them(data, tmp_path, name, module):
    file = tmp_path / "start"
    with module.open(data / "mrt" / name) as whole:
        file.write_bytes(whole.read(200001))
    assert our_rows(file) == bgpdump_rows(file) != []


@pytest.mark.parametrize("name", ["bird", "bird6"])
def test_add_path_is_found_where_it_is_not_marked(data, name):
    """bgpdump takes the path identifiers in these files for prefixes. The
    same routes are in files that have RFC 8050's subtypes."""
    def routes(rows):
        return {row[1:4] + row[5:10] for row in rows if len(row) > 5}

    unmarked = data / "mrt" / "lab" / f"{name}_bgp"
    marked = data / "mrt" / "lab" / f"{name}-mrtdump_bgp"
    assert "ADD-PATH" in show(b"", f"file {unmarked}")["warning"]
    assert routes(our_rows(unmarked)) >= routes(bgpdump_rows(marked)) != set()


def test_table_mp_has_what_the_same_router_dumped_otherwise(data):
    """bgpdump skips BGP4MP_ENTRY records."""
    folder = data / "mrt" / "lab"
    ours = our_rows(folder / "openbgpd_rib_table-mp")
    theirs = bgpdump_rows(folder / "openbgpd_rib_table-v2")
    assert [row[1:] for row in ours] == [row[1:] for row in theirs]


def test_a_list_of_prefixes_is_refused(data):
    file = data / "mrt" / "bart-full-table-prefixes.txt.gz"
    assert show(b"", f"file {file}")["error"] == f"{file}: not an MRT file"
