"""One file and one stream of UPDATEs, through OpenBGPD and through us.

Each daemon has a network of its own, with the same addresses and the same
neighbors. After each reload, their listeners must hold the same routes with
the same attributes.

`make test-new-peers` compares with OpenBGPD 8.8. Where that differs from 7.7
we follow it, and those cases run only there.
"""

import contextlib
import functools
import itertools
import os
import re

import pytest

from kit import ALLOW_ALL, network, streams, wait_for, wire
from kit.peers import OpenBgpd
from kit.router import neighbor

NEWER = os.environ.get("BGPD_DEBIAN13")
OUR_AS = 65000
FEEDERS = {10: 6939, 11: 6939, 12: 207841, 13: OUR_AS}  # {member: AS}
LISTENERS = {"external": (20, 64601), "internal": (21, OUR_AS),
             "distant": (22, 174)}
THIRD_PARTY = 99
MARKERS = {4: "100.0.0.0/24", 6: "2c00::/48"}


def addresses(member):
    return {4: f"198.18.0.{member}", 6: f"2001:db8::{member}"}


@functools.cache
def described(route, ignored):
    """All that a listener knows, less what RFC 4271 leaves to the sender.

    That is the order of communities, the width of a length, and where a long
    AS_SEQUENCE is cut. OpenBGPD also omits RFC 2545's link-local next hop.
    The extended communities in `ignored` are left out too.
    """
    known = {"nexthop": route.nexthop, "path": route.path,
             "communities": sorted(route.communities),
             "large": sorted(route.large_communities),
             "ext": sorted({*route.ext_communities} - {*ignored})}
    for kind, (flags, value) in route.attributes.items():
        if kind == wire.EXT_COMMUNITIES and not known["ext"]:
            continue
        if kind in (wire.AS_PATH, wire.MP_REACH, wire.NEXT_HOP,
                    wire.COMMUNITIES, wire.LARGE_COMMUNITIES,
                    wire.EXT_COMMUNITIES):
            value = b""
        known[f"attribute {kind}"] = flags & ~wire.LONG, value.hex()
    return known


def examples(differences):
    """One line for each sort of difference."""
    sorts = {}
    for key, ours, theirs in differences:
        if ours and theirs:
            sort = tuple(name for name in {**ours, **theirs}
                         if ours.get(name) != theirs.get(name))
        else:
            sort = "path", "communities"
        ours, theirs = (route and {name: route.get(name) for name in sort}
                        for route in (ours, theirs))
        sorts.setdefault((sort, not ours, not theirs),
                         f"  {key}: ours {ours!s:.150}, "
                         f"theirs {theirs!s:.150}")
    return list(sorts.values())[:3]


class Side:
    """A daemon's host, and another with all the neighbors."""

    def __init__(self, lab, feeders):
        self.host, far = lab.host(), lab.host()
        network.link(0, self.host, far)
        members = [*feeders, *(member for member, _ in LISTENERS.values())]
        far.ip(*(f"address add {address} dev eth0" for member in members
                 for address in addresses(member).values()))

        def speaker(member, asn, family, families):
            return lab.speaker(
                far, asn, address=addresses(member)[family], holdtime=0,
                remote=self.host.address(family), families=families,
                bgpid=addresses(member)[4])
        self.feeders = {member: speaker(member, asn, 4, (4, 6))
                        for member, asn in feeders.items()}
        self.listeners = {(name, family): speaker(*who, family, (family,))
                          for name, who in LISTENERS.items()
                          for family in (4, 6)}
        self._rounds = itertools.count(1)

    def establish(self):
        for speaker in *self.listeners.values(), *self.feeders.values():
            speaker.establish()

    def flush(self, member=10):
        """Sends a route after all that went before, and waits for it."""
        stamp = next(self._rounds), "192.0.2.1"
        feeder = self.feeders[member]
        for family, prefix in MARKERS.items():
            feeder.announce(prefix, aggregator=stamp,
                            nexthop=addresses(member)[family])
        waiting = [(listener, MARKERS[family])
                   for (_, family), listener in self.listeners.items()
                   if not (feeder.ibgp and listener.ibgp)]
        for listener, prefix in waiting:
            listener.wait_route(prefix, aggregator=stamp)
        feeder.withdraw(*MARKERS.values())
        for listener, prefix in waiting:
            listener.wait_withdrawn(prefix)

    def held(self, ignored):
        return {(name, prefix): described(route, ignored)
                for (name, _), listener in self.listeners.items()
                for prefix, route in listener.routes.copy().items()}


class Twins:
    """`settings` has further lines for the file's "top" and its groups."""

    def __init__(self, lab, recordings=(), ignored=(), **settings):
        self.ignored = ignored
        self.settings = settings
        self.feeders = dict(FEEDERS)
        sent = {member: streams.invented(
            member, [] if asn == OUR_AS else [asn],
            {f: [addresses(m)[f] for m in (member, member, THIRD_PARTY)]
             for f in (4, 6)}) for member, asn in FEEDERS.items()}
        for member, (asn, updates) in enumerate(recordings, 30):
            self.feeders[member] = asn
            sent[member] = b"".join(streams.replayed(u, addresses(member))
                                    for u in updates)

        self.sides = ours, theirs = [Side(lab, self.feeders) for _ in "12"]
        text = self._file(ALLOW_ALL)
        self.openbgpd = lab.peer(OpenBgpd, theirs.host, text, root=NEWER)
        self.router = lab.router(ours.host, self._ours(text))
        for side in self.sides:
            side.establish()
            for member, stream in sent.items():
                side.feeders[member].send(stream)
                side.flush(member)
        self.faults = []
        self.unfiltered = self._compare("no filters")

    @staticmethod
    def _ours(text):
        return f"fib-update no\nrde decision-order openbgpd\n{text}"

    def _file(self, rules):
        def group(name, neighbors):
            return (f'group "{name}" {{\n{self.settings.get(name, "")}\n'
                    f'{"".join(neighbors)}}}\n')

        text = (f"AS {OUR_AS}\nrouter-id 198.18.0.1\n"
                f'{self.settings.get("top", "reject as-set no")}\n')
        for name, inside in ("feeders", False), ("core", True):
            text += group(name, (
                neighbor(addresses(member)[4], asn, "passive",
                         "announce IPv4 unicast", "announce IPv6 unicast")
                for member, asn in self.feeders.items()
                if (asn == OUR_AS) == inside))
        for name, (member, asn) in LISTENERS.items():
            text += group(name, (
                neighbor(address, asn, "passive",
                         name == "distant" and "multihop 2")
                for address in addresses(member).values()))
        ribs = ["Loc-RIB", *re.findall(r"rde rib (\w+)", text)]
        for where in *(f"rib {rib} from" for rib in ribs), "to":
            text += (f"allow quick {where} any "
                     f"prefix {{ {' '.join(MARKERS.values())} }}\n")
        return f"{text}{rules}\n"

    def _differences(self):
        ours, theirs = (side.held(self.ignored) for side in self.sides)
        return ours, [(key, ours.get(key), theirs.get(key))
                      for key in sorted({*ours, *theirs})
                      if ours.get(key) != theirs.get(key)]

    def _compare(self, rules):
        """A new next hop is looked up in the background, hence the wait."""
        held, found = self._differences()
        if found:
            with contextlib.suppress(AssertionError):
                wait_for(lambda: not self._differences()[1],
                         timeout=1 if self.faults else 5)
            held, found = self._differences()
        if found:
            self.faults += f"{rules[-120:]!r}: {len(found)}", *examples(found)
        return held

    def _reload(self, rules):
        """Reloads both, compares them, and returns what the listeners hold."""
        text = self._file(rules)
        self.openbgpd.reload(text)
        self.router.reload(self._ours(text))
        for side in self.sides:
            side.flush()
        return self._compare(rules)

    def run(self, rules):
        """The rules must drop or change some routes, and leave some alone."""
        held = self._reload(rules)
        same = sum(held.get(key) == route
                   for key, route in self.unfiltered.items())
        if same == 0 or held == self.unfiltered:
            self.faults.append(f"{rules[-120:]!r} leaves {same} routes alone")

    def tag(self, sets, direction, matches):
        """Marks what each match selects: some routes, and not all."""
        tags = {f"64999:{1000 + n}": match for n, match in enumerate(matches)}
        held = self._reload(sets + ALLOW_ALL + "".join(
            f"match {direction} any {match} set community {tag}\n"
            for tag, match in tags.items()))
        for tag, match in tags.items():
            if len({tag in r["communities"] for r in held.values()}) != 2:
                self.faults.append(f"{direction} {match}: selects all or none")

    def verdict(self):
        __tracebackhide__ = True
        if self.faults:
            pytest.fail("\n".join(self.faults), pytrace=False)


SETS = """
prefix-set nets { 10.0.0.0/8 prefixlen 12 - 20, 10.0.0.0/16 prefixlen >= 30,
    20.1.0.0/16, 30.0.0.0/20 or-longer, 2a00:10::/32 maxlen 47,
    103.0.0.0/8 prefixlen = 24, 2400::/12 prefixlen 33 - 48 }
prefix-set roots { 20.0.0.0/12, 2a00:20::/40, 45.0.0.0/8, 2804::/16 }
as-set carriers { 174 1299 4200000001 }
origin-set owners { 10.0.0.0/8 maxlen 24 source-as 174,
    10.0.0.0/8 maxlen 32 source-as 6939, 2a00::/12 maxlen 48 source-as 3356 }
roa-set { 20.0.0.0/8 maxlen 24 source-as 6939, 20.0.0.0/12 source-as 174,
    20.0.0.0/16 maxlen 32 source-as 3356, 30.0.0.0/24 maxlen 32 source-as 0,
    10.0.0.0/8 maxlen 32 source-as 65000, 2a00::/12 maxlen 48 source-as 6939 }
"""

# The matches of one row share a rule set.
MATCHES = [
    ["prefix 20.0.0.0/16", "prefix 20.0.0.0/12 or-longer", "prefix 0.0.0.0/0",
     "prefix 10.0.0.0/8 maxlen 19", "prefix 2a00:10::/32 or-longer",
     "prefix { 10.0.0.0/9, 2a00:20::/32 prefixlen 64 - 128 }"],
    [f"prefix 20.0.0.0/8 prefixlen {bounds}" for bounds in (
        "= 24", "!= 24", "< 20", "<= 20", "> 24", ">= 24", "16 - 20",
        "16 >< 24")],
    ["inet prefixlen > 24", "inet6 prefixlen 33 - 48", "inet6 prefixlen < 33"],
    ["inet6"],
    ["prefix-set nets", "prefix-set roots", "prefix-set roots or-longer",
     "origin-set owners"],
    ["ovs valid", "ovs invalid"],
    ["ovs not-found"],
    *([f"{part} {which}" for which in (
        "6939", "207841", "3.11233", "200000 - 210000", "as-set carriers",
        "{ 112, 13335 }")] for part in ("AS", "source-as", "transit-as")),
    ["peer-as 6939", "peer-as 65536 - 300000", "peer-as as-set carriers"],
    *([f"{part} != 6939", f"{part} 174 >< 6939"]
      for part in ("AS", "source-as", "transit-as", "peer-as")),
    ["AS neighbor-as", "source-as neighbor-as", "transit-as neighbor-as",
     "peer-as neighbor-as"],
    ["{ AS { 112, 64500 }, source-as 174, transit-as 3356 }"],
    ["max-as-len 2", "max-as-len 3", "max-as-len 100", "max-as-len 255",
     "max-as-seq 1", "max-as-seq 2", "max-as-seq 5"],
    ["max-communities 2", "max-large-communities 1", "max-ext-communities 1"],
    [f"community {which}" for which in (
        "*:*", "174:100", "174:*", "*:100", "0:0", "local-as:*",
        "local-as:neighbor-as", "neighbor-as:*", "GRACEFUL_SHUTDOWN")],
    [f"large-community {which}" for which in (
        "*:*:*", "174:1:2", "174:*:2", "*:1:*", "4294967295:*:0",
        "local-as:*:neighbor-as")],
    [f"ext-community {which}" for which in (
        "rt *", "rt 174:1", "rt 174:*", "rt 174:70000", "soo 174:1",
        "rt 192.0.2.1:5", "rt 192.0.2.1:*", "rt 207841:1", "rt 207841:*",
        "ort 0x107", "ovs invalid")],
    ["nexthop 198.18.0.99", "nexthop 2001:db8::10"],
    ["nexthop neighbor"],
    ["inet prefixlen > 12 AS 6939 community 174:* max-as-len 1"],
]

ACTIONS = [
    "localpref 200", "localpref 0", "localpref +10", "localpref -50",
    "med 7", "metric 0", "med +10", "med -10",
    "origin igp", "origin egp", "origin incomplete",
    "prepend-self 2", "prepend-neighbor 3",
    "nexthop self", "nexthop no-modify",
    "nexthop 198.18.0.98", "nexthop 2001:db8::98",
    "community 1:2", "community 174:100", "community neighbor-as:local-as",
    "community NO_EXPORT", "community NO_ADVERTISE",
    "community NO_EXPORT_SUBCONFED", "community NO_PEER",
    "community delete 174:100", "community delete 174:*",
    "community delete *:100", "community delete *:*",
    "community delete local-as:neighbor-as",
    "large-community 1:2:3", "large-community local-as:7:neighbor-as",
    "large-community delete 174:*:2", "large-community delete *:*:*",
    "large-community delete local-as:*:neighbor-as",
    "ext-community rt 1:2", "ext-community soo 192.0.2.9:9",
    "ext-community rt 207841:9",
    "ext-community ovs valid", "ext-community delete rt 174:1",
    "ext-community delete rt 174:*", "ext-community delete rt *",
    "{ community 174:7 community delete 174:* med 3 localpref +1 }",
]
if NEWER:
    # In 7.7 `* *` matches nothing, and local-as always takes four octets.
    MATCHES.append(["ext-community * *",
                    "ext-community rt local-as:neighbor-as"])
    ACTIONS += ("ext-community rt local-as:neighbor-as",
                "ext-community delete * *")

# What follows ALLOW_ALL.
RULE_SETS = [
    "deny from 198.18.0.10", "deny from AS 6939", "deny from ibgp",
    "deny from ebgp", "deny from group feeders inet",
    "deny from { 198.18.0.11, AS 207841, group core }",
    "deny to 2001:db8::20", "deny to AS 174", "deny to ibgp", "deny to ebgp",
    "deny to { group external, 198.18.0.21 }",
    "deny from any AS 174\nallow from any AS 3356",
    "deny quick from any AS 174\nallow from any AS 3356",
    "allow quick to any AS 174 set med 1\ndeny to any AS 3356",
    "match quick from any inet6 set med 1\ndeny from any AS 3356",
    "deny from any AS 174 set med 9\nallow from any inet",
    "match from AS 207841 set weight 10",
    "match from any set weight 5\nmatch from AS 6939 set weight -9",
    "match from 198.18.0.12 set weight +1",
    "match from any AS 174 set community 1:1\ndeny from any community 1:1",
    "match from any AS 174 set community 1:1\ndeny to ebgp community 1:1",
    "match from any AS 174 set med +1\nmatch to any AS 174 set med +2",
    "match from ebgp AS 174 set prepend-neighbor 2\n"
    "deny from any max-as-seq 2",
    "match to ebgp AS 174 set prepend-self 1\ndeny to any AS 65000",
    "match from any AS 174 set nexthop 198.18.0.98\n"
    "deny from any nexthop 198.18.0.98",
    "match from any AS 174 set nexthop blackhole\ndeny to ibgp inet6",
    "match from any AS 174 set nexthop reject\ndeny to ibgp inet6",
    "match to any inet set nexthop 203.0.113.1\n"
    "match to ebgp set nexthop no-modify",
    "match from any community 65535:* set community delete 65535:*",
    "match to any community 65535:* set community delete 65535:*",
]
if NEWER:
    # 7.7 goes on announcing a route whose new next hop is out of reach.
    RULE_SETS.append("match from any AS 174 set nexthop 203.0.113.1")


@pytest.mark.parametrize("direction", ["from", "to"])
def test_matches(lab, direction):
    twins = Twins(lab)
    for matches in MATCHES:
        twins.tag(SETS, direction, matches)
    twins.verdict()


def whom(direction, action):
    """7.7 drops the validation state that a rule adds for eBGP."""
    return "ibgp" if direction == "to" and "ovs" in action else "any"


@pytest.mark.parametrize("direction", ["from", "to"])
def test_actions(lab, direction):
    twins = Twins(lab)
    for action in ACTIONS:
        twins.run(f"{ALLOW_ALL}match {direction} {whom(direction, action)} "
                  f"AS {{ 174 3356 207841 }} set {action}")
    twins.verdict()


def test_rule_sets(lab):
    twins = Twins(lab)
    for rules in RULE_SETS:
        twins.run(ALLOW_ALL + rules)
    twins.verdict()


KEEP = "reject as-set no\n"
# In 7.7, transparency does not yet extend to NO_EXPORT and its kin.
PLAIN = "" if NEWER else "set community delete 65535:*"
# Nor does it extend to non-transitive extended communities.
BANDWIDTH = "4004fde84e6e6b28"
SETTINGS = {
    "reject as-set": dict(top="reject as-set yes"),
    "med always": dict(top=KEEP + "rde med compare always"),
    "evaluate all": dict(top=KEEP + "rde evaluate all"),
    "transparent": dict(top=KEEP + "transparent-as yes",
                        feeders=PLAIN, core=PLAIN, ignored=(BANDWIDTH,)),
    "as-override": dict(feeders="as-override yes", distant="as-override yes"),
    "local-as": dict(feeders="local-as 64700", external="local-as 64701"),
    "group set": dict(feeders="set { localpref +5 community 1:2 med 4 }",
                      external="set prepend-self 2",
                      internal="set nexthop self",
                      distant="set nexthop no-modify"),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_settings(lab, name):
    twins = Twins(lab, **SETTINGS[name])
    twins.run(ALLOW_ALL + "deny to any AS 174\n"
              "match from any AS 3356 set large-community local-as:1:1\n"
              "match to any AS 1299 set large-community local-as:2:2")
    twins.verdict()


def test_several_ribs(lab):
    """No `rib { a b }` here: OpenBGPD merges the two rules, and loses one."""
    twins = Twins(lab, top=KEEP + "rde rib other", external="rib other")
    for rules in ("allow rib other from AS 6939",
                  "allow rib other from any set med 3\ndeny from any AS 174",
                  "allow rib other from any\n"
                  "deny rib other from any AS 3356"):
        twins.run(ALLOW_ALL + rules)
    twins.verdict()


def snippets(folder, scratch):
    """Each as rules, with what it leaves to the operator filled in."""
    vrps = scratch / "vrps"
    vrps.write_text(SETS)
    for file in sorted(folder.glob("nlnog-*.conf")):
        text = re.sub(r'include ".*"', f'include "{vrps}"', file.read_text())
        # One has a file's head, and one a stray comma that OpenBGPD refuses.
        text = re.sub(r"(?s)^AS .*?}", "", text).replace("20, ", "20 ")
        yield f'IXP="group feeders"\n{ALLOW_ALL}{text}'


def busiest(file):
    """Three of a collector's peers, as (AS, some of its UPDATEs)."""
    peers = streams.recorded(file, 1 << 18).values()
    for updates in sorted(peers, key=len)[-3:]:
        route = next(r for u in updates for r in u.announced.values())
        yield route.path[0], updates[:200]


def test_a_real_stream(lab, data):
    """The log has only IPv4, so IPv6 comes from a table dump.

    The invented routes stay, so that every snippet has some to act on.
    """
    twins = Twins(lab, [*busiest(data / "mrt/updates.20260222.1530.bz2"),
                        *busiest(data / "mrt/rib6.20151101.0600_firstMB.bz2")])
    real = {prefix for _, prefix in twins.unfiltered} - {*streams.PREFIXES}
    for family in 4, 6:
        assert sum(network.family_of(p) == family for p in real) > 50

    for rules in snippets(data / "conf/snippets", lab.folder):
        twins.run(rules)
    shares = itertools.cycle(["inet prefixlen = 24", "inet6 prefixlen = 48",
                              "inet prefixlen 21 - 22", "source-as 1 - 9999"])
    # Communities are tested before most routes have been tagged with one.
    matches = sorted(itertools.chain(*MATCHES),
                     key=lambda match: "communit" not in match)
    for direction in "from", "to":
        twins.tag(SETS, direction, matches)
        twins.run(ALLOW_ALL + "".join(
            f"match {direction} {whom(direction, action)} {share} "
            f"set {action}\n"
            for action, share in zip(ACTIONS, shares) if "NO_" not in action))
    twins.verdict()
