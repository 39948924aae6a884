"""What is connected, and which of the kernel's routes `network` takes."""

import pytest

from kit import wait_equal, wait_for
from config.test_config import check, write
from kernel.test_kernel import V4, V6, catch_up

LAN4, LAN6 = "198.18.0.0/24", "2001:db8::/64"


def origins(router, prefix):
    return [r["origin"] for r in router.ctl(f"show fib {prefix}")["fib"]]


def rewrite_subnets(host, words):
    host.ip(f"route add {LAN4} dev eth0 {words} metric 1003",
            f"route add {LAN6} dev eth0 {words} metric 1003",
            f"route del {LAN4} dev eth0 proto kernel",
            f"route del {LAN6} dev eth0 proto kernel")


@pytest.mark.parametrize("words", ["proto dhcp", "proto ra", "proto static",
                                   "proto zebra scope global"])
def test_a_subnet_is_connected_whoever_wrote_its_route(lab, words):
    router, a, b = lab.star(65001, 65002, config="network inet static\n"
                                                 "network inet6 static")
    rewrite_subnets(router.host, words)
    a.announce(LAN4, LAN6, V4, V6)
    b.wait_route(LAN4, path=[65000, 65001])
    b.wait_route(LAN6, path=[65000, 65001])
    catch_up(router, a)
    wait_equal(router.host.gateways, {V4: a.host.ip4, V6: a.host.ip6})
    for lan in LAN4, LAN6:
        assert origins(router, lan) == ["bgp", "connected"]

    router.reload(router.config.replace("static", "connected"))
    b.wait_route(LAN4, path=[65000])
    b.wait_route(LAN6, path=[65000])


def test_an_address_without_a_route_keeps_its_subnet(lab):
    router, a = lab.star(65001)
    a.announce(V4, V6)
    wait_equal(lambda: set(router.host.routes()), {V4, V6})
    addresses = "198.51.100.1/24 dev eth0", "2001:db8:beef::1/48 dev eth0"
    router.host.ip(*(f"address add {x} noprefixroute" for x in addresses))
    wait_equal(router.host.routes, {})
    router.host.ip(*(f"address del {x}" for x in addresses))
    wait_equal(lambda: set(router.host.routes()), {V4, V6})


def test_every_address_gives_a_connected_network(lab):
    router, a = lab.star(65001)
    hosts = "192.0.2.53/32", "2001:db8:53::53/128"
    router.host.ip(*(f"address add {x} dev lo" for x in hosts))
    router.configure(router.config + "network inet connected\n"
                                     "network inet6 connected\n")
    assert hosts[0] in router.bgpctl("reload dry-run", check=False).stdout
    router.bgpctl("reload")
    a.wait_prefixes(LAN4, LAN6, *hosts)

    router.host.ip("link add spare up type veth peer name other",
                   "link set other up", "address add 10.1.1.1/32 dev spare",
                   "address add 10.2.2.1/24 dev spare noprefixroute",
                   *(f"address del {x} dev lo" for x in hosts))
    for change, more in ("set other up", 2), ("set other down", 0), (
            "set other up", 2), ("del spare", 0):
        router.host.ip(f"link {change}")
        a.wait_prefixes(LAN4, LAN6, *["10.1.1.1/32", "10.2.2.0/24"][:more])


@pytest.mark.parametrize("route", [
    "dev eth0 scope global", "dev eth0 scope site", "nhid 7"])
def test_a_next_hop_behind_a_device_route_of_any_scope(lab, route):
    router, a = lab.star(65000)
    router.host.ip("nexthop add id 7 dev eth0",
                   f"route add 192.0.2.0/24 {route} proto zebra")
    a.announce(V4, nexthop="192.0.2.9")
    wait_equal(router.host.gateways, {V4: "192.0.2.9"})
    assert "onlink" in router.host.routes()[V4]["flags"]
    assert "refuses" not in router.log


def add_routes(host, gateway):
    for n, protocol in enumerate(["boot", "static", "bird", "ospf", "bgp",
                                  "77"], 1):
        host.ip(f"route add 10.{n}.0.0/16 via {gateway.ip4} proto {protocol}",
                f"route add 2001:db8:a{n}::/48 via {gateway.ip6} "
                f"proto {protocol}")


def both(*numbers):
    return [prefix for n in numbers
            for prefix in (f"10.{n}.0.0/16", f"2001:db8:a{n}::/48")]


def test_protocol_and_prefix_set_narrow_the_kernels_routes(lab):
    router, a = lab.star(65001)
    add_routes(router.host, a.host)
    base = router.config + f"""
        prefix-set some {{ {", ".join(both(1, 4))} }}
        prefix-set wide {{ 10.2.0.0/15, 2001:db8:a2::/47 }}
        prefix-set lans {{ 198.18.0.0/15 prefixlen = 24, {LAN6} }}
    """
    for words, expected in [
            ("protocol static", both(2)), ("protocol 12", both(3)),
            ("protocol bgp", both(5)), ("protocol 77", both(6)),
            ("static prefix-set some", both(1, 4)),
            ("protocol ospf prefix-set some", both(4)),
            ("static prefix-set wide", []),
            ("static prefix-set wide or-longer", both(2, 3)),
            ("connected prefix-set lans", [LAN4, LAN6]),
            ("connected prefix-set some", []),
            ("priority 1024 prefix-set some", both(1, 4)[1::2])]:
        router.reload(f"{base}network inet {words}\nnetwork inet6 {words}\n")
        a.wait_prefixes(*expected)
    assert "routing daemon" not in router.log


def test_static_warns_of_each_daemon_whose_routes_it_takes(lab):
    router, a = lab.star(65001, config="network inet static\n"
                                       "network inet6 static")
    add_routes(router.host, a.host)
    a.wait_prefixes(*both(1, 2, 3, 4, 6))
    wait_for(lambda: "protocol 77," in router.log, "the last warning")
    warnings = [line for line in router.log.splitlines()
                if "routing daemon" in line]
    assert len(warnings) == 3
    for line, name in zip(warnings, ["bird", "ospf", "77"]):
        assert f"protocol {name}," in line and "prefix-set" in line


def test_the_new_forms_are_printed_and_read_as_yaml(tmp_path):
    lines = ["fib-protocol 200",
             'network inet protocol ospf prefix-set "x" or-longer',
             "network inet6 protocol 77",
             'network inet6 priority 5 prefix-set "x" set { med 1 }']
    given = write(tmp_path / "given.yaml", """
        AS: 1
        fib-protocol: 200
        fib-update: false
        prefix-sets: {x: [10.0.0.0/8]}
        networks:
          - inet: {or-longer: true, prefix-set: x, protocol: 188}
          - inet6 protocol 77
          - {set: {med: 1}, prefix-set: x, priority: 5, inet6: true}
        vpns:
          v on v: {rd: "1:1", fib-update: true}
    """.replace("\n        ", "\n"))
    printed = write(tmp_path / "printed.yaml", check(given, "-oyaml").stdout)
    for file in given, printed:
        text = check(file, "-oconf").stdout.splitlines()
        assert set(lines + ["\tfib-update yes"]) <= set(text)
