"""Route flap damping (RFC 2439)."""

import re

import pytest

from kit import wait_equal, wait_for
from kit.pairing import pair
from kit.peers import Frr

P, Q, V6 = "198.51.100.0/24", "10.1.0.0/16", "2001:db8:a00::/48"


def flap(speaker, times, *prefixes, **values):
    for _ in range(times):
        speaker.announce(*prefixes, **values)
        speaker.withdraw(*prefixes)
    speaker.announce(*prefixes, **values)


def damped(router):
    return {p["prefix"]: p["damping"] for p in router.rib("damped")}


def test_a_flapping_path_gives_way_until_it_is_cleared(lab):
    router, a, b, c = lab.star(65001, 65002, 65003, config="damping")
    b.announce(P, path=[65002, 1, 2])
    flap(a, 5, P, Q, V6)
    c.wait_route(P, path=[65000, 65001])
    assert damped(router) == {}

    flap(a, 2, P, V6)
    wait_equal(lambda: set(damped(router)), {P, V6})
    c.wait_route(P, path=[65000, 65002, 1, 2])
    c.wait_prefixes(P, Q)
    record = damped(router)[P]
    assert record["flaps"] == 7 and 6000 < record["penalty"] <= 7000
    assert 2700 < record["reuse_in_sec"] <= 2902  # 900 log2(7000 / 750)
    assert re.search(rf"{P} +{a.address} +7 +\d+ +00:4\d:\d\d +65001",
                     router.bgpctl("show rib damped").stdout)
    story = router.bgpctl("explain", P).stdout
    assert "is damped" in story and "Flaps 7, penalty" in story
    assert "BGP routing table entry" in router.bgpctl("show rib d").stdout

    a.close()
    router.wait_state(a, "Active")
    a.establish().announce(P, V6)
    wait_equal(lambda: set(damped(router)), {P, V6})

    router.bgpctl("damping clear neighbor", b.address)
    router.bgpctl("damping clear 2001:db8::/32")
    assert set(damped(router)) == {P}
    router.bgpctl("damping clear neighbor", a.address)
    c.wait_route(P, path=[65000, 65001])
    assert router.memory()["flap_records"] == 0


@pytest.mark.parametrize("limits", ["half-life 2",
                                    "half-life 9999 max-suppress 4"])
def test_a_quiet_path_comes_back_by_itself(lab, limits):
    router, a, b = lab.star(65001, 65002,
                            config=f"damping suppress 2000 {limits}")
    for n in range(1, 9):
        a.announce(P, path=[65001, n])
    wait_for(lambda: P in damped(router), "the changes to add up")
    b.wait_route(P, path=[65000, 65001, 8])
    assert damped(router) == {}
    if "max" not in limits:
        wait_equal(lambda: router.memory()["flap_records"], 0)


def test_internal_neighbors_and_reloads(lab):
    router, a, inner = lab.star(65001, 65000, config="damping")
    flap(inner, 9, Q, path=[], localpref=100)
    flap(a, 9, P)
    a.wait_route(Q)
    wait_equal(lambda: set(damped(router)), {P})

    router.reload(router.config + "network 192.0.2.0/24")
    assert set(damped(router)) == {P}
    router.reload(router.config + "\ndamping no")
    inner.wait_route(P)


def test_frr_flaps_a_network(lab):
    router, _, frr = pair(lab, Frr, ours="damping suppress 1500")

    def configure(line):
        frr.ask(f"configure\nrouter bgp {frr.asn}\n{line}")

    for _ in range(2):
        configure(f"network {P}")
        wait_for(lambda: P in router.best(), "the route")
        configure(f"no network {P}")
        wait_for(lambda: P not in router.best(), "its withdrawal")
    configure(f"network {P}")
    wait_for(lambda: P in damped(router), "its suppression")
    assert P not in router.host.routes()
