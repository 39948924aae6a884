"""The daemon's MRT files, as bgpdump and OpenBGPD's bgpctl read them."""

import os
import re
import signal
import struct
import subprocess
from collections import namedtuple
from pathlib import Path

import pytest

from kit import wait_equal, wait_for, wire
from kit.router import has_openbgpd

V4, V6, DENIED = "198.51.100.0/24", "2001:db8:aa::/48", "203.0.113.0/24"
OWN = "192.0.2.0/24"
WIDE = 4200000001
QUIET = "fib-update no\n"

Row = namedtuple("Row", "peer asn prefix path nexthop localpref communities")


def records(file):
    """(type, subtype, body) of each. The file must hold nothing else."""
    data, at, found = file.read_bytes(), 0, []
    while at < len(data):
        kind, subtype, size = struct.unpack_from("!HHI", data, at + 4)
        found.append((kind, subtype, data[at + 12:at + 12 + size]))
        at += 12 + size
    assert at == len(data)
    return found


def bgpdump(file, *kinds):
    """The fields, from the peer on, of its lines of those kinds."""
    lines = subprocess.run(["bgpdump", "-m", file], check=True, text=True,
                           capture_output=True).stdout.splitlines()
    return [f[3:] for f in (line.split("|") for line in lines)
            if f[2] in kinds]


def rows(file):
    return [Row(*f[:4], *f[5:7], f[8]) for f in bgpdump(file, "A", "B")]


def prefixes(*files):
    return sorted(row.prefix for file in files for row in rows(file))


def many(count, first=0):
    return sorted(f"10.{i >> 8}.{i & 255}.0/24"
                  for i in range(first, first + count))


def writers():
    pids = set()
    for comm in Path("/proc").glob("[0-9]*/comm"):
        try:
            if comm.read_text() == "bgpd-dump\n":
                pids.add(int(comm.parent.name))
        except OSError:
            continue
    return pids


def wait_received(router, speaker, count):
    wait_equal(lambda: len(router.rib(f"neighbor {speaker.address} in")),
               count)


def test_every_table_in_every_format(lab):
    router, a, old, six = lab.star(
        WIDE, dict(asn=65002, as4=False), dict(asn=65003, family=6),
        config=f"{QUIET}network {OWN}\nrde rib spare",
        rules=f"""allow from any\nallow to any
            deny from any prefix {DENIED}
            allow rib spare from any prefix {DENIED} set localpref 7\n""")
    a.announce(V4, DENIED, communities=["1:2"])
    old.announce(V4, path=[65002, 7, 8])
    six.announce(V6, path=[65003, WIDE + 1])
    wait_received(router, old, 1)
    wait_received(router, a, 2)
    old.wait_prefixes(OWN, V4, V6)
    a.wait_route(V6)
    six.wait_prefixes(OWN, V4)

    dumps = dict(loc="table-v2", v1="table", mp="table-mp",
                 received="rib Adj-RIB-In table-v2",
                 sent="rib Adj-RIB-Out table-v2", spare="rib spare table-v2")
    file = {name: lab.folder / name for name in dumps}
    config = router.config + "".join(
        f'dump {what} "{file[name]}"\n' for name, what in dumps.items())
    router.configure(config)
    router.bgpctl("reload dry-run")
    assert not writers() and not file["loc"].exists()
    router.reload()
    wait_for(lambda: all(f.exists() for f in file.values()), "the dumps")

    loc = {Row("0.0.0.0", "65000", OWN, "", "0.0.0.0", "100", ""),
           Row(a.address, str(WIDE), V4, str(WIDE), a.address, "100", "1:2"),
           Row(old.address, "65002", V4, "65002 7 8", old.address, "100", ""),
           Row(six.address, "65003", V6, f"65003 {WIDE + 1}", six.address,
               "100", "")}
    assert sorted(rows(file["loc"])) == sorted(loc)
    assert set(rows(file["v1"])) == {
        row._replace(asn="23456") if row.peer == a.address else row
        for row in loc}
    assert prefixes(file["received"]) == sorted([OWN, V4, V4, V6, DENIED])
    assert [row.localpref for row in rows(file["spare"])
            if row.prefix == DENIED] == ["7"]
    wait_equal(lambda: {(s.address, p) for s in (a, old, six)
                        for p in s.routes},
               {(row.peer, row.prefix) for row in rows(file["sent"])})

    # bgpdump has no reader for BGP4MP_ENTRY.
    assert [r[:2] for r in records(file["mp"])] == 4 * [(16, 2)]
    if not has_openbgpd():
        pytest.skip("OpenBGPD's bgpctl is not installed")
    said = router.host.run("/usr/sbin/bgpctl", "show", "mrt", "detail",
                           "file", file["mp"]).stdout
    assert set(re.findall(r"entry for (\S+).*?Nexthop (\S+).*?Neighbor (\S+)",
                          said, re.S)) >= {
        (row.prefix, row.nexthop, row.peer) for row in loc
        if row.prefix != OWN}


def test_journals_have_what_was_said(lab):
    every, out, own = (lab.folder / name for name in ("all", "out", "own"))
    router, a, old = lab.star(
        dict(asn=WIDE, family=6),
        dict(asn=65002, as4=False, settings=f'dump updates in "{own}"'),
        config=f'{QUIET}dump all in "{every}"\ndump all out "{every}"\n'
               f'dump updates out "{out}"')
    a.announce(V6)
    old.announce(V4, path=[65002, 7])
    old.wait_route(V6)
    a.wait_route(V4)
    old.withdraw(V4)
    a.wait_withdrawn(V4)
    assert router.stop() == 0
    assert not writers()

    heard = {(old.address, "65002", V4, "65002 7")}
    sent = {(old.address, "65002", V6, f"65000 {WIDE}"),
            (a.address, str(WIDE), V4, "65000 65002 7")}
    assert {row[:4] for row in rows(own)} == heard
    assert bgpdump(own, "W", "STATE") == [[old.address, "65002", V4]]
    assert {r[:2] for r in records(own)} == {(16, 1)}
    assert {r[:2] for r in records(out)} == {(16, 6), (16, 7)}

    # For a message that was sent, bgpdump gives our end as the source.
    assert {row[2:4] for row in rows(out)} == {row[2:] for row in sent}
    assert prefixes(every) == [V4, V4, V6, V6]
    for speaker, asn in (a, WIDE), (old, 65002):
        changes = [f[1:] for f in bgpdump(every, "STATE")
                   if f[0] == speaker.address]
        assert changes[-2:] == [[str(asn), "5", "6"], [str(asn), "6", "1"]]
    types = [body[body.index(b"\xff" * 16) + 18]
             for _, subtype, body in records(every) if subtype == 6]
    assert set(types) >= {2, 3, 4} and types.count(3) == 1


def test_rotation_and_reloads_lose_nothing(lab):
    kept = f'dump updates in "{lab.folder}/turn-%s" 1\n'
    gone, new = lab.folder / "gone", lab.folder / "new"
    router, a, b = lab.star(65001, 65002, config=(
        f'{QUIET}{kept}dump updates in "{gone}"\n'
        f'dump table-v2 "{lab.folder}/rib-%s" 1'))
    for turn in range(2):
        a.announce(*many(100, 100 * turn))
        b.wait_prefixes(*many(100 * turn + 100))
        before = set(lab.folder.glob("turn-*"))
        wait_for(lambda: set(lab.folder.glob("turn-*")) > before, "rotation")
    wait_equal(lambda: prefixes(max(lab.folder.glob("rib-*"))), many(200))

    router.reload(re.sub("dump table-v2.*", "", router.config))
    wait_equal(lambda: len(writers()), 2)
    running = writers()
    router.reload(router.config.replace(str(gone), str(new)))
    wait_equal(lambda: (len(writers()), len(writers() & running)), (2, 1))
    a.announce(V4)
    b.wait_route(V4)
    assert router.stop() == 0

    turns = [f for f in lab.folder.glob("turn-*") if records(f)]
    assert len(turns) >= 3 and prefixes(*turns) == many(200) + [V4]
    assert (prefixes(gone), prefixes(new)) == (many(200), [V4])
    assert not list(lab.folder.glob(".bgpd.*"))


def test_a_bad_place_is_logged_once_and_harms_nothing(lab):
    small, shared, safe = (lab.folder / n for n in ("small", "shared", "safe"))
    for folder in small, shared, safe:
        folder.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16k", "tmpfs", small],
                   check=True)
    shared.chmod(0o1777)
    (safe / "file").write_text("precious")
    for name in "journal", "table":
        (shared / name).symlink_to(safe / "file")
    (shared / "folder").symlink_to(safe)
    os.link(safe / "file", shared / "hard")
    faults = {small / "journal": "No space", small / "table": "No space",
              shared / "journal": "a link", shared / "table": "a link",
              shared / "folder/journal": "a link", shared / "hard": "a link",
              lab.folder / "missing/table": "No such file"}
    router, a, b = lab.star(65001, 65002, config=QUIET)
    a.announce(*many(1000))
    b.wait_prefixes(*many(1000))
    router.reload(router.config + f'dump table "{lab.folder}/rib-%s" 1\n' +
                  "".join(f'dump table-v2 "{f}" 1\n' if f.name == "table" else
                          f'dump all in "{f}" 1\n' for f in faults))
    a.announce(V4)
    wait_for((small / "journal").exists, "the journal")
    wait_for((small / "journal").read_bytes, "a record")
    a.announce(*many(6000), med=1)
    b.wait_prefixes(V4, *many(6000))
    wait_for(lambda: len(list(lab.folder.glob("rib-*"))) >= 3, "more tries")
    assert set(router.states().values()) == {"Established"}
    assert router.stop() == 0

    for file, why in faults.items():
        assert router.log.count(f"dump {file}: cannot write: {why}") == 1
    assert re.search(r"small/journal: \d+ records could not be", router.log)
    assert os.listdir(small) == ["journal"] and records(small / "journal")
    assert [f.read_text() for f in safe.iterdir()] == ["precious"]
    subprocess.run(["umount", small], check=True)


def test_a_journal_that_falls_behind_counts_what_it_drops(lab):
    file, count = lab.folder / "journal", 6000
    router, a, b = lab.star(65001, 65002,
                            config=f'{QUIET}dump updates in "{file}"')
    writer, = writers()
    os.kill(writer, signal.SIGSTOP)
    large = a.attributes(extra=wire.attribute(99, bytes(3900), 0x80))
    a.send(count * wire.update(large, wire.nlri(DENIED)))
    a.announce(V4)
    b.wait_route(V4)
    os.kill(writer, signal.SIGCONT)
    dropped = int(router.wait_log(r"journal: (\d+) records were dropped")[1])
    wait_equal(lambda: len(prefixes(file)), count + 1 - dropped)

    os.kill(writer, signal.SIGKILL)
    router.wait_log("its writer was killed")
    assert set(router.states().values()) == {"Established"}


def test_a_slow_table_is_not_doubled_and_names_no_wrong_neighbor(lab):
    router, a, b = lab.star(65001, 65002, config=QUIET,
                            rules="allow from any\n")
    bulk = wire.attribute(99, bytes(900), 0xc0)
    a.announce(*many(4000), extra=bulk)
    b.announce(V6)
    wait_received(router, a, 4000)
    file = lab.folder / "rib"
    router.reload(router.config + f'dump table-v2 "{file}" 1\n')
    wait_for(lambda: file.exists() and not writers(), "the first dump")

    # The next writer is caught while the RDE cannot feed it.
    rde = router.pids["rde"]
    os.kill(rde, signal.SIGSTOP)
    wait_for(lambda: list(lab.folder.glob(".bgpd.*")), "the next dump")
    writer, = writers()
    os.kill(writer, signal.SIGSTOP)
    os.kill(rde, signal.SIGCONT)
    file.unlink()
    router.wait_log("skipped, as the last one is still running")
    b.close()
    wait_received(router, b, 0)
    b.establish()
    b.announce(V6, V4)
    wait_received(router, b, 2)
    assert writers() == {writer} and not file.exists()

    with open(next(lab.folder.glob(".bgpd.*")), "rb") as hidden:
        os.kill(writer, signal.SIGCONT)
        wait_for(file.exists, "the dump")
        (lab.folder / "slow").write_bytes(hidden.read())
    assert prefixes(lab.folder / "slow") == many(4000)
