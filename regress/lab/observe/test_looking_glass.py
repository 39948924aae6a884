"""OpenBGPD's bgplgd runs our bgpctl, whose JSON has OpenBGPD's keys."""

import json
import re

from kit import wait_equal, wait_for, wire
from kit.glass import Glass
from kit.peers import OpenBgpd, StayRtr
from kit.router import BGPCTL, neighbor

OWN, BOTH, INNER, BAD, SIX = (
    "192.0.2.0/24", "198.51.100.0/24", "198.51.100.128/25", "203.0.113.0/24",
    "2001:db8:aa::/48")
RESTART = wire.capability(64, bytes([0, 90, 0, 1, 1, 0x80]))


def configuration(host, one, two, cache):
    both = ["passive", "announce IPv4 unicast", "announce IPv6 unicast"]
    return "\n".join([
        f"AS 65000\nrouter-id {host.ip4}\nnetwork {OWN}\nrde rib side",
        "as-set friends { 1 2 }\nprefix-set ours { 10.0.0.0/8 }",
        f'rtr {cache.ip4} {{\ndescr "cache"\nport 323\n}}',
        'group "up stream" {',
        neighbor(one.ip4, 65001, *both, 'descr "first"', "max-prefix 9",
                 "reject as-set yes"),
        "}", neighbor(two.ip4, 65002, *both),
        "allow from any\nallow to any\nallow rib side from any inet6\n"])


def announce(lab, host, one, two):
    a = lab.speaker(one, 65001, extra_capabilities=[RESTART])
    b = lab.speaker(two, 65002)
    a.establish(host.ip4).announce(BAD, path=[65001, {1, 2}])
    a.announce(BOTH, med=5, communities=["65001:7"],
               large_communities=["1:2:3"], aggregator=(65001, "192.0.2.9"),
               ext_communities=["0002fde800000001"])
    b.establish(host.ip4).announce(BOTH, INNER, SIX, path=[65002, 64500])


def start(lab, hosts, more=""):
    center, one, two, cache = hosts
    lab.peer(StayRtr, cache, json.dumps(
        {"roas": [{"prefix": BOTH, "maxLength": 24, "asn": 65001}]}))
    router = lab.router(center, more + configuration(*hosts))
    announce(lab, center, one, two)
    wait_equal(lambda: [(p["ovs"], p["valid"]) for p in router.rib()], [
        (ovs, True) for ovs in
        ("not-found", "valid", "invalid", "invalid", "not-found")])
    return router


def test_every_endpoint_and_parameter(lab):
    hosts = center, one, two, cache = lab.hosts(4)
    restricted = lab.folder / "restricted"
    start(lab, hosts, f'socket "{restricted}" restricted\n')
    glass = lab.peer(Glass, center, (BGPCTL, restricted))

    def listed(url, collection, key):
        return [item[key] for item in json.loads(glass.get(url))[collection]]

    assert "eth0" in listed("/interfaces", "interfaces", "name")
    assert json.loads(glass.get("/memory"))["memory"]["rib"]["count"] == 5
    assert one.ip4 in listed("/nexthops", "nexthops", "address")
    assert listed("/rtr", "rtrs", "remote_addr") == [cache.ip4]
    assert {"friends", "ours"} < set(listed("/sets", "sets", "name"))
    for url, expected in {
            "/summary": [one, two], "/neighbors": [one, two],
            "/neighbors?neighbor=first": [one],
            f"/neighbors?neighbor={two.ip4}": [two],
            "/neighbors?group=up+stream": [one]}.items():
        assert listed(url, "neighbors", "remote_addr") == [
            host.ip4 for host in expected], url
    for query, expected in {
            "": [OWN, BOTH, BOTH, INNER, SIX],
            "neighbor=first": [BOTH], "group=up%20stream": [BOTH],
            f"neighbor={two.ip4}&af=ipv4": [BOTH, INNER],
            "as=64500": [BOTH, INNER, SIX], "community=65001:7": [BOTH],
            "ext-community=rt+65000:1": [BOTH],
            "ext-community=rt+65000:2": [], "large-community=1:2:3": [BOTH],
            "af=ipv6": [SIX], "af=vpnv4": [], "af=vpnv6": [],
            "rib=side": [OWN, SIX],
            "rib=Adj-RIB-In&neighbor=first": [BOTH, BAD],
            "ovs=valid": [BOTH], "ovs=invalid": [BOTH, INNER],
            "ovs=not-found": [OWN, SIX], "best=1": [OWN, BOTH, INNER, SIX],
            "error=1": [BAD], "prefix=198.51.100.200": [INNER],
            f"prefix={BOTH}": [BOTH, BOTH],
            f"prefix={BOTH}&all=1&best=1": [BOTH, INNER],
            f"prefix={INNER}&or-shorter=1": [BOTH, BOTH, INNER]}.items():
        assert listed(f"/rib?{query}", "rib", "prefix") == expected, query


def shape(value, path=""):
    """Each key's path, with the type of its value."""
    if isinstance(value, dict):
        return set().union(*(shape(item, f"{path}.{key}")
                             for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(shape(item, f"{path}[]") for item in value))
    return {f"{path} {type(value).__name__}"}


# Kinds of record that we do not keep apart.
THEIR_OWN = re.compile(r"\.memory\.(IPv|aspath|community|attributes)|"
                       r".*\.references|\.sets\.as_set_tables")


def test_our_json_has_openbgpds_keys(lab):
    center, *others, host = lab.hosts(5)
    router = start(lab, [center, *others])
    theirs = lab.peer(OpenBgpd, host, configuration(host, *others))
    announce(lab, host, *others[:2])
    wait_for(lambda: SIX in theirs.paths() and theirs.json(
        "show rib ovs valid").get("rib"), "OpenBGPD to have it all")

    for command in ("show summary", "show neighbor", "show rib detail",
                    "show neighbor first timers", "show rib memory",
                    "show nexthop", "show rtr", "show sets", "show tables",
                    "network show"):
        lacking = shape(theirs.json(command)) - shape(router.ctl(command))
        assert not [k for k in lacking if not THEIR_OWN.match(k)], command
