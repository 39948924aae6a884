"""Every action and test, in every place where the grammar takes it.

Each must work on the running daemon, or else draw a warning by name. A marker,
which is a large community, tells which round of a test a route belongs to.
"""

import re
import subprocess

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.router import BGPD, neighbor
from routing.test_families import FAMILIES, announce

P, P6 = "192.0.2.0/24", "2001:db8:a::/48"
US, SOURCE_AS = 65000, 65001
OURS, THIRD = "198.18.0.1", "198.18.0.77"
TARGET = "0002000100000001"
ATTRIBUTES = dict(communities=["1:1"], large_communities=["1:1:1"],
                  ext_communities=[TARGET])

# What each action does to the route that a neighbor is sent. Its second
# argument is the path that the route has without the action.
ACTIONS = {
    "localpref 7": lambda r, _: r.localpref == 7,
    "med 7": lambda r, _: r.med == 7,
    "med +7": lambda r, _: r.med == 7,
    "origin egp": lambda r, _: r.origin == wire.EGP,
    "prepend-self 2": lambda r, path: sorted(r.path) == sorted(
        path + [US, US]),
    "prepend-neighbor 2": lambda r, path: len(r.path) == len(path) + 2,
    f"nexthop {THIRD}": lambda r, _: r.nexthop == THIRD,
    "nexthop self": lambda r, _: r.nexthop in (OURS, "2001:db8::1"),
    "community 2:2": lambda r, _: "2:2" in r.communities,
    "community local-as:2": lambda r, _: f"{US}:2" in r.communities,
    "large-community 2:2:2": lambda r, _: "2:2:2" in r.large_communities,
    "ext-community rt 2:2": lambda r, _: "0002000200000002"
    in r.ext_communities,
    "ext-community ovs valid": lambda r, _: "4300000000000000"
    in r.ext_communities,
    "ext-community cost igp:1:5": lambda r, _: "4301810100000005"
    in r.ext_communities,
    "community delete 1:1": lambda r, _: not r.communities,
    "large-community delete 1:*:*": lambda r, _: "1:1:1"
    not in r.large_communities,
    "ext-community delete rt *": lambda r, _: TARGET not in r.ext_communities,

    # These show only on this router.
    "weight 7": None,
}
DELETIONS = {a for a in ACTIONS if "delete" in a}
NEXTHOPS = {a for a in ACTIONS if a.startswith("nexthop")}
WEIGHT, LOCALPREF = {"weight 7"}, {"localpref 7"}

# Each place: its statement, the neighbor that watches, the path that it is
# sent without an action, and the actions that draw a warning there.
INSIDE = dict(asn=US, others=[(1, 128), (1, 133)],
              settings="announce IPv4 vpn\nannounce IPv4 flowspec")
PLACES = {
    "inbound": ("match from ebgp set {}", INSIDE, [SOURCE_AS], set()),
    "to ibgp": ("match to ibgp set {}", INSIDE, [SOURCE_AS], WEIGHT),
    "to ebgp": ("match to AS 2 set {}", dict(asn=2), [US, SOURCE_AS],
                WEIGHT | LOCALPREF),
    "to transparent": (
        "match to AS 2 set {}", dict(asn=2, settings="transparent-as yes"),
        [SOURCE_AS], WEIGHT | LOCALPREF),
    "to multihop": (
        "match to AS 2 set {}", dict(asn=2, settings="multihop 2"),
        [US, SOURCE_AS], WEIGHT | LOCALPREF | {f"nexthop {THIRD}"}),
    "further RIB": ("allow rib side from any set {}",
                    dict(asn=US, settings="rib side"), [SOURCE_AS], set()),
    "top level": ("set {}", INSIDE, [SOURCE_AS], set()),
    "network": ("network 10.0.0.0/8 set {}", INSIDE, [], DELETIONS),
    "kernel network": ("network inet connected set {}", INSIDE, [], DELETIONS),
    "aggregate": ("aggregate 192.0.0.0/16 set {}", INSIDE, [], DELETIONS),
    "vpn": ("vpn red on red {{\nrd 1:1\nlabel 99\nfib-update no\n"
            "export-target rt 1:1\nnetwork 10.0.0.0/8 set {}\n}}", INSIDE, [],
            DELETIONS - {"ext-community delete rt *"}),
    "flow": ("flowspec inet to 10.0.0.0/8 set {}", INSIDE, [],
             DELETIONS | NEXTHOPS),
}


def warnings(path):
    done = subprocess.run([BGPD, "-n", "-f", path], text=True,
                          capture_output=True)
    assert done.returncode == 0, done.stderr
    return re.findall(r': warning: "([^"]+)" (?:has no effect|never holds)',
                      done.stderr)


def assert_warning(router, action, due):
    names = warnings(router.config_file)
    assert len(names) == due and all(map(action.startswith, names)), action


def marker(n):
    return f"9:9:{n}"


def marked(speaker, n):
    """The routes of round `n` that the speaker was sent, by AFI and SAFI."""
    found = {}
    for update in speaker.received(wire.Update):
        attrs, family = update.attributes, (1, 1)
        if wire.MP_REACH in attrs:
            value = attrs[wire.MP_REACH].value
            family, hop = (value[1], value[2]), value[4:4 + value[3]]
            hop = hop[8:] if family[1] == 128 else hop or bytes(4)
        elif wire.NEXT_HOP in attrs:
            hop = attrs[wire.NEXT_HOP].value
        else:
            continue
        route = wire.Route(attrs, True, hop)
        if marker(n) in route.large_communities:
            found[family] = route
    return found


def assert_effect(router, watcher, n, action, path, table=""):
    route, = wait_for(lambda: marked(watcher, n), action).values()
    if ACTIONS[action]:
        assert ACTIONS[action](route, path), action
    else:
        assert 7 in [p["weight"] for p in router.rib(table)], action


@pytest.mark.parametrize("place", PLACES)
def test_each_action_in_each_place(lab, place):
    statement, watching, path, idle = PLACES[place]
    router, a, watcher = lab.star(SOURCE_AS, watching, config="rde rib side")
    a.announce(P, **ATTRIBUTES)
    base = router.config
    for n, action in enumerate(ACTIONS):
        router.reload(base + statement.format(
            f"{{ {action} large-community {marker(n)} }}") + "\n")
        assert_warning(router, action, action in idle)
        if action not in idle:
            assert_effect(router, watcher, n, action, path,
                          "table side" if "RIB" in place else "")


@pytest.mark.parametrize("block", ["group", "neighbor"])
def test_each_action_in_a_block(lab, block):
    """Two of them apply to what the neighbor is sent, and the rest inbound."""
    router, a, watcher = lab.star(SOURCE_AS, US)
    a.announce(P, **ATTRIBUTES)
    for n, action in enumerate(ACTIONS):
        text = f"AS {US}\nrouter-id {OURS}\npassive\nannounce IPv6 unicast\n"
        outbound = action in ("prepend-self 2", "nexthop self")
        for speaker in a, watcher:
            own = f"set {action}" if outbound == (speaker is watcher) else ""
            text += (neighbor(speaker.address, speaker.asn, own)
                     if block == "neighbor" else
                     f"group g{speaker.asn} {{\n{own}\n"
                     f"{neighbor(speaker.address, speaker.asn)}}}\n")
        router.reload(text + ALLOW_ALL
                      + f"match from any set large-community {marker(n)}\n")
        assert_warning(router, action, False)
        assert_effect(router, watcher, n, action, [SOURCE_AS])


@pytest.mark.parametrize("prefix", [P, P6])
def test_each_action_of_network_add(lab, prefix):
    router, watcher = lab.star(US)
    unknown = DELETIONS | {"med +7", "prepend-neighbor 2"}
    if prefix == P6:
        unknown.add(f"nexthop {THIRD}")
    for n, action in enumerate(ACTIONS):
        done = router.bgpctl(f"network add {prefix} {action} "
                             f"large-community {marker(n)}", check=False)
        if action in unknown or done.returncode != 0:
            assert done.returncode != 0 and done.stderr, action
            assert action in unknown | {"community local-as:2"}
        else:
            assert_effect(router, watcher, n, action, [])


def every_family(lab):
    client = dict(asn=US, others=[code for code, _ in FAMILIES.values()])
    return lab.star(client, client, settings="\n".join(
        ["route-reflector", "validate flowspec no",
         *(f"announce {name}" for name in FAMILIES)]))


def announce_every_family(speaker, **values):
    speaker.announce(P, P6, **values)
    for code, routes in FAMILIES.values():
        announce(speaker, code, next(iter(routes)), **values)


# The word for each SAFI in a `family` test
KINDS = {1: "unicast", 2: "multicast", 4: "labeled", 128: "vpn",
         133: "flowspec", 5: "mvpn", 65: "VPLS", 70: "EVPN"}
CODES = {(1, 1), (2, 1), *(code for code, _ in FAMILIES.values())}


@pytest.mark.parametrize("direction", ["from", "to"])
def test_each_action_in_each_family(lab, direction):
    router, a, watcher = every_family(lab)
    announce_every_family(a, path=[7], **ATTRIBUTES)
    base = router.config
    for n, action in enumerate(ACTIONS):
        idle = {f"nexthop {THIRD}": {133},
                "nexthop self": set(KINDS) - {1, 2},
                "weight 7": set(KINDS) if direction == "to" else set()
                }.get(action, set())
        router.reload(base + "".join(
            f"match {direction} any family {kind} "
            f"set {{ {action} large-community {marker(n)} }}\n"
            for kind in KINDS.values()))
        assert_warning(router, action, len(idle))
        wait_equal(lambda: set(marked(watcher, n)), CODES)
        for (afi, safi), route in marked(watcher, n).items():
            other_family = THIRD in action and afi == 2
            if ACTIONS[action] and safi not in idle and not other_family:
                assert ACTIONS[action](route, [7]), (action, afi, safi)
        if not ACTIONS[action] and not idle:
            assert {p["weight"] for p in router.rib()} == {7}


SETS = f"""
    prefix-set ours {{ {P} {P6} }}
    as-set ours {{ 7 }}
    origin-set ours {{ {P} source-as 7 {P6} source-as 7 }}
    roa-set {{ {P} source-as 7 {P6} source-as 7 }}
    aspa-set {{ customer-as 7 provider-as {{ 8 }}
                customer-as 8 provider-as {{ {SOURCE_AS} }} }}
"""

# For each test, a form that holds for the route and one that does not
TESTS = [
    (f"prefix {{ {P} {P6} }}", "prefix 10.0.0.0/8"),
    ("{ inet inet6 }", "inet prefixlen 9"),
    ("prefixlen >= 24", "prefixlen < 24"),
    ("prefix-set ours", "prefix-set ours prefixlen 9"),
    ("origin-set ours", "origin-set ours AS 9"),
    ("ovs valid", "ovs invalid"), ("avs valid", "avs invalid"),
    ("family unicast", "family multicast"),
    ("AS 8", "AS 9"), ("AS as-set ours", "peer-as as-set ours"),
    (f"peer-as {SOURCE_AS}", "peer-as 7"), ("source-as 7", "source-as 8"),
    ("transit-as 8", "transit-as 7"),
    ("community 1:*", "community 1:2"),
    ("ext-community rt 1:1", "ext-community soo 1:1"),
    ("large-community 1:1:1", "large-community 1:1:2"),
    ("max-as-len 3", "max-as-len 4"), ("max-as-seq 1", "max-as-seq 2"),
    ("max-communities 0", "max-communities 1"),
    ("max-ext-communities 0", "max-ext-communities 1"),
    ("max-large-communities 0", "max-large-communities 999"),
    ("nexthop { neighbor 2001:db8::2 }", f"nexthop {THIRD}"),
]


def marking_rules(head, tests):
    return "".join(f"match {head} {test} set large-community {marker(n)}\n"
                   for n, test in enumerate(tests))


def held(route, tests):
    return [test for n, test in enumerate(tests)
            if marker(n) in route.large_communities]


@pytest.mark.parametrize("head, watching", [
    ("from any", US), ("to ibgp", US), ("to AS 2", 2),
    ("to AS 2", dict(asn=2, settings="transparent-as yes")),
    ("rib side from any", dict(asn=2, settings="rib side"))])
def test_each_test_in_each_place(lab, head, watching):
    tests = [test for pair in TESTS for test in pair]
    router, a, watcher = lab.star(
        dict(asn=SOURCE_AS, settings="role provider"), watching,
        config="rde rib side" + SETS,
        rules=ALLOW_ALL + "allow rib side from any\n"
        + marking_rules(head, tests))
    assert warnings(router.config_file) == []
    a.announce(P, P6, path=[SOURCE_AS, 8, 8, 7], **ATTRIBUTES)
    for prefix in P, P6:
        assert held(watcher.wait_route(prefix), tests) == tests[::2]


@pytest.mark.parametrize("direction", ["from", "to"])
def test_each_test_in_each_family(lab, direction):
    """Each test here holds, in the families that it can hold in."""
    with_prefix = {1, 2, 4, 133}
    tests = {"prefixlen > 0": with_prefix, "{ inet inet6 }": with_prefix,
             "prefix-set all": with_prefix, "ovs valid": {1, 2, 4},
             "nexthop { neighbor 2001:db8::2 }": set(KINDS) - {133},
             **dict.fromkeys(
                 ["source-as 7", "community 1:1", "ext-community rt 1:1",
                  "large-community 1:1:1", "max-as-len 0", "avs unknown",
                  "max-communities 0"], set(KINDS))}
    router, a, watcher = every_family(lab)
    base = router.config + """
        prefix-set all { 0.0.0.0/0 or-longer ::/0 or-longer }
        roa-set { 0.0.0.0/0 maxlen 32 source-as 7 ::/0 maxlen 128 source-as 7 }
    """
    for safi, kind in KINDS.items():
        router.configure(base + marking_rules(
            f"{direction} any family {kind}", tests))
        assert len(warnings(router.config_file)) == sum(
            safi not in able for able in tests.values()), kind
    router.reload(base + marking_rules(f"{direction} any", tests)
                  + f"match to any set large-community {marker(99)}\n")
    announce_every_family(a, path=[7], **ATTRIBUTES)
    wait_equal(lambda: set(marked(watcher, 99)), CODES)
    for (_, safi), route in marked(watcher, 99).items():
        assert held(route, tests) == [
            test for test, able in tests.items() if safi in able], safi


NEIGHBORS = """
    AS 65000
    rde rib side
    rde rib filled rtable 7
    aspa-set { customer-as 7 provider-as { 8 } }
    neighbor 192.0.2.1 { remote-as 65000 }
    neighbor 192.0.2.2 { remote-as 65002
                         role provider }
    group far { multihop 2
                neighbor 192.0.2.3 { remote-as 4200000003 } }
    neighbor 192.0.2.4 { remote-as 65004
                         transparent-as yes }
    neighbor 192.0.2.5 { remote-as 65000
                         announce IPv4 none
                         announce IPv4 vpn }
"""

# A statement, and the name that it draws a warning by, if it draws one. The
# actions on the kernel and the firewall work in test_kernel and test_firewall.
STATEMENTS = {
    "match to ebgp set localpref 5": "localpref",
    "match to { ebgp ibgp } set localpref 5": None,
    "match to any set localpref 5": None,
    "deny quick from any set med 5": "med",
    "deny from any set med 5": None,
    "match to any set nexthop blackhole": "nexthop blackhole",
    "match to any set nexthop reject": "nexthop reject",
    "match from any set nexthop reject": None,
    "match from any family flowspec set nexthop reject": "nexthop reject",
    "flowspec inet proto 6 set nexthop no-modify": "nexthop no-modify",
    "match to any set nexthop fe80::1": "nexthop",
    "match from any inet set nexthop 2001:db8::1": "nexthop",
    "match to group far set nexthop 192.0.2.9": "nexthop",
    "match to group far set { nexthop 192.0.2.9 nexthop no-modify }": None,
    "match to any set nexthop no-modify\n"
    "match to group far set nexthop 192.0.2.9": "nexthop",
    "match to 192.0.2.5 set nexthop self": "nexthop self",
    "match to any set pftable t": "pftable",
    "match from any family vpn set pftable t": "pftable",
    "match rib side from any set pftable t": None,
    "match to any set rtlabel 1": "rtlabel",
    "match from any family labeled set rtlabel 1": "rtlabel",
    "match from any inet6 set rtlabel 1": "rtlabel",
    "match rib side from any set rtlabel 1": "rtlabel",
    "match rib filled from any set rtlabel 1": None,
    "aggregate 2001:db8::/32 set rtlabel 1": "rtlabel",
    "aggregate 10/8 set rtlabel 1": None,
    "match to 192.0.2.2 set community delete NO_EXPORT": "community delete",
    "match to 192.0.2.4 set community delete NO_EXPORT": None,
    "match to ibgp set community delete NO_EXPORT": None,
    "match to ibgp set community delete NO_ADVERTISE": "community delete",
    "match from group far set community neighbor-as:1": "community",
    "match from group far set large-community neighbor-as:1:1": None,
    "neighbor 192.0.2.6 { remote-as 4200000006\n"
    "set community neighbor-as:1 }": "community",
    "deny to group far community 0:neighbor-as": "community",
    "deny to ebgp community 0:neighbor-as": None,
    "deny from ebgp ext-community ovs invalid": "ext-community",
    "deny from any ext-community ovs invalid": None,
    "deny from 192.0.2.4 ext-community cost igp:1:1": None,
    "deny from group far avs invalid": "avs",
    "deny from ebgp avs invalid": None,
    "deny from 192.0.2.5 prefix 10/8": "prefix",
    "deny from any family vpn family labeled": "family",
}


@pytest.mark.parametrize("statement", STATEMENTS)
def test_what_can_have_no_effect_draws_a_warning(tmp_path, statement):
    (path := tmp_path / "bgpd.conf").write_text(
        NEIGHBORS + ALLOW_ALL + statement + "\n")
    name = STATEMENTS[statement]
    assert warnings(path) == ([name] if name else [])
