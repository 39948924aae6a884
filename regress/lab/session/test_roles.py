"""Roles and the Only-To-Customer attribute (RFC 9234)."""

import pytest

from kit import wait_for, wire
from kit.pairing import OUR_AS, THEIR_ROUTES, pair
from kit.peers import Bird, Frr

P, Q, R = "198.51.100.0/24", "10.1.0.0/16", "10.2.0.0/16"


def otc(route):
    value = route.attributes.get(wire.OTC)
    return value and int.from_bytes(value.value, "big")


def marked(asn):
    return wire.attribute(wire.OTC, wire.u32(asn))


def test_routes_go_up_only_from_customers(lab):
    router, upstream, peer, customer = lab.star(*(
        dict(asn=asn, settings=f"role {role}")
        for asn, role in enumerate(("customer", "peer", "provider"), 1)))
    upstream.announce(P)
    assert otc(customer.wait_route(P)) == 1
    peer.announce(R, extra=marked(99))
    customer.announce(R, extra=marked(3))
    customer.announce(Q)
    upstream.wait_prefixes(Q)
    peer.wait_prefixes(Q)
    assert (otc(upstream.routes[Q]), otc(peer.routes[Q])) == (None, OUR_AS)
    wait_for(lambda: len(router.rib("leaked")) == 2, "both leaks")
    assert "Only-To-Customer" in router.bgpctl("explain", R).stdout
    assert "only for customers" in router.bgpctl(
        "explain", P, "to", peer.address).stdout


@pytest.mark.parametrize("theirs", [[0], [], [3, 4]])
def test_roles_that_do_not_fit(lab, theirs):
    _, a = lab.star(65001, settings="role provider\nannounce policy enforce",
                    establish=False)
    a.capabilities += [wire.capability(wire.CAP_ROLE, bytes([role]))
                       for role in theirs]
    a.connect().send_open()
    a.expect_notification(2, 11)


@pytest.mark.parametrize("kind, theirs", [
    (Bird, "local role provider; require roles;"),
    (Frr, "local-role provider strict-mode")])
def test_with_other_daemons(lab, kind, theirs):
    _, speaker, _ = pair(lab, kind, theirs=theirs,
                         ours="role customer\nannounce policy enforce")
    assert otc(speaker.wait_route(THEIR_ROUTES[0])) == 65002
