"""A slow neighbor or a slow process of ours costs no other session."""

import os
import signal
import socket

from kit import holds, wait_equal, wait_for, wire


def bulk(speaker, count, size):
    """Prefixes, and UPDATEs of about this size that announce one each."""
    prefixes = [f"10.{i >> 8}.{i & 255}.0/24" for i in range(count)]
    ballast = wire.attribute(200, bytes(size))
    return prefixes, b"".join(
        speaker.announcements(prefix, communities=[f"1:{i}"], extra=ballast)
        for i, prefix in enumerate(prefixes))


def test_a_neighbor_that_never_reads_holds_nobody_up(lab):
    router, feed, deaf, other = lab.star(
        65001, dict(asn=65002, holdtime=3), 65003, establish=False)
    router.host.sysctl("ipv4/tcp_wmem", "4096 65536 65536")
    for speaker in feed, deaf, other:
        speaker.establish()
    deaf.reading = False
    prefixes, updates = bulk(feed, 4000, 3500)
    feed.send(updates)
    other.wait_prefixes(*prefixes)

    def messages():
        return router.neighbor(deaf)["stats"]["message"]
    before = messages()
    assert 0 < before["queued"] < len(prefixes) / 2
    wait_for(lambda: messages()["received"]["keepalives"]
             > before["received"]["keepalives"] + 4, "time to pass")
    assert messages()["sent"]["keepalives"] <= before["sent"]["keepalives"] + 1

    router.bgpctl(f"neighbor {deaf.address} down")
    deaf.reading = True
    deaf.expect_notification(6, 2)


def test_a_stalled_rde_pauses_reading_and_drops_no_session(lab):
    router, feed, other = lab.star(dict(asn=65001, holdtime=3), 65002)
    prefixes, updates = bulk(feed, 2000, 1000)
    feed.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 << 20)
    rde = router.pids["rde"]
    os.kill(rde, signal.SIGSTOP)
    try:
        feed.send(updates[:len(updates) // 4])
        seen = len(feed.received(wire.Keepalive))
        wait_for(lambda: len(feed.received(wire.Keepalive)) > seen + 4,
                 "KEEPALIVEs for longer than the hold time")
        taken = router.neighbor(feed)["stats"]["message"]["received"]
        assert taken["updates"] < len(prefixes) // 4
    finally:
        os.kill(rde, signal.SIGCONT)
    feed.send(updates[len(updates) // 4:])
    other.wait_prefixes(*prefixes)
    wait_equal(lambda: router.neighbor(feed)["stats"]["prefixes"]["received"],
               len(prefixes))


def test_our_own_stall_is_not_held_against_them(lab):
    router, speaker = lab.star(dict(asn=65001, holdtime=3))
    engine = router.pids["session"]
    os.kill(engine, signal.SIGSTOP)
    try:
        holds(lambda: not speaker.closed, 3.5)
    finally:
        os.kill(engine, signal.SIGCONT)
    assert router.states() == {speaker.address: "Established"}


def test_each_neighbor_gets_its_share_of_common_output(lab):
    router, big, small, quiet = lab.star(65001, 65002, 65003)
    many, updates = bulk(big, 100, 1000)
    few = ["198.51.100.0/24", "203.0.113.0/24"]
    rde = router.pids["rde"]

    def taken(speaker):
        return router.neighbor(speaker)["stats"]["message"]["received"]
    os.kill(rde, signal.SIGSTOP)  # so that it has both in one batch
    try:
        small.announce(*few)
        big.send(updates)
        wait_equal(lambda: taken(big)["updates"], len(many))
    finally:
        os.kill(rde, signal.SIGCONT)

    for speaker, share in (big, few), (small, many), (quiet, few + many):
        speaker.wait_prefixes(*share)
        sent = router.neighbor(speaker)["stats"]["message"]["sent"]
        assert sent["updates"] == len(speaker.received(wire.Update))
