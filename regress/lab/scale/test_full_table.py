"""A real Internet table passes through us, to the kernel and to BIRD."""

import re
import subprocess
from collections import defaultdict

from kit import wait_equal, wire
from kit.peers import Bird, parse_path
from kit.router import neighbor

OUR_AS = 4200000000  # in no path of the dump
PATIENCE = 300  # seconds
ORIGINS = {"IGP": wire.IGP, "EGP": wire.EGP, "INCOMPLETE": wire.INCOMPLETE}


def read_table(dump):
    """Returns {(AS path, origin): prefixes}, with each prefix's first path."""
    table, seen = defaultdict(list), set()
    lines = subprocess.check_output(["bgpdump", "-q", "-m", dump], text=True)
    for line in lines.splitlines():
        prefix, path, origin = line.split("|")[5:8]
        if prefix not in seen:
            seen.add(prefix)
            table[path, origin].append(prefix)
    return table


def differences(ours, theirs):
    """The first few, since pytest would take minutes to explain them all."""
    return [(key, ours.get(key), theirs.get(key)) for key in {*ours, *theirs}
            if ours.get(key) != theirs.get(key)][:10]


def test_routeviews_table(lab, data):
    table = read_table(data / "mrt/rv-jinx.rib.20140530.bz2")
    router, feed = lab.star(dict(asn=65001, holdtime=0), asn=OUR_AS,
                            settings="enforce neighbor-as no\n"
                                     "reject as-set no")
    far = lab.lans[0].attach(lab.host()).host
    bird = lab.peer(Bird, far, f"""
        protocol bgp {{
            local as 4200000002;
            neighbor {router.host.ip4} as {OUR_AS};
            passive;
            ipv4 {{ import all; export none; }};
            ipv6 {{ import all; export none; }};
        }}
    """)
    router.reload(router.config + neighbor(
        far.ip4, 4200000002, "announce IPv4 unicast", "announce IPv6 unicast",
        "connect-retry 1"))

    def bird_count():
        return int(re.search(r"Total: (\d+)", bird.ask("show route count"))[1])

    def kernel():
        listed = "".join(router.host.run(
            "ip", family, "route", "show", "protocol", "bgp").stdout
            for family in ("-4", "-6"))
        return listed.count("\n")

    expected = {}
    for (text, origin), prefixes in table.items():
        path = parse_path(text)
        feed.announce(*prefixes, path=path, origin=ORIGINS[origin])
        expected.update(dict.fromkeys(prefixes, [OUR_AS, *path]))
    assert len(expected) > 400000

    wait_equal(bird_count, len(expected), PATIENCE)
    assert differences(expected, bird.paths()) == []
    wait_equal(kernel, len(expected), PATIENCE)
    assert differences(
        {p: feed.host.address(6 if ":" in p else 4) for p in expected},
        router.host.gateways()) == []

    feed.close()
    wait_equal(bird_count, 0, PATIENCE)
    wait_equal(kernel, 0, PATIENCE)
