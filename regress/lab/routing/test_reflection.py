"""Route reflection (RFC 4456)."""

import socket

import pytest

from kit import wait_equal, wait_for, wire
from kit.pairing import OUR_AS, THEIR_ROUTES, pair
from kit.peers import Bird, Frr, OpenBgpd

P, Q, V6 = "198.51.100.0/24", "10.1.0.0/16", "2001:db8:a00::/48"
ORIGINATOR_ID, CLUSTER_LIST = 9, 10
OWN = dict(path=[], localpref=100)
CLIENT = dict(asn=OUR_AS, settings="route-reflector")


def ids(*addresses):
    return b"".join(map(socket.inet_aton, addresses))


def trail(route):
    return tuple(route.attributes.get(code, (0, None))[1]
                 for code in (ORIGINATOR_ID, CLUSTER_LIST))


def reflected(originator, *clusters):
    return (wire.attribute(ORIGINATOR_ID, ids(originator), 0x80)
            + wire.attribute(CLUSTER_LIST, ids(*clusters), 0x80))


def test_who_is_sent_what(lab):
    router, c1, c2, n1, n2, outer = lab.star(CLIENT, CLIENT, OUR_AS, OUR_AS,
                                             65001)
    c1.announce(P, V6, path=[7], localpref=250, med=9)
    n1.announce(Q, **OWN)
    c2.wait_prefixes(P, Q, V6)
    c1.wait_prefixes(Q)
    outer.wait_prefixes(P, Q, V6)
    for speaker in n1, n2:
        speaker.wait_prefixes(P, V6)

    route = n2.routes[P]
    assert (route.path, route.localpref, route.med, route.nexthop) == (
        [7], 250, 9, c1.address)
    assert trail(route) == (ids(c1.bgpid), ids(router.host.ip4))
    assert trail(outer.routes[P]) == (None, None)
    assert "route-reflector client" in router.bgpctl(
        "explain", Q, "to", n2.address).stdout
    assert router.neighbor(c1)["config"]["route_reflector_client"]

    outer.announce("192.0.2.0/24")
    assert trail(c1.wait_route("192.0.2.0/24")) == (None, None)
    c1.close()
    c2.wait_prefixes(Q, "192.0.2.0/24")


def test_clusters_loops_and_reloads(lab):
    router, a, b = lab.star(
        dict(asn=OUR_AS, settings="route-reflector 9.9.9.9"), OUR_AS)
    a.announce(Q, **OWN, extra=reflected("1.1.1.1", "2.2.2.2", "9.9.9.9"))
    a.announce(P, **OWN, extra=reflected("1.1.1.1", "2.2.2.2"))
    b.wait_prefixes(P)
    assert trail(b.routes[P]) == (ids("1.1.1.1"), ids("9.9.9.9", "2.2.2.2"))
    assert "cluster" in router.bgpctl("explain", Q).stdout

    router.reload(router.config.replace("9.9.9.9", "8.8.8.8"))
    b.wait_prefixes(P, Q)
    wait_equal(lambda: trail(b.routes[P])[1], ids("8.8.8.8", "2.2.2.2"))
    router.reload(router.config.replace("8.8.8.8", "no"))
    b.wait_prefixes()
    assert router.neighbor(a)["sessions"]["dropped"] == 0


@pytest.mark.parametrize("kind", [Bird, Frr, OpenBgpd])
def test_other_daemons_as_clients(lab, kind):
    router, _, peer = pair(lab, kind, asn=OUR_AS, ours="route-reflector")
    host = lab.lans[0].attach(lab.host()).host
    inner = lab.speaker(host, OUR_AS, remote=router.host.ip4)
    router.reload(router.config
                  + f"neighbor {host.ip4} {{ remote-as {OUR_AS}\npassive }}")
    inner.establish().announce(P, path=[7], localpref=100)

    assert trail(inner.wait_route(THEIR_ROUTES[0])) == (
        ids(peer.host.ip4), ids(router.host.ip4))
    wait_for(lambda: peer.paths().get(P) == [7], "the reflected route")
    shown = peer.ask({Bird: f"show route all {P}", Frr: f"show bgp ipv4 {P}",
                      OpenBgpd: f"show rib detail {P}"}[kind]).lower()
    assert "originator" in shown and "cluster" in shown
