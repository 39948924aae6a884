"""What becomes of neighbors and stale routes when their link fails."""

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.router import neighbor
from session.test_restart import able, come_back, stale

P, V6 = "198.51.100.0/24", "2001:db8:a00::/48"


def relink(near, far, address):
    """Makes the cable again, with the same name at our end."""
    near.ip("link del eth0",
            f"link add eth0 type veth peer name eth0 netns {far.name}",
            "address add fe80::1/64 dev eth0 nodad", "link set eth0 up")
    far.ip(f"address add {address}/64 dev eth0 nodad", "link set eth0 up")
    wait_for(lambda: near.has_carrier("eth0") and far.has_carrier("eth0"),
             "the link")


def link_local(lab, whom):
    near, far = lab.host(), lab.host()
    lab.link(near, far)
    router = lab.router(near, "AS 65000\nrouter-id 192.0.2.1\n"
                        + neighbor(whom, 65001, "passive") + ALLOW_ALL)

    def speaker(address):
        return lab.speaker(far, 65001, address=address, remote="fe80::1",
                           bgpid="192.0.2.2").establish()
    speaker("fe80::2").announce(V6)
    wait_for(router.rib, "the route")
    return router, far, speaker


def test_a_clone_goes_with_its_link(lab):
    router, far, speaker = link_local(lab, '"fe80::/64%eth0"')
    relink(router.host, far, "fe80::3")
    speaker("fe80::3")
    wait_equal(lambda: {k for k in router.states() if "/" not in k},
               {"fe80::3%eth0"})
    assert not router.rib()


def test_a_neighbor_comes_back_on_the_new_link(lab):
    router, far, speaker = link_local(lab, '"fe80::2%eth0"')
    relink(router.host, far, "fe80::2")
    wait_equal(router.rib, [])
    speaker("fe80::2")


@pytest.mark.parametrize("first", ["session", "next hop"])
@pytest.mark.parametrize("prefix, nexthop, family", [
    (P, "192.0.2.9", 4), (V6, "2001:db8:ffff::9", 6)])
def test_stale_routes_stay_out_once_their_next_hop_has_failed(
        lab, first, prefix, nexthop, family):
    router, a, b = lab.star(able(65001), 65002)
    route = f"{nexthop} via {a.host.address(family)}"
    router.host.ip(f"route add {route}")
    a.announce(prefix, nexthop=nexthop)
    a.announce("10.1.0.0/16")
    b.announce(prefix, path=[65002, 7])

    def wait_gateway(speaker):
        wait_equal(lambda: router.host.gateways().get(prefix),
                   speaker.host.address(family))

    def lose_session():
        a.close()
        wait_for(lambda: "10.1.0.0/16" in stale(router), "stale routes")

    def lose_nexthop():
        router.host.ip(f"route del {route}")
        wait_gateway(b)

    wait_gateway(a)
    steps = [lose_session, lose_nexthop]
    for step in steps if first == "session" else reversed(steps):
        step()
    router.host.ip(f"route add {route}")
    wait_equal(lambda: stale(router), {"10.1.0.0/16"})
    wait_gateway(b)

    come_back(a, restarted=True)
    a.announce(prefix, nexthop=nexthop)
    a.send(wire.end_of_rib(4, 6))
    wait_gateway(a)
