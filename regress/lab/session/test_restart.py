"""Graceful restart, enhanced route refresh and graceful shutdown."""

import re
import signal
import subprocess

import pytest

from kit import ALLOW_ALL, holds, wait_equal, wait_for, wire
from kit.pairing import OUR_AS, pair
from kit.peers import Bird, Frr
from kit.router import neighbor

P, Q, V6 = "198.51.100.0/24", "10.1.0.0/16", "2001:db8:a00::/48"


def able(asn, settings="", **offer):
    return dict(asn=asn, settings=settings,
                extra_capabilities=[wire.restart(**offer)])


def come_back(speaker, **offer):
    speaker.establish(capabilities=speaker.capabilities[:-1]
                      + [wire.restart(**offer)])


def stale(router):
    return {path["prefix"] for path in router.rib("stale")}


def restart(router):
    router.bgpctl("stop graceful")
    assert router.wait_exit() == 0
    router.start()


def test_routes_outlast_a_restart_until_end_of_rib(lab):
    router, a, b = lab.star(able(65001), 65002)
    a.announce(P, Q, V6)
    b.wait_prefixes(P, Q, V6)
    sent = len(b.received(wire.Update))
    a.close()
    wait_equal(lambda: stale(router), {P, Q, V6})
    come_back(a, restarted=True)
    a.announce(P)
    wait_equal(lambda: stale(router), {Q, V6})
    assert len(b.received(wire.Update)) == sent
    assert set(router.host.gateways()) == {P, Q, V6}

    a.send(wire.end_of_rib(4))
    b.wait_prefixes(P, V6)
    a.send(wire.end_of_rib(6))
    b.wait_prefixes(P)
    wait_for(lambda: a.has_end_of_rib(4) and a.has_end_of_rib(6), "ours")


@pytest.mark.parametrize("ending", [
    "never returns", "no end-of-rib", "lost its forwarding", "notification"])
def test_stale_routes_go(lab, ending):
    router, a, b = lab.star(
        able(65001, "staletime 1" * (ending == "no end-of-rib"),
             seconds=1 if ending == "never returns" else 120), 65002)
    a.announce(P)
    b.wait_prefixes(P)
    if ending == "notification":
        a.send(wire.notification(6, 4))
    a.close()
    if ending in ("no end-of-rib", "lost its forwarding"):
        come_back(a, restarted=True, preserved=ending == "no end-of-rib")
    b.wait_prefixes()
    wait_equal(router.host.gateways, {})


def test_only_a_hard_reset_drops_routes_under_rfc_8538(lab):
    router, a, b = lab.star(
        able(65001, "announce graceful notification yes", notification=True),
        65002, config="idle-hold 1")
    a.announce(P)
    b.wait_prefixes(P)
    a.send(wire.notification(4))
    wait_equal(lambda: stale(router), {P})
    a.establish().announce(P)
    wait_equal(lambda: stale(router), set())
    a.send(wire.notification(6, 9, b"\6\2"))
    b.wait_prefixes()


def test_a_template_neighbor_that_never_returns(lab):
    router, b = lab.star(65002, config="""
        neighbor 198.18.0.0/24 { remote-as 65001 }
    """)
    host = lab.lans[0].attach(lab.host()).host
    a = lab.speaker(host, 65001, remote=router.host.ip4,
                    extra_capabilities=[wire.restart(seconds=2)])
    a.establish().announce(P)
    b.wait_prefixes(P)
    a.close()
    wait_equal(lambda: stale(router), {P})
    b.wait_prefixes()


@pytest.mark.parametrize("slow_one", ["ends", "is too slow", "restarted"])
def test_after_our_restart_we_wait_for_all(lab, slow_one):
    deferral = "rde selection-deferral 5" * (slow_one == "is too slow")
    router, a, slow = lab.star(able(65001), able(65002), config=deferral)
    a.announce(P)
    slow.announce(Q, V6)
    wait_equal(lambda: set(router.host.gateways()), {P, Q, V6})
    restart(router)
    assert not a.received(wire.Notification)

    a.establish().announce(P)
    a.send(wire.end_of_rib(4, 6))
    offer = a.received_open.capability(wire.CAP_RESTART)
    assert offer[0] & 0x80 and offer[5] & 0x80
    holds(lambda: not a.received(wire.Update)
          and set(router.host.gateways()) == {P, Q, V6}, 1)
    come_back(slow, restarted=slow_one == "restarted")
    slow.announce(Q)
    if slow_one == "ends":
        slow.send(wire.end_of_rib(4, 6))
    wait_for(lambda: a.has_end_of_rib() and slow.has_end_of_rib(), "the end")
    slow.wait_prefixes(P)
    wait_equal(lambda: set(router.host.gateways()), {P, Q})


def test_the_death_of_the_parent_can_be_graceful(lab):
    router, a = lab.star(able(65001), config="graceful-restart always")
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    router.stop(signal.SIGKILL)
    a.wait_closed()
    assert router.host.gateways() and not a.received(wire.Notification)
    wait_for(lambda: not router.host.run("ss", "-Hltn").stdout, "the port")
    router.start()
    assert a.establish().received_open.capability(64)[0] & 0x80
    a.send(wire.end_of_rib(4, 6))
    wait_equal(router.host.gateways, {})


def test_stale_routes_are_no_way_past_max_prefix(lab):
    router, a = lab.star(able(65001, "max-prefix 1"))
    a.announce(P)
    wait_for(router.rib, "the route")
    a.close()
    come_back(a, restarted=True)
    a.announce(Q)
    a.announce(P)
    a.expect_notification(6, 1)


def test_a_plain_stop_is_no_restart(lab):
    router, a = lab.star(able(65001))
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    assert router.stop() == 0
    a.expect_notification(6)
    assert not router.host.gateways()
    router.start()
    assert not a.establish().received_open.capability(64)[0] & 0x80


def test_a_ping_between_bird_and_frr_loses_nothing(lab):
    left, center, right = (lab.host() for _ in range(3))
    (near_bird, bird), (near_frr, frr) = (lab.link(center, left),
                                          lab.link(center, right))
    center.sysctl("ipv4/ip_forward", 1)
    left.ip("address add 10.1.0.1/32 dev lo")
    right.ip("address add 10.2.0.1/32 dev lo")
    lab.peer(Bird, left, f"""
        protocol kernel {{ ipv4 {{ export where source = RTS_BGP; }}; }}
        protocol static {{ ipv4; route 10.1.0.0/24 blackhole; }}
        protocol bgp {{
            local as 65001; neighbor {near_bird.ip4} as {OUR_AS};
            graceful restart; passive; ipv4 {{ import all; export all; }};
        }}
    """)
    lab.peer(Frr, right, f"""
        router bgp 65002
         no bgp ebgp-requires-policy
         no bgp network import-check
         bgp graceful-restart
         neighbor {near_frr.ip4} remote-as {OUR_AS}
         neighbor {near_frr.ip4} passive
         address-family ipv4 unicast
          network 10.2.0.0/24
    """)
    router = lab.router(center, f"AS {OUR_AS}\nconnect-retry 1\nidle-hold 1\n"
                        + neighbor(bird.ip4, 65001) + neighbor(frr.ip4, 65002)
                        + ALLOW_ALL)
    ping = "ping", "-nq", "-I", "10.1.0.1", "10.2.0.1"
    wait_for(lambda: left.run(*ping, "-c1", "-W1", check=False).returncode
             == 0, "a first answer")

    stream = left.spawn(*ping, "-i", "0.01", "-w", "150",
                        stdout=subprocess.PIPE, text=True)
    for _ in range(2):
        ended = router.log.count("restart is")
        restart(router)
        wait_for(lambda: router.log.count("restart is") > ended, "the end")
        router.wait_states([bird.ip4, frr.ip4])
        holds(lambda: len(center.gateways()) == 2, 1)
    stream.send_signal(signal.SIGINT)
    sent, received = map(int, re.search(
        r"(\d+) packets transmitted, (\d+)", stream.communicate()[0]).groups())
    assert sent > 50 and received >= sent - 1  # the last may be on its way


def test_we_help_bird_through_its_restart(lab):
    router, speaker, bird = pair(lab, Bird, theirs="graceful restart;",
                                 ours="idle-hold 1")
    speaker.wait_route("203.0.113.0/24")
    bird.ask("graceful restart")
    bird.wait_exit()
    wait_for(lambda: "203.0.113.0/24" in stale(router), "stale routes")
    bird._start(bird.PROGRAM, "-f", "-R", "-c", bird.config_file,
                "-s", bird.socket)
    wait_equal(lambda: stale(router), set())
    assert not any(m.withdrawn for m in speaker.received(wire.Update))


def test_enhanced_refresh_both_ways(lab):
    router, a, b = lab.star(dict(
        asn=65001, settings="announce enhanced refresh yes",
        extra_capabilities=[wire.capability(wire.CAP_ENHANCED_REFRESH)]),
        65002)
    a.announce(P, Q, V6)
    b.announce("192.0.2.0/24")
    b.wait_prefixes(P, Q, V6)
    a.send(wire.route_refresh(4, 1) + a.announcements(P)
           + wire.route_refresh(4, 2))
    b.wait_prefixes(P, V6)

    a.wait_route("192.0.2.0/24")
    a.send(wire.route_refresh(4))
    assert a.expect(wire.RouteRefresh).subtype == 1
    assert "192.0.2.0/24" in a.expect(wire.Update).announced
    assert a.expect(wire.RouteRefresh).subtype == 2


def test_graceful_shutdown_drains_both_directions(lab):
    router, a, b = lab.star(65001, 65002, config="honor graceful-shutdown yes")
    a.announce(P)
    b.announce(P, Q, path=[65002, 7])
    a.wait_prefixes(Q)
    a.announce(P, communities=["65535:0"])
    wait_equal(lambda: router.host.gateways().get(P), b.address)
    a.announce(P)
    wait_equal(lambda: router.host.gateways().get(P), a.address)

    router.reload(router.config.replace(
        "remote-as 65001", "remote-as 65001\ngraceful-shutdown"))
    a.wait_route(Q, communities=["65535:0"])
    wait_equal(lambda: router.host.gateways().get(P), b.address)
