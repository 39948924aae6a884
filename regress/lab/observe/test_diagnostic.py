"""The diagnostic attribute: what we send, what we find, and who minds it."""

import re
import socket
import time

import pytest
import yaml

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.diagnostic import (CHECKSUM, CODE, TIMESTAMP, attribute, element,
                            sent_at, timestamp, tlv, trail, verify)
from kit.pairing import OUR_AS, pair
from kit.peers import Bird, Frr, OpenBgpd
from kit.relay import Relay
from kit.router import neighbor

V4, V6, LAST = "198.51.100.0/24", "2001:db8:a00::/48", "192.0.2.0/24"
SEND = "diagnostic send all"
PASS_ON = SEND + "\ndiagnostic propagate yes"
SAMPLES = [wire.MARKER + bytes.fromhex(text) for text in (
    "002a020000001380ff100000fde9c00002010010000200062b41",
    "002f020005080a100a01001380ff100000fde9c00002010010000200064fe5")]


def prefixes(count):
    return [f"10.{i >> 8}.{i & 255}.0/24" for i in range(count)]


def updates(speaker):
    return [u for u in speaker.received(wire.Update)
            if u.announced or u.withdrawn]


def findings(router, who):
    address = getattr(who, "address", who)
    return router.ctl("show diagnostic", address)["neighbors"][0]


def counts(router, who):
    found = findings(router, who)
    return found["received"], found["checksum_errors"], found["discarded"]


def ends(hop):
    return hop["from"]["as"], hop["to"]["as"]


def stamped(asn, seconds):
    return element(asn, "192.0.2.1", timestamp(seconds))


def test_each_mode_on_announcements_and_withdrawals(lab):
    modes = {"": None, "diagnostic send none": None,
             "diagnostic send timestamp": {TIMESTAMP},
             "diagnostic send checksum": {CHECKSUM},
             SEND: {TIMESTAMP, CHECKSUM}}
    router, source, *sinks = lab.star(65001, *(
        dict(asn=65010 + i, settings=mode) for i, mode in enumerate(modes)))
    before = time.time()
    routes = V4, V6, "10.1.0.0/16", "2001:db8:b00::/40"
    for prefix in routes:
        source.announce(prefix)
        sinks[-1].wait_route(prefix)
    for sink in sinks:
        sink.wait_prefixes(*routes)
    source.withdraw(*routes)

    for sink, carried in zip(sinks, modes.values()):
        sink.wait_prefixes()
        for update in updates(sink):
            if carried is None:
                assert CODE not in update.attributes
                continue
            ours, = trail(update)
            assert ours[:2] == (65000, router.host.ip4)
            assert set(ours.tlvs) == carried
            if TIMESTAMP in carried:
                assert before <= sent_at(ours) <= time.time()
            if CHECKSUM in carried:
                verify(update)
    assert {verify(u) % 2 for u in updates(sinks[-1])} == {0, 1}
    assert (router.bgpctl("show diagnostic").stdout
            == "No diagnostic attribute has been received.\n")


def test_propagation(lab):
    router, source, both, own, theirs, neither = lab.star(
        65001, dict(asn=65002, settings=PASS_ON),
        dict(asn=65003, settings=SEND),
        dict(asn=65004, settings="diagnostic propagate yes"), 65005)
    stamp = timestamp(1e9)
    source.announce(V4, V6, extra=attribute(
        element(64500, "192.0.2.1", stamp, tlv(CHECKSUM, b"no")),
        element(65001, "192.0.2.2", tlv(40000, b"odd"))))
    earlier = [(64500, "192.0.2.1", {TIMESTAMP: stamp[4:]}),
               (65001, "192.0.2.2", {40000: b"odd"})]
    for prefix in V4, V6:
        assert trail(both.wait_route(prefix))[:-1] == earlier
        assert [e.asn for e in trail(own.wait_route(prefix))] == [65000]
        assert trail(theirs.wait_route(prefix)) == earlier
        assert trail(neither.wait_route(prefix)) == []
    for update in updates(both):
        verify(update)
    assert counts(router, source) == (2, 0, 0)

    # A transitive attribute with the code is not ours, and keeps its place.
    source.announce(LAST, extra=wire.attribute(CODE, b"experiment"))
    for sink in both, neither:
        assert sink.wait_route(LAST).attributes[CODE] == (0xe0, b"experiment")
    assert counts(router, source) == (2, 0, 0)


def test_another_code(lab):
    router, source, sink = lab.star(
        65001, 65002, config="diagnostic attribute-code 240", settings=PASS_ON)
    source.announce(V4, extra=attribute(stamped(1, 1e9), code=240)
                    + attribute(stamped(2, 1e9)))
    route = sink.wait_route(V4)
    assert [e.asn for e in trail(route, 240)] == [1, 65000]
    assert CODE not in route.attributes
    verify(updates(sink)[0], 240)
    assert [ends(h) for h in findings(router, source)["hops"]] == [(1, 65000)]


def test_checksums_and_lengths(lab):
    router, source, sink = lab.star(
        65001, 65002, settings=PASS_ON + "\nerror-handling strict")
    source.send(b"".join(SAMPLES))
    wait_equal(lambda: counts(router, source), (2, 0, 0))

    damaged = SAMPLES[1].replace(b"\x08\x0a", b"\x08\x0b")
    source.send(damaged * 100)
    wait_equal(lambda: counts(router, source), (102, 100, 0))
    router.wait_log(damaged.hex())
    assert router.log.count("wrong diagnostic checksum") < 100

    sound = stamped(1, 1e9)
    bad = (b"", sound[:-1], sound + b"\0", sound[:8] + b"\0\x09",
           element(1, "192.0.2.1", tlv(TIMESTAMP, b"four")),
           element(1, "192.0.2.1", b"\x99\x99\0\3"))
    for prefix, value in zip(prefixes(len(bad)), bad):
        source.announce(prefix, extra=attribute(value))
        assert [e.asn for e in trail(sink.wait_route(prefix))] == [65000]
    assert counts(router, source) == (102, 100, len(bad))

    source.close()
    sink.wait_prefixes()
    assert counts(router, source) == (102, 100, len(bad))
    assert router.bgpctl("show diagnostic 192.0.2.9", check=False).returncode


def test_delays_between_elements(lab):
    """Hop 1-2 spans the wrap of NTP's seconds, and 3's clock is behind."""
    router, source, _ = lab.star(65001, 65002)
    wrap = 2085978496
    for delay in [0.0045] * 60 + [0.09] * 35 + [3] * 5:
        left = wrap - 0.001
        source.announce(V4, extra=attribute(
            stamped(1, left), stamped(2, left + delay),
            stamped(3, left + delay - 2), element(4, "192.0.2.1")))
    wait_equal(lambda: counts(router, source), (100, 0, 0))

    slow, behind = findings(router, source)["hops"]
    assert [slow[key] for key in ("samples", "p50", "p90", "p99", "max")] == [
        100, "5 ms", "100 ms", "3 s", "3 s"]
    assert [row["count"] for row in slow["histogram"]] == [60, 35, 5]
    assert (behind["samples"], behind["behind"]) == (0, 100)
    text = router.bgpctl("show diagnostic").stdout
    assert re.search(r" 60 #{40}\n", text)
    assert "100 more came before they were sent, by up to 2 s" in text
    assert "1 other neighbor has sent none" in text
    assert (yaml.safe_load(router.bgpctl("-y show diagnostic").stdout)
            == router.ctl("show diagnostic"))

    source.announce(V4, extra=attribute(
        *(stamped(asn, 1e9) for asn in range(100, 200))))
    wait_equal(lambda: counts(router, source), (101, 0, 0))
    found = findings(router, source)
    assert (len(found["hops"]), found["samples_not_kept"]) == (64, 38)
    assert (199, 65000) in map(ends, found["hops"])
    assert "38 samples of others" in router.bgpctl("show diagnostic").stdout


def test_full_messages_lose_the_oldest_elements_and_no_route(lab):
    """The speakers fail the test if a message is too long."""
    router, source, sink = lab.star(
        dict(asn=65001, extended_message=True,
             settings="announce extended message yes"),
        dict(asn=65002, settings=PASS_ON))
    earlier = attribute(*(stamped(asn, 1e9) for asn in (1, 2, 3)))
    for prefix, most in ("10.0.0.1/32", 4037), ("2001:db8:a::1/128", 3988):
        seen = set()
        for size in range(most - 120, most):
            padding = wire.attribute(200, bytes(size))
            source.announce(prefix, extra=padding + earlier)
            wait_for(lambda: prefix in sink.routes and len(
                sink.routes[prefix].attributes[200].value) == size, "it")
            seen.add(tuple(e.asn for e in trail(sink.routes[prefix])))
        assert seen == {(1, 2, 3, 65000)[n:] for n in range(5)}

    many = prefixes(3000) + [f"2001:db8:{i:x}::/48" for i in range(1, 3000)]
    source.announce(*many, extra=earlier)
    wait_for(lambda: sink.routes.keys() >= set(many), "the routes")
    source.withdraw(*many)
    wait_for(lambda: len(sink.routes) == 2, "the withdrawals")
    for update in updates(sink):
        if trail(update):
            verify(update)


def test_timestamps_defeat_neither_sharing_nor_packing(lab):
    router, source, a, b = lab.star(65001, 65002, 65003, settings=PASS_ON)
    many = prefixes(2000)

    def announce(start):
        source.send(b"".join(
            source.announcements(p, extra=attribute(stamped(65001, start + i)))
            for i, p in enumerate(many)))

    announce(1e9)
    for sink in a, b:
        sink.wait_prefixes(*many)
    memory, sent = router.memory(), len(updates(a))
    assert memory["attribute_sets"] < 5
    assert memory["export_groups"] == 2  # one for each family

    announce(1.1e9)
    source.announce(LAST)
    a.wait_route(LAST)
    assert len(updates(a)) == sent + 1
    assert router.memory()["attribute_sets"] == memory["attribute_sets"]

    # Sent from the table, 8,000 octets of prefixes take two messages.
    a.send(wire.route_refresh())
    wait_equal(lambda: sum(len(u.announced) for u in updates(a)), 4002)
    assert len(updates(a)[sent + 1:]) <= 4


def test_a_stalled_reader_gets_right_checksums_and_fresh_times(lab):
    router, source, quick, slow = lab.star(65001, 65002, 65003, settings=SEND,
                                           establish=False)
    router.host.sysctl("ipv4/tcp_wmem", "4096 4096 4096")
    sock = slow.bound_socket()
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    source.establish()
    quick.establish()
    slow.open_tcp(sock=sock).handshake()
    router.wait_states([source, quick, slow])

    slow.reading = False
    many = prefixes(400)
    source.send(b"".join(
        source.announcements(p, extra=wire.attribute(200, bytes(500 + i)))
        for i, p in enumerate(many)))
    quick.wait_prefixes(*many)
    resumed = time.time()
    slow.reading = True
    slow.wait_prefixes(*many)

    for update in updates(quick) + updates(slow):
        verify(update)
    times = [sent_at(trail(update)[0]) for update in updates(slow)]
    assert times == sorted(times)
    assert times[0] < resumed < times[len(times) // 2]


def chain(lab):
    """A speaker and then three routers, with a relay before the last two."""
    far, *hosts = lab.hosts(6)
    a, ab, b, bc, c = hosts
    relays = Relay(ab, b.ip4), Relay(bc, c.ip4)

    def router(host, asn, upstream, downstream):
        text = f"AS {asn}\nrouter-id {host.ip4}\nconnect-retry 1\n"
        text += neighbor(upstream.ip4, asn - 1, "passive")
        if downstream:
            text += neighbor(downstream.ip4, asn + 1, PASS_ON)
        text += ALLOW_ALL + "match to any set metric 64"
        return lab.router(host, text)

    routers = [router(c, 65003, bc, None), router(b, 65002, ab, bc),
               router(a, 65001, far, ab)][::-1]
    routers[0].wait_state(ab.ip4)
    routers[1].wait_states([ab.ip4, bc.ip4])
    routers[2].wait_state(bc.ip4)
    return lab.speaker(far, 65000).establish(a.ip4), routers, relays


@pytest.mark.parametrize("link", [0, 1])
def test_the_slow_link_is_named(lab, link):
    source, (*_, last), relays = chain(lab)
    relays[link].delay = 1
    for i, prefix in enumerate(prefixes(20)):
        source.announce(prefix, communities=[f"1:{i}"])
    wait_equal(lambda: len(last.rib()), 20)

    report = last.ctl("show diagnostic")
    assert ends(report["slowest_hop"]) == (65001 + link, 65002 + link)
    assert len(report["neighbors"][0]["hops"]) == 2
    assert report["checksum_failures"] == []
    text = last.bgpctl("show diagnostic").stdout
    assert f"The slowest hop is from AS {65001 + link} " in text


def test_a_flipped_bit_is_caught_at_the_next_hop_alone(lab):
    source, (_, middle, last), (first, second) = chain(lab)
    med, flipped = (wire.attribute(wire.MED, wire.u32(n)) for n in (64, 65))
    first.alter = lambda message: message.replace(med, flipped)
    source.announce(V4)
    wait_for(last.rib, "the route")

    assert middle.rib("detail")[0]["metric"] == 65
    assert counts(middle, first.host.ip4) == (1, 1, 0)
    assert counts(last, second.host.ip4) == (1, 0, 0)
    middle.wait_log(flipped.hex())
    assert (f"Messages from {first.host.ip4} are corrupted"
            in middle.bgpctl("show diagnostic").stdout)
    assert "corrupted" not in last.bgpctl("show diagnostic").stdout


def send_to(lab, kind, **session):
    """The attribute, on announcements and withdrawals of both families."""
    router, speaker, peer = pair(lab, kind, ours=PASS_ON, **session)
    staying = {LAST, "2001:db8:c00::/48"}

    def held():
        paths = peer.paths()
        heard = router.neighbor(peer)["stats"]["message"]["received"]
        assert heard["notifications"] == 0 and heard["open"] <= 1
        return set(paths)

    speaker.announce(V4, V6, *staying, extra=attribute(stamped(65001, 1e9)))
    wait_equal(held, {V4, V6, *staying})
    speaker.withdraw(V6)
    wait_equal(held, {V4, *staying})
    speaker.withdraw(V4)
    wait_equal(held, staying)


@pytest.mark.parametrize("kind", [Bird, Frr, OpenBgpd])
@pytest.mark.parametrize("asn", [65002, OUR_AS])
def test_other_daemons_keep_sessions_and_routes(lab, kind, asn):
    send_to(lab, kind, asn=asn)
