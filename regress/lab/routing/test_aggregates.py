"""The `aggregate` statement."""

from kit import wait_equal, wait_for, wire
from kit.pairing import pair
from kit.peers import Frr

WIDE, INNER, V6 = "10.0.0.0/8", "10.1.0.0/16", "2001:db8:a00::/40"
A, B = "10.1.1.0/24", "10.2.0.0/24"


def discards(router):
    return {prefix: route["type"] for prefix, route
            in router.host.routes().items() if "type" in route}


def test_it_lasts_as_long_as_a_more_specific_route(lab):
    router, a, b = lab.star(65001, 65002, config=f"""
        aggregate {INNER} summary-only
        aggregate {WIDE} set community 1:1
        aggregate {V6} set nexthop reject
    """)
    a.announce("11.0.0.0/16", "2001:db8:a00::/48", B)
    b.wait_prefixes("11.0.0.0/16", "2001:db8:a00::/48", B, WIDE, V6)
    route = b.routes[WIDE]
    assert (route.path, route.origin, route.communities) == (
        [65000], wire.IGP, ["1:1"])
    assert route.atomic_aggregate
    assert route.aggregator == (65000, router.host.ip4)
    wait_equal(lambda: discards(router),
               {WIDE: "blackhole", V6: "unreachable"})

    a.withdraw("11.0.0.0/16", "2001:db8:a00::/48")
    a.announce(A, origin=wire.INCOMPLETE)
    b.wait_prefixes(B, WIDE, INNER)
    b.wait_route(WIDE, origin=wire.INCOMPLETE)
    assert "summary-only" in router.bgpctl("explain", A).stdout
    assert router.best()[INNER]["aggregate"]

    a.withdraw(A)
    b.wait_route(WIDE, origin=wire.IGP)
    a.close()
    b.wait_prefixes()
    wait_equal(router.host.routes, {})


def test_its_place_in_the_decision(lab):
    router, a, b = lab.star(65001, 65002, config=f"aggregate {WIDE}")
    a.announce(WIDE)
    b.wait_route(WIDE, path=[65000, 65001])
    a.announce(A)
    b.wait_route(WIDE, path=[65000], atomic_aggregate=True)

    router.bgpctl("network add", WIDE)
    b.wait_route(WIDE, path=[65000], atomic_aggregate=False)
    assert "local" in router.bgpctl("explain", WIDE).stdout
    assert [p.get("lost_at") for p in router.rib(WIDE)] == [
        None, "locally originated", "locally originated"]
    wait_equal(lambda: discards(router), {})


def test_reloads(lab):
    router, a, b = lab.star(65001, 65002)
    plain = router.config
    a.announce(A)
    b.wait_prefixes(A)

    router.reload(plain + f"aggregate {WIDE} summary-only")
    b.wait_prefixes(WIDE)
    sent = len(b.received(wire.Update))
    router.reload()
    a.announce("11.0.0.0/8")
    b.wait_prefixes(WIDE, "11.0.0.0/8")
    assert len(b.received(wire.Update)) == sent + 1

    router.reload(plain + f"aggregate {INNER}")
    b.wait_prefixes(A, INNER, "11.0.0.0/8")
    router.reload(plain)
    b.wait_prefixes(A, "11.0.0.0/8")
    wait_equal(lambda: discards(router), {})


def test_frr_takes_it_for_an_aggregate(lab):
    router, a, frr = pair(lab, Frr)
    router.reload(router.config + f"aggregate {WIDE} summary-only")
    a.announce(A)
    wait_for(lambda: WIDE in frr.paths(), "the aggregate")
    path, = frr.json(f"show bgp ipv4 unicast {WIDE}")["paths"]
    assert path["atomicAggregate"] and A not in frr.paths()
    assert (path["aggregatorAs"], path["aggregatorId"]) == (
        65000, router.host.ip4)
