"""Making and keeping a session: connecting, collisions, timers, transport."""

import resource
import socket

import pytest

from kit import holds, wait_equal, wait_for, wire
from kit.router import neighbor

HEAD = "AS 65000\nrouter-id 198.18.0.1\n"
ROUTE = "198.51.100.0/24"


def connecting(lab, *settings, family=4, port=179):
    """Our router, which connects, and the speaker that listens for it."""
    ours, theirs = lab.hosts(2)
    speaker = lab.speaker(theirs, 65001, address=theirs.address(family),
                          remote=ours.address(family)).listen(port)
    router = lab.router(
        ours, HEAD + neighbor(speaker.address, 65001, *settings))
    return router, speaker


def last_error(router, who):
    return router.neighbor(who).get("last_error")


@pytest.mark.parametrize("family, port", [(4, 179), (6, 1179)])
def test_we_connect_at_once(lab, family, port):
    router, speaker = connecting(lab, f"port {port}", "holdtime 30",
                                 family=family, port=port)
    speaker.accept().handshake()
    router.wait_state(speaker)

    session = router.neighbor(speaker)["session"]
    assert (session["holdtime"], session["keepalive"]) == (30, 10)
    assert session["remote"]["port"] == port
    assert speaker.received_open.families == {family}


def test_we_connect_from_the_local_address(lab):
    ours, theirs = lab.hosts(2)
    ours.ip("address add 198.18.0.77/24 dev eth0")
    speaker = lab.speaker(theirs, 65001).listen()
    lab.router(ours, HEAD + neighbor(theirs.ip4, 65001,
                                     "local-address 198.18.0.77"))
    assert speaker.accept().socket.getpeername()[0] == "198.18.0.77"


def test_a_refused_connection_listens_and_is_repeated(lab):
    ours, a, b = lab.hosts(3)
    router = lab.router(ours, HEAD + neighbor(a.ip4, 65001)
                        + neighbor(b.ip4, 65002, "connect-retry 1"))
    for host in a, b:
        wait_equal(lambda: last_error(router, host.ip4), "connection refused")
    assert router.states()[a.ip4] == "Active"

    lab.speaker(a, 65001).open_tcp(ours.ip4).handshake()
    lab.speaker(b, 65002).listen().accept().handshake()
    wait_equal(router.states, {a.ip4: "Established", b.ip4: "Established"})


def test_we_connect_when_the_link_gets_its_address(lab):
    ours, theirs = lab.hosts(2)
    theirs.ip("address add 192.0.2.2/24 dev eth0")
    speaker = lab.speaker(theirs, 65001, address="192.0.2.2").listen()
    router = lab.router(ours, HEAD + neighbor(speaker.address, 65001,
                                              "connect-retry 600"))
    wait_equal(lambda: last_error(router, speaker), "no route to the neighbor")
    ours.ip("address add 192.0.2.1/24 dev eth0")
    speaker.accept().handshake()


def test_we_connect_again_after_idle_hold(lab):
    router, speaker = connecting(lab, "idle-hold 1")
    speaker.accept().send(wire.notification(2, 2))
    speaker.accept().handshake()
    assert (last_error(router, speaker)
            == "they expect another AS than our 65000")


def test_a_neighbor_may_come_back_until_it_flaps(lab):
    router, speaker = lab.star(65001, settings="idle-hold 600")
    for _ in range(6):
        speaker.close()
        router.wait_state(speaker, "Idle")
        speaker.open_tcp()
        wait_for(lambda: speaker.messages or speaker.closed, "an answer")
        if speaker.closed:
            break
        speaker.handshake()
        router.wait_state(speaker)
    assert speaker.closed
    assert router.neighbor(speaker)["stats"]["message"]["sent"]["open"] == 6


@pytest.mark.parametrize("first", ["ours", "theirs"])
@pytest.mark.parametrize("bgpid, survivor", [
    ("10.0.0.1", "ours"), ("203.0.113.1", "theirs"),
    ("198.18.0.1", "theirs"),  # a tie goes to the larger AS
])
def test_one_connection_survives_a_collision(lab, first, bgpid, survivor):
    router, called = connecting(lab)
    caller = lab.speaker(called.host, 65001)
    ends = {"ours": called.accept(), "theirs": caller.connect(called.remote)}
    winner = ends[survivor]
    loser, = set(ends.values()) - {winner}
    second, = set(ends.values()) - {ends[first]}

    ends[first].send_open(bgpid=bgpid)
    ends[first].expect(wire.Keepalive)
    second.send_open(bgpid=bgpid)
    loser.expect_notification(6, 7)
    loser.close()
    winner.send(wire.keepalive())
    router.wait_state(winner)
    assert not winner.closed and last_error(router, winner) is None


def test_two_of_our_routers_settle_on_one_connection(lab):
    a, b = lab.hosts(2)
    routers = [
        lab.router(host, f"AS {asn}\nrouter-id {host.ip4}\n"
                   + neighbor(other.ip4, 130001 - asn))
        for host, other, asn in ((a, b, 65000), (b, a, 65001))]
    for _ in range(3):
        for router, other in zip(routers, (b, a)):
            router.bgpctl(f"neighbor {other.ip4} clear")
        for router, other in zip(routers, (b, a)):
            router.wait_state(other.ip4)


def test_a_new_connection_cannot_displace_a_session(lab):
    router, speaker = lab.star(65001)
    rival = lab.speaker(speaker.host, 65001).open_tcp(speaker.remote)
    rival.send_open()
    rival.expect_notification(6, 7)
    speaker.announce(ROUTE)
    wait_for(router.rib, "the route")


@pytest.mark.parametrize("state", ["OpenConfirm", "Established"])
def test_silence_runs_out_the_hold_timer(lab, state):
    router, speaker = lab.star(65001, establish=False)
    speaker.connect().send_open(holdtime=3)
    if state == "Established":
        speaker.send(wire.keepalive())
    speaker.expect_notification(4, 0, b"")
    assert len(speaker.received(wire.Keepalive)) >= 2
    assert "hold time" in last_error(router, speaker)


def test_hold_time_zero_needs_no_keepalives(lab):
    router, speaker = lab.star(dict(asn=65001, holdtime=0),
                               settings="holdtime 3")
    assert router.neighbor(speaker)["timers"] == []
    holds(lambda: len(speaker.received(wire.Keepalive)) == 1
          and not speaker.closed, 4)


def test_delay_open_waits_for_their_open(lab):
    router, eager, mute = lab.star(dict(asn=65001, settings="delay-open 200"),
                                   dict(asn=65002, settings="delay-open 1"),
                                   establish=False)
    eager.open_tcp()
    mute.open_tcp().expect(wire.Open)
    assert eager.messages == []
    eager.handshake()
    router.wait_state(eager)


def test_a_link_local_neighbor_is_told_by_its_interface(lab):
    ours, a, b = lab.host(), lab.host(), lab.host()
    lab.link(ours, a)
    lab.link(ours, b)
    called = lab.speaker(a, 65001, address="fe80::2").listen()
    caller = lab.speaker(b, 65002, address="fe80::2", remote="fe80::1")
    router = lab.router(
        ours, HEAD + "network 2001:db8:ffff::/48\nallow to any\n"
        + neighbor("fe80::2%eth0", 65001)
        + neighbor("fe80::2%eth1", 65002, "passive"))
    called.accept().handshake()
    caller.establish()

    wait_equal(router.states, {"fe80::2%eth0": "Established",
                               "fe80::2%eth1": "Established"})
    for speaker, own in zip((called, caller), ours.interfaces):
        speaker.wait_route("2001:db8:ffff::/48", nexthop=own.ip6,
                           link_local="fe80::1")


def first_segment(lab, family, asn, setting):
    """The TTL and the traffic class of the SYN that our router sends."""
    ours, theirs = lab.hosts(2)
    with theirs.entered():
        tap = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM,
                            socket.htons(0x0800 if family == 4 else 0x86dd))
    tap.settimeout(60)
    lab.router(ours, HEAD + neighbor(theirs.address(family), asn, setting))
    while True:
        ip = tap.recv(2048)
        if family == 4 and ip[9] == socket.IPPROTO_TCP:
            return ip[8], ip[1]
        if family == 6 and ip[6] == socket.IPPROTO_TCP:
            return ip[7], int.from_bytes(ip[:2], "big") >> 4 & 0xff


@pytest.mark.parametrize("family", [4, 6])
@pytest.mark.parametrize("asn, setting, ttl", [
    (65001, "", 1), (65001, "multihop 7", 7), (65000, "", 64)])
def test_ttl_and_precedence(lab, family, asn, setting, ttl):
    assert first_segment(lab, family, asn, setting) == (ttl, 0xc0)


def test_only_multihop_reaches_past_a_gateway(lab):
    ours, gateway, far = lab.host(), lab.host(), lab.host()
    _, near_side = lab.link(ours, gateway)
    far_side, _ = lab.link(gateway, far)
    gateway.sysctl("ipv4/ip_forward", 1)
    ours.ip(f"route add default via {near_side.ip4}")
    far.ip(f"route add default via {far_side.ip4}")
    speaker = lab.speaker(far, 65001, remote=ours.ip4)
    router = lab.router(ours, HEAD + neighbor(far.ip4, 65001, "passive"))

    speaker.open_tcp()
    router.wait_state(speaker, "OpenSent")
    holds(lambda: not speaker.messages, 0.5)
    router.reload(HEAD + neighbor(far.ip4, 65001, "passive", "multihop 2"))
    speaker.establish()
    router.wait_state(speaker)


def test_a_session_depends_on_an_interface(lab):
    router, speaker = lab.star(65001, settings="depend on eth1",
                               establish=False)
    speaker.open_tcp().wait_closed()
    assert last_error(router, speaker) == "it depends on eth1, which is down"

    _, far_end = lab.link(router.host, lab.host())
    speaker.establish()
    far_end.down()
    speaker.expect_notification(6, 2)
    far_end.up()
    speaker.establish()


def test_unknown_addresses_are_closed_and_barely_logged(lab):
    router, speaker = lab.star(65001)
    host = lab.host()
    lab.lans[0].attach(host)
    unknown = lab.speaker(host, 65009, remote=speaker.remote)
    for _ in range(60):
        unknown.open_tcp().wait_closed()
        assert unknown.messages == []
    router.wait_log(f"{host.ip4} refused: it is not a neighbor")
    assert router.log.count("it is not a neighbor") <= 30


def test_accepting_rests_while_no_descriptor_is_free(lab):
    ours, theirs = lab.hosts(2)
    router = lab.router(
        ours, HEAD + neighbor("198.18.0.0/24", 65001), start=False)
    router.start(preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_NOFILE, (32, 32)))
    addresses = [f"198.18.0.{100 + i}" for i in range(32)]
    theirs.ip(*(f"address add {a}/24 dev eth0" for a in addresses))
    crowd = [lab.speaker(theirs, 65001, address=a).open_tcp(ours.ip4)
             for a in addresses]

    router.wait_log("cannot accept a connection")
    for speaker in crowd[:-1]:
        speaker.close()
    crowd[-1].handshake()
    assert router.log.count("cannot accept a connection") < 10
