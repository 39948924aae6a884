"""The decision process: each step, and that arrival decides only its own."""

import itertools

import pytest

from kit import wait_equal, wire

P = "192.0.2.0/24"
NO_AGE = "rde route-age ignore"


def standings(router):
    """{neighbor: the step at which its path lost, or None for the best}"""
    return {path["neighbor"]["remote_addr"]: path.get("lost_at")
            for path in router.rib()}


def announce_in_turn(router, *offers):
    for count, (speaker, values) in enumerate(offers, 1):
        speaker.announce(P, **values)
        wait_equal(lambda: len(router.rib()), count)


def reflected(originator, clusters):
    return dict(extra=wire.attribute(wire.ORIGINATOR_ID, wire.u32(originator))
                + wire.attribute(wire.CLUSTER_LIST, b"\1\1\1\1" * clusters))


# The second speaker always wins. It comes later, has the higher address and
# router id, and where it can it is worse at the next step too.
@pytest.mark.parametrize("step, first, second, offers", [
    ("weight", dict(asn=1, settings="set localpref 900"),
     dict(asn=2, settings="set weight 1"), [{}, {}]),
    ("localpref", 1, 65000, [{}, dict(localpref=101, path=[5, 6, 7])]),
    ("AS path length", 1, 2,
     [dict(path=[1, 5, 6]), dict(path=[2, {5, 6, 7}], origin=wire.EGP)]),
    ("origin", 1, 1, [dict(origin=wire.INCOMPLETE),
                      dict(origin=wire.EGP, med=9)]),
    ("MED", 1, 65000, [dict(med=1), dict(path=[1])]),
    ("eBGP over iBGP", 65000, 2, [dict(path=[1]), dict(med=9)]),
    ("IGP metric", 1, 2, [dict(nexthop="203.0.113.1"),
                          dict(nexthop="203.0.113.129")]),
    ("router id", 65000, dict(asn=65000, bgpid="1.1.1.1"), [{}, {}]),
    ("router id", 65000, 65000, [reflected(9, 1), reflected(8, 2)]),
    ("cluster list length", 65000, 65000, [reflected(9, 2), reflected(9, 1)]),
])
def test_step(lab, step, first, second, offers):
    router, a, b = lab.star(first, second, config="reject as-set no")
    router.host.ip(f"route add 203.0.113.0/25 via {a.address} metric 20",
                   f"route add 203.0.113.128/25 via {b.address} metric 10")
    announce_in_turn(router, *zip((a, b), offers))
    wait_equal(lambda: standings(router), {a.address: step, b.address: None})
    wait_equal(router.host.gateways, {P: b.address})


def test_our_own_network_wins_at_equal_localpref(lab):
    router, a = lab.star(65000, config=f"network {P} set prepend-self 3")
    a.announce(P)
    wait_equal(lambda: standings(router).get(a.address), "locally originated")
    a.announce(P, localpref=101)
    wait_equal(router.host.gateways, {P: a.address})


def test_the_older_external_path_wins_until_it_changes(lab):
    router, a, b = lab.star(1, 2)
    announce_in_turn(router, (b, {}), (a, {}))
    assert standings(router) == {a.address: "route age", b.address: None}
    b.announce(P)
    b.announce("10.0.0.0/8")
    a.wait_route("10.0.0.0/8")
    assert router.best()[P]["neighbor"]["remote_addr"] == b.address
    b.withdraw("10.0.0.0/8")
    b.announce(P, communities=["1:1"])
    wait_equal(lambda: standings(router),
               {a.address: None, b.address: "route age"})


def test_the_lower_address_is_the_last_resort(lab):
    same = dict(asn=1, bgpid="1.1.1.1")
    router, a, b = lab.star(same, same, config=NO_AGE)
    announce_in_turn(router, (b, {}), (a, {}))
    assert standings(router) == {a.address: None,
                                 b.address: "neighbor address"}


def test_med_does_not_depend_on_the_order_of_arrival(lab):
    """Taken in pairs, a beats b, b beats c, and c beats a."""
    router, a, b, c = lab.star(1, 2, 1, config=NO_AGE)
    offers = (a, dict(med=20)), (b, dict(med=30)), (c, dict(med=10))
    for order in itertools.permutations(offers):
        announce_in_turn(router, *order)
        assert standings(router) == {
            a.address: "MED", b.address: None, c.address: "router id"}
        for speaker, _ in order:
            speaker.withdraw(P)
        wait_equal(router.rib, [])


def test_med_compare_always(lab):
    router, a, b = lab.star(1, 2, config="rde med compare strict")
    announce_in_turn(router, (a, dict(med=20)), (b, dict(med=10)))
    assert standings(router)[a.address] is None
    router.reload(router.config.replace("strict", "always"))
    assert standings(router) == {a.address: "MED", b.address: None}


def test_the_openbgpd_order_weighs_late(lab):
    router, a, b = lab.star(dict(asn=1, settings="set weight 9"), 2,
                            config="rde decision-order openbgpd")
    announce_in_turn(router, (a, dict(path=[1, 7])), (b, {}))
    assert standings(router) == {a.address: "AS path length", b.address: None}
    a.announce(P)
    wait_equal(lambda: standings(router),
               {a.address: None, b.address: "weight"})


def test_an_unreachable_path_takes_no_part(lab):
    router, a, b = lab.star(1, 2)
    announce_in_turn(router, (a, dict(nexthop="203.0.113.1")),
                     (b, dict(path=[2, 7])))
    wait_equal(lambda: standings(router),
               {a.address: "next hop unreachable", b.address: None})
