"""Which next hops are valid, and where their packets go."""

import pytest

from kit import holds, wait_equal, wait_for

V4, V6 = "198.51.100.0/24", "2001:db8:beef::/48"
FAR, FAR_NET = "192.0.2.1", "192.0.2.0/24"


def nexthops(router):
    """All but the neighbors' own addresses, which are always watched."""
    neighbors = router.states()
    return {n["address"]: n
            for n in router.ctl("show nexthop").get("nexthops", [])
            if n["address"] not in neighbors}


def validity(router):
    return {address: n["valid"] for address, n in nexthops(router).items()}


def far_away(lab, **options):
    """An iBGP neighbor has sent V4, with a next hop that nothing reaches."""
    router, a = lab.star(65000, **options)
    a.announce(V4, nexthop=FAR)
    wait_equal(lambda: validity(router), {FAR: False})
    return router, a


def wait_gateway(router, gateway, prefix=V4):
    __tracebackhide__ = True
    wait_equal(lambda: router.host.gateways().get(prefix), gateway)


def test_the_route_to_it_appears_moves_and_goes(lab):
    router, a = far_away(lab)
    assert router.best() == {}

    router.host.ip(f"route add {FAR_NET} via 198.18.0.7 metric 30")
    wait_gateway(router, "198.18.0.7")
    shown = nexthops(router)[FAR]
    assert (shown["prefix"], shown["priority"], shown["nexthop"],
            shown["interface"]["name"]) == (FAR_NET, 30, "198.18.0.7", "eth0")
    number = router.host.routes()[V4]["nhid"]

    for change, gateway in [
            (f"replace {FAR_NET} via 198.18.0.8 metric 30", "198.18.0.8"),
            (f"add {FAR_NET} via 198.18.0.9 metric 20", "198.18.0.9"),
            (f"add {FAR}/32 via 198.18.0.10 metric 99", "198.18.0.10"),
            (f"del {FAR}/32", "198.18.0.9"),
            (f"prepend {FAR_NET} via 198.18.0.11 metric 20", "198.18.0.11"),
            (f"del {FAR_NET} via 198.18.0.11", "198.18.0.9"),
            (f"del {FAR_NET} metric 20", "198.18.0.8")]:
        router.host.ip(f"route {change}")
        wait_gateway(router, gateway)
    assert router.host.routes()[V4]["nhid"] == number

    router.host.ip(f"route del {FAR_NET}")
    wait_gateway(router, None)
    wait_equal(router.best, {})
    a.withdraw(V4)
    wait_equal(lambda: validity(router), {})


def test_ipv6_hops_come_and_go_one_at_a_time(lab):
    router, a = lab.star(65000)
    a.announce(V6, nexthop="2001:db8:f::1")
    router.host.ip("route add 2001:db8:f::/64 via fe80::7 dev eth0")
    wait_gateway(router, "fe80::7", V6)
    router.host.ip("route append 2001:db8:f::/64 via fe80::8 dev eth0",
                   "route del 2001:db8:f::/64 via fe80::7 dev eth0")
    wait_gateway(router, "fe80::8", V6)
    router.host.ip("route del 2001:db8:f::/64")
    wait_gateway(router, None, V6)


def test_a_gateway_of_the_other_family_or_off_the_subnet(lab):
    router, a = far_away(lab)
    router.host.ip(f"route add {FAR_NET} via inet6 fe80::7 dev eth0")
    wait_equal(lambda: router.host.routes().get(V4, {}).get("via"),
               {"family": "inet6", "host": "fe80::7"})
    router.host.ip(f"route replace {FAR_NET} via 10.0.0.1 dev eth0 onlink")
    wait_gateway(router, "10.0.0.1")
    router.host.ip(f"route replace {FAR_NET} dev eth0")
    wait_gateway(router, FAR)


def test_a_blackhole_or_an_address_of_ours_is_no_way(lab):
    router, a = far_away(lab)
    router.host.ip(f"route add {FAR_NET} via 198.18.0.7")
    for spoil in ("route add blackhole 192.0.2.0/31",
                  f"address add {FAR} dev lo"):
        wait_gateway(router, "198.18.0.7")
        router.host.ip(spoil)
        wait_equal(lambda: validity(router), {FAR: False})
        wait_gateway(router, None)
        router.host.ip(spoil.replace(" add ", " del "))
    wait_gateway(router, "198.18.0.7")


def test_the_default_route_counts_only_when_asked(lab):
    router, a = lab.star(65000)
    router.host.ip("route add default via 198.18.0.7")
    a.announce(V4, nexthop=FAR)
    a.announce("203.0.113.0/24")
    wait_equal(router.host.gateways, {"203.0.113.0/24": a.address})
    plain = router.config

    router.reload("nexthop qualify via default\n" + plain)
    wait_gateway(router, "198.18.0.7")
    router.reload(plain)
    wait_gateway(router, None)


def test_the_nearer_next_hop_wins(lab):
    router, a, b = lab.star(65000, 65000)
    router.host.ip("route add 192.0.2.1 via 198.18.0.7 metric 20",
                   "route add 192.0.2.2 via 198.18.0.8 metric 10")
    a.announce(V4, nexthop="192.0.2.1")
    b.announce(V4, nexthop="192.0.2.2")
    wait_gateway(router, "198.18.0.8")
    router.host.ip("route add 192.0.2.1 via 198.18.0.7 metric 5")
    wait_gateway(router, "198.18.0.7")


def test_a_pulled_cable_and_its_return(lab):
    router, a = far_away(lab)
    here, there = lab.link(router.host, lab.host())
    a.announce(V4, nexthop=there.ip4)
    a.announce(V6, nexthop=there.ip6)
    for _ in range(2):
        wait_equal(router.host.gateways, {V4: there.ip4, V6: there.ip6})
        there.down()
        wait_equal(lambda: validity(router),
                   {there.ip4: False, there.ip6: False})
        shown = router.ctl("show interfaces")["interfaces"][-1]
        assert (shown["name"], shown["is_up"], shown["nh_reachable"]) == (
            "eth1", True, False)
        wait_equal(router.best, {})
        there.up()
    wait_equal(router.host.gateways, {V4: there.ip4, V6: there.ip6})

    router.host.ip("link del eth1")
    wait_equal(router.best, {})


def test_a_route_that_linux_drops_in_silence(lab):
    router, a = far_away(lab)
    here, there = lab.link(router.host, lab.host())
    router.host.ip(f"route add {FAR_NET} via {there.ip4}")
    wait_gateway(router, there.ip4)
    router.host.ip(f"address del {here.ip4}/24 dev eth1")
    wait_equal(lambda: validity(router), {FAR: False})
    wait_gateway(router, None)


def test_a_route_with_several_hops_lends_a_live_one(lab):
    router, a = far_away(lab)
    here, there = lab.link(router.host, lab.host())
    router.host.ip(f"route add {FAR_NET} mtu 1400 "
                   f"nexthop via {there.ip4} nexthop via 198.18.0.7")
    wait_gateway(router, there.ip4)
    there.down()
    wait_gateway(router, "198.18.0.7")
    there.up()
    wait_gateway(router, there.ip4)


@pytest.mark.parametrize("compat_mode", [1, 0])
def test_a_route_through_objects_of_its_own(lab, compat_mode):
    router, a = far_away(lab)
    host = router.host
    host.sysctl("ipv4/nexthop_compat_mode", compat_mode)

    def ours():
        return host.ip("nexthop show protocol 186")

    host.ip("nexthop add id 1 via 198.18.0.7 dev eth0",
            "nexthop add id 2 via 198.18.0.8 dev eth0",
            "nexthop add id 3 group 1/2", f"route add {FAR_NET} nhid 3")
    wait_for(lambda: "198.18.0.7" in ours(), "the first member")
    host.ip("nexthop replace id 1 via 198.18.0.9 dev eth0")
    wait_for(lambda: "198.18.0.9" in ours(), "its new gateway")
    host.ip("nexthop del id 1")
    wait_for(lambda: "198.18.0.8" in ours(), "the second member")
    assert list(host.routes()) == [V4]
    host.ip("nexthop del id 3")
    wait_equal(host.routes, {})
    assert "id 2 " in host.ip("nexthop")


def test_a_link_local_one_is_on_the_sessions_link(lab):
    router, a = lab.star(65001, family=6)
    lab.link(router.host, lab.host())
    a.announce(V6, nexthop="::", link_local=a.host.link_local)
    route = wait_for(lambda: router.host.routes().get(V6), "the route")
    assert (route["gateway"], route["dev"]) == (a.host.link_local, "eth0")


def test_bgp_routes_count_only_when_asked(lab):
    router, a = far_away(lab)
    a.announce(FAR_NET, nexthop="198.18.0.7")
    wait_equal(router.host.gateways, {FAR_NET: "198.18.0.7"})
    assert not validity(router)[FAR]

    router.reload("nexthop qualify via bgp\n" + router.config)
    wait_gateway(router, "198.18.0.7")


@pytest.mark.parametrize("fib_update", ["yes", "no"])
def test_a_chain_of_bgp_routes_that_comes_later(lab, fib_update):
    router, a = far_away(
        lab, config=f"nexthop qualify via bgp\nfib-update {fib_update}")

    def gateway():
        return router.best().get(V4, {}).get("true_nexthop")

    a.announce(FAR_NET, nexthop="10.0.0.1")
    for first in "198.18.0.7", "198.18.0.8":
        a.announce("10.0.0.0/8", nexthop=first)
        wait_equal(gateway, first)
        wait_gateway(router, first if fib_update == "yes" else None)
    a.withdraw("10.0.0.0/8")
    wait_equal(router.best, {})


def test_a_route_never_reaches_its_own_next_hop(lab):
    router, a = lab.star(65000, config="nexthop qualify via bgp")
    a.announce(FAR_NET, nexthop=FAR)
    wait_equal(lambda: validity(router), {FAR: False})
    router.host.ip("route add 192.0.0.0/16 via 198.18.0.7")
    wait_gateway(router, "198.18.0.7", FAR_NET)
    router.host.ip("route replace 192.0.0.0/16 via 198.18.0.8")
    wait_gateway(router, "198.18.0.8", FAR_NET)
    router.host.ip("route del 192.0.0.0/16")
    wait_equal(router.host.routes, {})


def test_two_routes_never_hold_each_other_up(lab):
    router, a = lab.star(65000, config="nexthop qualify via bgp")
    router.host.ip("route add 10.0.0.0/8 via 198.18.0.7")
    a.announce("10.1.0.0/16", nexthop="10.2.0.1")
    a.announce("10.2.0.0/16", nexthop="10.1.0.1")
    wait_equal(lambda: len(router.host.routes()), 2)
    router.host.ip("route del 10.0.0.0/8")
    wait_equal(router.host.routes, {})


@pytest.mark.parametrize("detour", [False, True])
def test_a_better_path_through_its_own_prefix_does_not_oscillate(lab, detour):
    router, a, b = lab.star(65000, 65000, config="nexthop qualify via bgp")
    router.bgpctl("log verbose")
    nexthop = "10.0.0.1" if detour else FAR
    a.announce(FAR_NET)
    a.announce("10.0.0.0/8", nexthop=FAR)
    b.announce(FAR_NET, nexthop=nexthop, localpref=200)

    router.wait_log(rf"(?s)next hop {nexthop} is valid.*{nexthop} is invalid")
    wait_gateway(router, a.address, FAR_NET)
    holds(lambda: router.log.count("next hop") < 20, 1, "the calm")
    assert router.host.gateways()[FAR_NET] == a.address
