"""Beside zebra, an IGP, systemd-networkd and dhcpcd: the real programs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from kit import wait_equal, wait_for
from kit.peers import Bird, FrrIgp
from kit.router import SOURCE, neighbor
from kernel.test_kernel import V4, V6, catch_up, installed, objects, via

NETWORKD = "/lib/systemd/systemd-networkd"

# Each of the two edges has one address in each prefix, which tells them apart.
TARGETS = [("198.51.100.1", "2001:db8:beef::1"),
           ("198.51.100.2", "2001:db8:beef::2")]
LOOPBACKS = [("10.0.0.1", "2001:db8:ffff::1"),
             ("10.0.0.2", "2001:db8:ffff::2")]

FRR_OSPF = "".join(f"""
    interface {name}
     ip ospf area 0
     ip ospf network point-to-point
     ip ospf hello-interval 1
     ip ospf dead-interval 20
     ip ospf retransmit-interval 2
     ipv6 ospf6 area 0
     ipv6 ospf6 network point-to-point
     ipv6 ospf6 hello-interval 1
     ipv6 ospf6 dead-interval 20
     ipv6 ospf6 retransmit-interval 2
    exit
""" for name in ("eth0", "eth1")) + """
    router ospf
     ospf router-id 198.18.0.1
     timers throttle lsa all 0
     timers lsa min-arrival 0
    exit
    router ospf6
     ospf6 router-id 198.18.0.1
     timers lsa min-arrival 0
    exit
"""


def bird_ospf(stubs=("", "")):
    return "".join(f"""
        protocol kernel {{
            {family} {{
                export filter {{
                    if source !~ [RTS_OSPF, RTS_OSPF_IA] then reject;
                    krt_metric = ospf_metric1;
                    accept;
                }};
            }};
            metric 0;
        }}
        protocol ospf {version} {{ area 0 {{ {stub}
            interface "eth*" {{
                type ptp; cost 7; hello 1; dead 20; retransmit 2;
            }};
        }}; }}
    """ for family, version, stub in zip(("ipv4", "ipv6"), ("v2", "v3"),
                                         stubs))


def reached(host):
    """The addresses of the edges that answer a ping."""
    pings = {target: host.spawn("ping", "-nqc1", "-W0.3", target,
                                stdout=subprocess.DEVNULL,
                                stderr=subprocess.DEVNULL)
             for targets in TARGETS for target in targets}
    return tuple(target for target, ping in pings.items() if ping.wait() == 0)


def two_edges(lab, config, with_igp):
    """Our router, with an internal neighbor on each of two cables."""
    center, *edges = (lab.host() for _ in range(3))
    for edge, targets, loopbacks in zip(edges, TARGETS, LOOPBACKS):
        lab.link(center, edge)
        edge.ip(*(f"address add {a} dev lo" for a in targets + loopbacks))
        if with_igp:
            lab.peer(Bird, edge, bird_ospf([f"stubnet {loopbacks[0]}/32;",
                                            f"stubnet {loopbacks[1]}/128;"]))
    router = lab.router(center, f"AS 65000\n{config}\n" + "".join(
        neighbor(edge.ip4, 65000, "passive", "announce IPv6 unicast")
        for edge in edges) + "allow from any\n")
    speakers = [lab.speaker(edge, 65000, remote=near.ip4)
                for edge, near in zip(edges, center.interfaces)]
    for speaker in speakers:
        speaker.establish()
    return router, speakers


def announce(speakers, nexthops):
    for speaker, (four, six), localpref in zip(speakers, nexthops, (200, 100)):
        speaker.announce(V4, nexthop=four, localpref=localpref)
        speaker.announce(V6, nexthop=six, localpref=localpref)


def ping_follows_each_withdrawal(router, speakers):
    for speaker, targets in zip(speakers, TARGETS):
        wait_equal(lambda: reached(router.host), targets)
        speaker.withdraw(V4, V6)
    wait_equal(lambda: {V4, V6} & set(router.host.routes("all")), set())
    assert reached(router.host) == ()


def wait_zebra_has_read_the_kernel(host, frr):
    """It has then dealt with the routes that it found at its start."""
    host.ip("route add blackhole 10.99.0.0/16")
    wait_for(lambda: "10.99.0.0/16" in frr.ask("show ip route"), "zebra")
    host.ip("route del blackhole 10.99.0.0/16")


def test_zebra_starts_and_restarts_beside_us(lab):
    router, speakers = two_edges(lab, "fib-protocol 200", with_igp=False)
    nexthops = [(s.host.ip4, s.host.ip6) for s in speakers]
    frr = None
    for _ in range(2):
        announce(speakers, nexthops)
        wait_equal(lambda: reached(router.host), TARGETS[0])
        if frr:
            frr.stop()
        frr = frr.start() if frr else lab.peer(FrrIgp, router.host, "")
        wait_zebra_has_read_the_kernel(router.host, frr)
        ping_follows_each_withdrawal(router, speakers)
    assert "another program" not in router.log


def test_zebras_copies_draw_a_warning(lab):
    router, _ = installed(lab)
    lab.peer(FrrIgp, router.host, "")
    router.wait_log("another program has a route .* zebra .* fib-protocol")


@pytest.mark.parametrize("kind, config", [(Bird, bird_ospf()),
                                          (FrrIgp, FRR_OSPF)],
                         ids=["bird", "frr"])
def test_ospf_carries_our_next_hops(lab, kind, config):
    router, speakers = two_edges(lab, "fib-protocol 200", with_igp=True)
    announce(speakers, LOOPBACKS)
    igp = lab.peer(kind, router.host, config)
    wait_equal(lambda: reached(router.host), TARGETS[0])
    assert {hop["priority"] for hop in router.ctl("show nexthop")["nexthops"]
            if hop["address"] in LOOPBACKS[0]} == {17 if kind is Bird else 20}

    speakers[0].withdraw(V4, V6)
    wait_equal(lambda: reached(router.host), TARGETS[1])
    announce(speakers, LOOPBACKS)
    wait_equal(lambda: reached(router.host), TARGETS[0])

    igp.stop()
    wait_equal(lambda: router.host.routes(200), {})
    igp.start()
    ping_follows_each_withdrawal(router, speakers)
    assert "another program" not in router.log
    assert "refuses" not in router.log


def test_only_a_programs_deletions_draw_a_warning(lab):
    router, a = installed(lab)
    router.host.interfaces[0].down()
    wait_equal(router.host.routes, {})
    router.host.interfaces[0].up()
    wait_equal(router.host.gateways, via(a))
    assert "another program" not in router.log

    for command in [f"route del {V4}", f"route del {V6}", "nexthop flush"] * 2:
        router.host.ip(command)
        wait_equal(router.host.gateways, via(a))
    assert router.log.count("ManageForeignRoutes=no") == 1
    assert router.log.count("ManageForeignNextHops=no") == 1


def test_a_link_with_very_many_names_stops_nothing(lab):
    router, a = installed(lab)
    router.host.run("ip", "-force", "-batch", "-", check=False, input="".join(
        f"link property add dev lo altname {n:0>127}\n" for n in range(500)))
    router.stop()
    router.start()
    a.establish()
    a.announce(V4, V6)
    wait_equal(router.host.gateways, via(a))


def run_networkd(host, settings=""):
    """It clears away foreign routes as it configures a link that appears."""
    if os.geteuid() != 0 or not Path(NETWORKD).exists():
        pytest.skip("systemd-networkd is not installed, or needs root")
    Path("/run/systemd/network").mkdir(parents=True)
    for n in 1, 2:
        Path(f"/run/systemd/network/new{n}.network").write_text(
            f"[Match]\nName=new{n}\n[Network]\nAddress=10.{n}.0.1/24\n"
            f"ConfigureWithoutCarrier=yes\n{settings}\n"
            f"[Route]\nDestination=10.{n}.1.0/24\n")

    # It waits for udev unless /sys is read-only.
    host.spawn("unshare", "--mount", "sh", "-ec",
               f"mount -t sysfs -o ro sysfs /sys; exec {NETWORKD}")
    for n in 1, 2:
        host.ip(f"link add new{n} type veth peer name far{n}")
        wait_for(lambda: f"10.{n}.1.0/24" in host.routes("static"), "networkd")


def with_a_group_and_a_blackhole(lab):
    router, a, b = lab.star(65000, 65000, config=f"""
        rde multipath 2
        network {V6} set nexthop blackhole
    """)
    a.announce(V4)
    b.announce(V4)
    wait_equal(router.host.gateways, {V4: None, V6: None})
    return router, a


def test_networkd_with_its_defaults_draws_a_warning(lab):
    router, _ = with_a_group_and_a_blackhole(lab)
    run_networkd(router.host)
    router.wait_log("another program deleted .*ManageForeignRoutes=no")
    router.wait_log("another program deleted .*ManageForeignNextHops=no")
    wait_equal(router.host.gateways, {V4: None, V6: None})


def test_networkd_with_the_manuals_settings_leaves_us_alone(lab):
    router, a = with_a_group_and_a_blackhole(lab)
    before = objects(router.host)
    Path("/run/systemd/networkd.conf.d").mkdir(parents=True)
    shutil.copy(SOURCE / "etc/bgpd.networkd",
                "/run/systemd/networkd.conf.d/bgpd.conf")
    run_networkd(router.host, "KeepConfiguration=yes")
    catch_up(router, a)
    assert objects(router.host) == before
    assert "another program" not in router.log


def test_the_subnet_that_dhcpcd_configures_is_not_displaced(lab):
    if os.geteuid() != 0 or not shutil.which("dhcpcd", path="/usr/sbin"):
        pytest.skip("dhcpcd is not installed, or needs root")
    router, a = lab.star(65001)
    router.host.ip("link add lease type veth peer name far", "link set far up")
    conf = lab.folder / "dhcpcd.conf"
    conf.write_text("ipv4only\nnoarp\nscript /bin/true\n"
                    "static ip_address=198.51.100.7/24\n")
    router.host.spawn("unshare", "--mount", "sh", "-ec", """
        mount -t tmpfs tmpfs /var/lib; mount -t sysfs -o ro sysfs /sys
        exec /usr/sbin/dhcpcd -B -f "$0" lease""", conf)
    wait_for(lambda: V4 in router.host.routes("dhcp"), "dhcpcd's route")
    a.announce(V4)
    catch_up(router, a)
    way = router.host.run("ip", "-json", "route", "get", "198.51.100.9").stdout
    assert json.loads(way)[0]["dev"] == "lease"
