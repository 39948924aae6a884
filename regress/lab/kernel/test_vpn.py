"""`vpn` blocks (RFC 4364, RFC 4659), which need VRFs and MPLS in the kernel.
"""

import contextlib
import os
import socket

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for
from kit.pairing import OUR_AS
from kit.router import neighbor
from routing.test_families import gobgp, serve

AF_MPLS = 28
VPN = "announce IPv4 vpn", "announce IPv6 vpn"


def add_vrfs(host, **tables):
    for name, table in tables.items():
        if host.run("ip", "link", "add", name, "up", "type", "vrf", "table",
                    str(table), check=False).returncode != 0:
            pytest.skip("this kernel lacks VRFs; see `make test-vm`")
    with host.entered():
        with contextlib.suppress(OSError):
            socket.socket(AF_MPLS)  # fails, but has the module loaded
        if not os.path.exists("/proc/sys/net/mpls"):
            pytest.skip("this kernel lacks MPLS; see `make test-vm`")
    host.sysctl("mpls/platform_labels", 10000)
    host.sysctl("mpls/conf/eth0/input", 1)


def labels(host, prefix, vrf):
    words = host.run("ip", "-6" if ":" in prefix else "-4", "route", "show",
                     "vrf", vrf, prefix, check=False).stdout.split()
    return words[words.index("mpls") + 1] if "mpls" in words else None


def test_gobgp_takes_the_routes_that_a_block_originates(lab):
    center, host = lab.hosts(2)
    peer = gobgp(lab, host, center,
                 ["l3vpn-ipv4-unicast", "l3vpn-ipv6-unicast"])
    router = serve(lab, center, [host], ["IPv4 vpn", "IPv6 vpn"], """
        vpn red on red {
            rd 65000:1
            export-target rt 65000:7
            label 300
            fib-update no
            network 10.1.0.0/24 set med 5
            network 2001:db8:a::/48
        }
        vpn blue on blue {
            rd 65000:2
            network 10.2.0.0/24
        }
    """)
    for family, prefix in ("vpnv4", "10.1.0.0/24"), ("vpnv6", "a::/48"):
        (key, (path,)), = wait_for(lambda: peer.table(family), family).items()
        assert key.startswith("65000:1:") and key.endswith(prefix)
        assert path["nlri"]["labels"] == [300]
        assert "65000:7" in peer.ask(f"global rib -a {family}")
    assert "there is no VRF blue" in router.log


def edge(lab, host, other, number):
    add_vrfs(host, red=10, blue=20)
    host.ip(f"address add 10.{number}.0.1/24 dev red",
            f"address add 2001:db8:a{number}::1/64 dev red nodad",
            f"address add 10.{number}.0.1/24 dev blue")
    return lab.router(host, f"""
        AS {OUR_AS}
        router-id {host.ip4}
        connect-retry 1
        vpn red on red {{
            rd 65000:{number}
            import-target rt 65000:10
            export-target rt 65000:10
            network 10.{number}.0.0/24
            network 2001:db8:a{number}::/64
        }}
        vpn blue on blue {{
            rd 65001:{number}
            import-target rt 65000:2{number}
            export-target rt 65000:21
            network 10.{number}.0.0/24
            label 500
        }}
    """ + neighbor(other.ip4, OUR_AS, *VPN) + ALLOW_ALL)


def test_packets_cross_between_two_edges(lab):
    left, right = lab.hosts(2)
    one, two = edge(lab, left, right, 1), edge(lab, right, left, 2)
    wait_equal(lambda: [labels(left, "10.2.0.0/24", "red"),
                        labels(left, "2001:db8:a2::/64", "red"),
                        labels(left, "10.2.0.0/24", "blue"),
                        labels(right, "2001:db8:a1::/64", "red"),
                        labels(right, "10.1.0.0/24", "red")],
               ["26", "26", "500", "26", "26"])
    assert labels(right, "10.1.0.0/24", "blue") is None
    assert not left.routes()
    for source, to in (("10.1.0.1", "10.2.0.1"),
                       ("2001:db8:a1::1", "2001:db8:a2::1")):
        left.run("ping", "-c1", "-w30", "-I", "red", "-I", source, to)
    assert "10.2.0.0/24" in one.bgpctl("show fib table 10").stdout

    two.reload(two.config.replace("label 500", "label 600"))
    wait_equal(lambda: labels(left, "10.2.0.0/24", "blue"), "600")
    assert "500" not in right.run("ip", "-M", "route").stdout
    one.reload(one.config.replace("import-target rt 65000:10", ""))
    wait_equal(lambda: labels(left, "10.2.0.0/24", "red"), None)
    assert one.stop() == 0
    assert labels(left, "10.2.0.0/24", "blue") is None
    assert not left.run("ip", "-M", "route").stdout


def test_the_best_of_all_distinguishers_goes_under_the_igp_label(lab):
    center, host = lab.hosts(2)
    add_vrfs(center, red=10)
    way = f"route replace 192.0.2.9/32 encap mpls %d via {host.ip4}"
    center.ip(way % 70)
    peer = gobgp(lab, host, center, ["l3vpn-ipv4-unicast"])
    serve(lab, center, [host], ["IPv4 vpn"],
          "vpn red on red {\nrd 1:1\nimport-target rt 1:7\n}\n")
    route = ("global rib -a vpnv4 {0} 10.3.0.0/24 label {1} rd 2:{1} rt 1:7 "
             "local-pref {1} nexthop 192.0.2.9").format

    def wait_stack(stack):
        wait_equal(lambda: labels(center, "10.3.0.0/24", "red"), stack)
    peer.ask(route("add", 100))
    wait_stack("70/100")
    peer.ask(route("add", 200))
    wait_stack("70/200")
    center.ip(way % 80)
    wait_stack("80/200")
    peer.ask(route("del", 200))
    wait_stack("80/100")
    center.ip("link del red")
    wait_equal(lambda: center.routes(table="10"), {})
    add_vrfs(center, red=10)
    wait_stack("80/100")
    center.ip("address add 10.3.0.1/24 dev red")
    wait_stack(None)
    center.ip("address del 10.3.0.1/24 dev red")
    wait_stack("80/100")
    center.ip("route del 192.0.2.9/32")
    wait_stack(None)


def test_networks_follow_the_table_of_their_vrf(lab):
    center, host = lab.hosts(2)
    add_vrfs(center, red=10, blue=20)
    center.ip("address add 10.1.0.1/24 dev red",
              "address add 2001:db8:a::1/64 dev red nodad",
              "address add 10.2.0.1/24 dev blue",
              "route add blackhole 10.3.0.0/24 vrf blue metric 7",
              "route add blackhole 10.4.0.0/24")
    peer = gobgp(lab, host, center,
                 ["l3vpn-ipv4-unicast", "l3vpn-ipv6-unicast"])
    router = serve(lab, center, [host], ["IPv4 vpn", "IPv6 vpn"], """
        network inet static
        vpn red on red {
            rd 1:1
            network inet connected
            network inet6 connected
            network inet static
        }
        vpn blue on blue {
            rd 1:2
            fib-update no
            network inet priority 7
        }
    """)

    def wait_sent(*routes):
        wait_equal(lambda: {*peer.table("vpnv4"), *peer.table("vpnv6")},
                   set(routes))
    red, blue = ["1:1:10.1.0.0/24", "1:1:2001:db8:a::/64"], "1:2:10.3.0.0/24"
    wait_sent(*red, blue)
    center.ip("route add 10.3.0.0/24 via 10.1.0.2 vrf red")
    wait_sent(*red, blue, "1:1:10.3.0.0/24")
    assert [p for p in router.best() if p[:2] != "rd"] == ["10.4.0.0/24"]
    assert "10.1.0.0" not in router.bgpctl("show fib").stdout

    # The kernel drops the route through this address without a word.
    center.ip("address del 10.1.0.1/24 dev red")
    wait_sent(red[1], blue)
    router.configure(router.config.replace("priority 7", "connected"))
    foreseen = router.ctl("reload dry-run")["routes"]
    assert (foreseen["gained"], foreseen["lost"]) == (1, 1)
    router.reload()
    wait_sent(red[1], "1:2:10.2.0.0/24")

    # A blackhole outlasts its VRF, and the table may be given to another.
    center.ip("route add blackhole 10.5.0.0/24 vrf red")
    wait_sent(red[1], "1:2:10.2.0.0/24", "1:1:10.5.0.0/24")
    center.ip("link del red")
    wait_sent("1:2:10.2.0.0/24")


def test_a_vrf_without_fib_update_waits_to_be_coupled(lab):
    center, host = lab.hosts(2)
    add_vrfs(center, red=10)
    peer = gobgp(lab, host, center, ["l3vpn-ipv4-unicast"])
    router = serve(
        lab, center, [host], ["IPv4 vpn"],
        "vpn red on red {\nrd 1:1\nimport-target rt 1:7\nfib-update no\n}\n")
    peer.ask("global rib -a vpnv4 add 10.3.0.0/24 label 100 rd 2:1 rt 1:7 "
             f"nexthop {host.ip4}")

    def installed():
        return (labels(center, "10.3.0.0/24", "red"),
                center.run("ip", "-M", "route").stdout.split()[:1])
    wait_for(lambda: router.ctl("show fib table 10").get("fib"), "the route")
    assert installed() == (None, [])
    router.bgpctl("fib table 10 couple")
    wait_equal(installed, ("100", ["26"]))
    router.bgpctl("fib table 10 decouple")
    wait_equal(installed, (None, []))
