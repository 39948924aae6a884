"""Discard routes, and the space that never enters the kernel."""

import pytest

from kit import wait_equal, wait_for
from kernel.test_kernel import V4, V6, catch_up, style, via  # noqa: F401
from kernel.test_vpn import add_vrfs

NEVER = ["224.0.0.0/24", "239.0.0.0/8", "224.0.0.0/3", "127.0.0.0/8",
         "127.1.0.0/16", "169.254.1.0/24", "fe80::/65", "fe80::/10",
         "ff02::/16", "::1/128"]
AROUND = ["0.0.0.0/0", "128.0.0.0/1", "240.0.0.0/4", "169.255.0.0/16", "::/0",
          "fec0::/10"]
TRIGGERS = "192.0.2.1", "2001:db8:666::1"


def types(host, **selector):
    return {prefix: route.get("type", "unicast")
            for prefix, route in host.routes(**selector).items()}


def kernel(router, prefix):
    return router.ctl(f"explain {prefix}")["kernel"]


@pytest.mark.parametrize("action", ["", "set nexthop blackhole"])
def test_special_space_is_passed_on_but_never_installed(lab, action):
    router, a, b = lab.star(
        65001, 65002, config="rde rib other rtable 100",
        rules=f"allow rib {{ Loc-RIB other }} from any {action}\nallow to any")
    a.announce(*NEVER, *AROUND)
    b.wait_prefixes(*NEVER, *AROUND)
    catch_up(router, a)
    for table in "main", 100:
        wait_equal(lambda: set(router.host.routes(table=table)), set(AROUND))
    for prefix in NEVER:
        assert "never installed" in kernel(router, prefix)["reason"]
    assert {route["prefix"] for route in router.ctl("show fib bgp")["fib"]
            if not route["valid"] and "never installed" in route["reason"]
            } == set(NEVER)
    assert router.bgpctl("show fib").stdout.count("never") == len(NEVER)


def test_a_discard_host_route_discards_what_it_is_next_hop_of(
        lab, style):  # noqa: F811
    router, a, b = lab.star(65000, 65002)
    host = router.host
    a.announce(V4, nexthop=TRIGGERS[0])
    a.announce(V6, nexthop=TRIGGERS[1])
    for kind, ours in [("blackhole", "blackhole"), ("prohibit", "unreachable"),
                       ("throw", None), ("unreachable", "unreachable"),
                       (None, "unicast"), ("blackhole", "blackhole")]:
        host.ip(*(f"route replace {kind} {to}" if kind else
                  f"route replace {to} via {gateway}"
                  for to, gateway in zip(TRIGGERS, via(a).values())))
        wait_equal(lambda: types(host), {V4: ours, V6: ours} if ours else {})
        b.wait_prefixes(*([V4, V6] if ours else []))
    assert kernel(router, V4) == dict(installed=True, blackhole=True)
    assert router.ctl(f"show fib {V6}")["fib"][0]["blackhole"]

    host.ip("route add blackhole 192.0.2.0/31",
            "route add blackhole 2001:db8:666::/127",
            *(f"route del {to}" for to in TRIGGERS))
    wait_equal(host.routes, {})
    b.wait_prefixes()


def test_traffic_is_never_shared_with_a_discard_route(lab):
    router, a, b = lab.star(65000, 65000, config="rde multipath 2")
    router.host.ip(f"route add blackhole {TRIGGERS[0]}")
    a.announce(V4, nexthop=TRIGGERS[0])
    b.announce(V4)
    catch_up(router, b)
    wait_equal(lambda: types(router.host), {V4: "blackhole"})
    a.announce(V4)
    b.announce(V4, nexthop=TRIGGERS[0])
    catch_up(router, b)
    wait_equal(router.host.gateways, {V4: a.address})
    assert "no next-hop group" not in router.log


def test_a_network_can_have_a_discard_route(lab):
    router, a = lab.star(65001, config=f"""
        rde rib other rtable 100
        prefix-set ours {{ 10.1.0.0/16, 2001:db8:1000::/36 }}
        network prefix-set ours set nexthop reject
        network {V4} set nexthop blackhole
        network {V6} set nexthop blackhole
        network 10.2.0.0/16
    """)
    rejected = {"10.1.0.0/16": "unreachable",
                "2001:db8:1000::/36": "unreachable"}
    for table in "main", 100:
        wait_equal(lambda: types(router.host, table=table),
                   {V4: "blackhole", V6: "blackhole", **rejected})
    a.wait_route(V4, nexthop=router.host.ip4)
    assert kernel(router, V4) == dict(installed=True, blackhole=True)
    assert "our own" in kernel(router, "10.2.0.0/16")["reason"]

    router.reload(router.config.replace(" set nexthop blackhole", ""))
    wait_equal(lambda: types(router.host), rejected)


def test_a_discard_route_displaces_no_subnet_and_no_source(lab):
    router, a = lab.star(65001, config="""
        network 2001:db8::/64 set nexthop blackhole
        network inet6 static set nexthop blackhole
    """)
    assert "no effect on a route that comes from the kernel" in router.log
    router.host.ip(f"route add {V6} via {a.host.ip6}")
    a.wait_route(V6)
    catch_up(router, a)
    assert router.host.routes() == {}
    assert "attached" in kernel(router, "2001:db8::/64")["reason"]


def test_the_nearer_fib_update_wins(lab):
    router, a = lab.star(65001, config="""
        fib-update no
        rde rib yes rtable 100 fib-update yes
        rde rib silent rtable 101
    """, rules="allow rib { Loc-RIB yes silent } from any")
    a.announce(V4, V6)
    wait_equal(lambda: router.host.gateways(table=100), via(a))
    assert router.host.routes() == router.host.routes(table=101) == {}

    router.reload(router.config.replace("100 fib-update yes", "100"))
    wait_for(lambda: not router.host.routes(table=100), "an empty table")


def test_a_vpn_has_its_own_fib_update_and_discard_routes(lab):
    host, _ = lab.hosts(2)
    add_vrfs(host, red=10, blue=20)
    lab.router(host, f"""
        AS 65000
        fib-update no
        vpn red on red {{
            rd 1:1
            fib-update yes
            network {V4} set nexthop blackhole
            network {V6} set nexthop reject
            network 10.2.0.0/16
        }}
        vpn blue on blue {{
            rd 1:2
            network {V4} set nexthop blackhole
        }}
    """)
    wait_equal(lambda: types(host, table=10),
               {V4: "blackhole", V6: "unreachable"})
    assert host.routes(table=20) == host.routes() == {}
