"""Capabilities, software versions and the two forms of OPEN."""

import pytest

from kit import wait_equal, wait_for, wire
from kit.router import neighbor

HEAD = "AS 65000\nrouter-id 198.18.0.1\n"
V4, V6 = "198.51.100.0/24", "2001:db8:ffff::/48"
NETWORKS = f"network {V4}\nnetwork {V6}"


def negotiated(router, speaker):
    router.wait_state(speaker)
    return router.neighbor(speaker)["session"]["capabilities"]


def version(value):
    return wire.capability(wire.CAP_SOFTWARE_VERSION, value)


def test_what_we_offer_by_default(lab):
    router, speaker = lab.star(65001)
    ours = speaker.received_open
    assert (ours.version, ours.asn, ours.holdtime) == (4, 65000, 90)
    assert (ours.bgpid, ours.families) == (router.host.ip4, {4, 6})
    assert ours.capability(wire.CAP_REFRESH) == b""
    assert ours.capability(wire.CAP_SOFTWARE_VERSION) is None
    assert not ours.extended


def test_a_long_as_is_as_trans_in_the_fixed_field(lab):
    _, speaker = lab.star(4200000001, asn=4200000000)
    ours = speaker.received_open
    assert (ours.short_asn, ours.asn) == (wire.AS_TRANS, 4200000000)


def test_no_capabilities_mean_ipv4_unicast(lab):
    router, speaker = lab.star(65001, config=NETWORKS, establish=False)
    speaker.establish(capabilities=())
    speaker.wait_prefixes(V4)
    agreed = negotiated(router, speaker)
    assert agreed.pop("multiprotocol") == ["IPv4 unicast"]
    assert not any(agreed.values())


def test_unknown_and_one_sided_capabilities_are_tolerated(lab):
    router, speaker = lab.star(65001, config=NETWORKS, establish=False)
    speaker.establish(capabilities=[
        wire.capability(240, b"anything"), wire.multiprotocol(6),
        wire.capability(wire.CAP_MULTIPROTOCOL, b"\0\1\0\xf0")])
    speaker.wait_prefixes(V6)
    assert negotiated(router, speaker)["multiprotocol"] == ["IPv6 unicast"]


def test_no_common_family_is_said(lab):
    router, speaker = lab.star(dict(asn=65001, families=(4,)), establish=False)
    speaker.establish(capabilities=[wire.multiprotocol(6)])
    router.wait_log("no address family in common")
    assert negotiated(router, speaker)["multiprotocol"] == []


@pytest.mark.parametrize("setting, data", [
    ("as-4byte", wire.capability(wire.CAP_AS4, wire.u32(65000))),
    ("refresh", wire.capability(wire.CAP_REFRESH)),
    ("extended message", wire.capability(wire.CAP_EXTENDED_MESSAGE)),
    ("IPv6 unicast", wire.multiprotocol(6))], ids=lambda v: str(v)[:12])
def test_an_enforced_capability_is_named(lab, setting, data):
    _, speaker = lab.star(dict(asn=65001, families=(4,)), establish=False,
                          settings=f"announce {setting} enforce")
    speaker.connect().send_open(capabilities=[wire.multiprotocol(4)])
    speaker.expect_notification(2, 7, data)


def test_we_retry_without_capabilities(lab):
    ours, theirs = lab.hosts(2)
    speaker = lab.speaker(theirs, 65001).listen()
    router = lab.router(
        ours, HEAD + neighbor(theirs.ip4, 65001, "idle-hold 600"))
    assert speaker.accept().expect(wire.Open).capabilities
    speaker.send(wire.notification(2, 4))
    speaker.accept().handshake(capabilities=())
    assert speaker.received_open.parameters == b""

    router.bgpctl(f"neighbor {theirs.ip4} clear")
    assert speaker.accept().expect(wire.Open).capabilities


def test_capabilities_can_be_switched_off(lab):
    _, speaker = lab.star(dict(asn=65001, families=(4,)),
                          settings="announce capabilities no")
    assert speaker.received_open.parameters == b""


def test_refresh_works_both_ways(lab):
    router, speaker, old = lab.star(65001, dict(asn=65002, refresh=False),
                                    config=NETWORKS)
    speaker.wait_prefixes(V4, V6)
    speaker.routes.clear()
    speaker.send(wire.message(wire.ROUTE_REFRESH, b"\0\1\0\xf0")
                 + wire.route_refresh(6))
    speaker.wait_prefixes(V6)

    router.bgpctl(f"neighbor {speaker.address} refresh")
    wait_equal(lambda: speaker.received(wire.RouteRefresh),
               [(1, 0, 1), (2, 0, 1)])
    done = router.bgpctl(f"neighbor {old.address} refresh", check=False)
    assert done.returncode != 0 and "capability" in done.stderr


def test_the_size_limit_is_this_connections(lab):
    router, feed, sink = lab.star(
        dict(asn=65001, extended_message=True),
        dict(asn=65002, extended_message=True),
        settings="announce extended message yes")
    small = "203.0.113.0/24"
    ballast = wire.attribute(200, bytes(65000))
    feed.send(wire.update(feed.attributes(extra=ballast), wire.nlri(V4)))
    sink.wait_route(V4)

    sink.close()
    sink.establish(capabilities=[wire.multiprotocol(4)])
    feed.announce(small)
    sink.wait_prefixes(small)
    assert not negotiated(router, sink)["extended_message"]


def test_long_messages_are_taken_if_we_announced_them(lab):
    router, speaker = lab.star(65001, settings="announce extended message yes")
    speaker.send(wire.update(
        speaker.attributes(extra=wire.attribute(200, bytes(5000))),
        wire.nlri(V4)))
    wait_for(router.rib, "the route")


@pytest.mark.parametrize("form, value", [
    ("yes", b"\x07test/\xc3\xa9"), ("bare", b"test/\xc3\xa9")])
def test_our_version_is_sent_last(lab, form, value):
    router, speaker = lab.star(65001, config='software-version "test/é"',
                               settings=f"announce software-version {form}")
    assert speaker.received_open.capabilities[-1] == (75, value)
    assert (router.neighbor(speaker)["software_version"]
            == {"advertised": "test/é"})


@pytest.mark.parametrize("value, shown", [
    (b"\x08frr/10.3", "frr/10.3"), (b"frr/10.3", "frr/10.3"),
    (b"v" * 200, "v" * 200), (b"", None), (b"\0", None), (b"\2\xc3(", None),
], ids=["counted", "bare", "long", "empty", "counted empty", "not UTF-8"])
def test_their_version_is_read_unasked(lab, value, shown):
    router, speaker = lab.star(
        dict(asn=65001, extra_capabilities=[version(value)]))
    record = router.neighbor(speaker)
    assert record["software_version"].get("received") == shown


def test_a_version_stays_text(lab):
    text = 'x","state":"Idle\n  BGP state = Idle\x1b[2J\0'
    router, speaker = lab.star(
        dict(asn=65001, extra_capabilities=[version(text.encode())]))
    record = router.neighbor(speaker)
    assert record["software_version"]["received"] == text
    assert record["state"] == "Established"
    shown = router.bgpctl("show neighbor").stdout + router.log
    assert "\x1b" not in shown and "\n  BGP state = Idle" not in shown


def padded(speaker, size, extended):
    """Parameters of `size` octets, which end with the real capabilities."""
    real = b"".join(speaker.capabilities)
    padding = size - len(wire.parameter(2, real, extended)) - 2
    return speaker.open_message(extended=extended, capabilities=[
        wire.capability(240, b"\xff" * padding), real])


def test_each_open_tells_its_own_form(lab):
    router, speaker = lab.star(65001, establish=False)
    for size, extended in ((254, False), (256, True), (255, False),
                           (255, True), (40, True), (40, False)):
        speaker.connect().handshake(padded(speaker, size, extended))
        assert len(speaker.sent_open.parameters) == size
        assert negotiated(router, speaker)["as4byte"]
        router.bgpctl(f"neighbor {speaker.address} clear")


def test_we_send_the_extended_form_when_told(lab):
    _, speaker = lab.star(65001, settings="extended-open yes")
    ours = speaker.received_open
    assert ours.extended and ours.body[9:11] == b"\xff\xff"
    assert ours.families == {4, 6}
