"""Every header, OPEN and FSM error, with its subcode and data."""

import pytest

from kit import wait_for, wire

ROUTE = "198.51.100.0/24"


def header(kind, length):
    return wire.message(kind, length=length)


def bad_length(kind, length):
    return header(kind, length), 2, wire.u16(length)


HEADERS = {
    "marker": (wire.message(wire.KEEPALIVE, marker=bytes(16)), 1, b""),
    "shorter than a header": bad_length(wire.UPDATE, 18),
    "longer than 4096": bad_length(wire.UPDATE, 4097),
    "short OPEN": bad_length(wire.OPEN, 28),
    "short UPDATE": bad_length(wire.UPDATE, 22),
    "short NOTIFICATION": bad_length(wire.NOTIFICATION, 20),
    "long KEEPALIVE": bad_length(wire.KEEPALIVE, 20),
    "short ROUTE-REFRESH": bad_length(wire.ROUTE_REFRESH, 22),
    "type 0": (header(0, 19), 3, b"\0"),
    "type 6": (header(6, 19), 3, b"\6"),
}


@pytest.mark.parametrize("case", HEADERS)
def test_a_bad_header(lab, case):
    message, subcode, data = HEADERS[case]
    _, speaker = lab.star(65001, settings="announce extended message no",
                          establish=False)
    for advance in speaker.connect, speaker.establish:
        advance().send(message)
        speaker.expect_notification(1, subcode, data)


def as4(number):
    return [wire.capability(wire.CAP_AS4, wire.u32(number))]


OPENS = {
    "version 3": (dict(version=3), 1, b"\0\4", "BGP-4"),
    "version 5": (dict(version=5), 1, b"\0\4", "BGP-4"),
    "wrong AS": (dict(asn=65009, capabilities=()), 2, b"",
                 "they are AS 65009, but we expect AS 65001"),
    "wrong long AS": (dict(capabilities=as4(70000)), 2, b"", "AS 70000"),
    "AS 0": (dict(asn=0), 2, b"", "AS 0"),
    "identifier 0": (dict(bgpid="0.0.0.0"), 3, b"", "router id"),
    "unknown parameter": (dict(parameters=b"\1\0"), 4, b"", "unknown type"),
    "hold time 1": (dict(holdtime=1), 6, b"", "hold time of 1 s"),
    "hold time 2": (dict(holdtime=2), 6, b"", "hold time of 2 s"),
    "below our minimum": (dict(holdtime=9), 6, b"", "minimum of 10 s"),
    "cut parameter": (dict(parameters=b"\2\5\2\0"), 0, b"", "past the end"),
    "cut capability": (dict(parameters=b"\2\2\x41\4"), 0, b"", "length"),
}


@pytest.mark.parametrize("case", OPENS)
def test_a_bad_open(lab, case):
    fields, subcode, data, words = OPENS[case]
    router, speaker = lab.star(65001, settings="holdtime min 10",
                               establish=False)
    speaker.connect().send_open(**fields)
    speaker.expect_notification(2, subcode, data)
    record = router.neighbor(speaker)
    assert record["state"] == "Idle"
    assert words in record["last_error"]


def test_our_own_identifier_is_refused_only_within_our_as(lab):
    router, inside, outside = lab.star(65000, 65001, establish=False)
    inside.connect().send_open(bgpid=router.host.ip4)
    inside.expect_notification(2, 3)
    outside.establish(bgpid=router.host.ip4)
    router.wait_state(outside)


@pytest.mark.parametrize("state, kind", [
    (1, wire.KEEPALIVE), (1, wire.UPDATE), (1, wire.ROUTE_REFRESH),
    (2, wire.OPEN), (2, wire.UPDATE), (2, wire.ROUTE_REFRESH),
    (3, wire.OPEN)])
def test_a_message_out_of_turn(lab, state, kind):
    _, speaker = lab.star(65001, establish=False)
    messages = {wire.OPEN: speaker.open_message(), wire.UPDATE: wire.update(),
                wire.KEEPALIVE: wire.keepalive(),
                wire.ROUTE_REFRESH: wire.route_refresh()}
    before = [wire.OPEN, wire.KEEPALIVE][:state - 1]
    speaker.connect().send(b"".join(messages[k] for k in [*before, kind]))
    speaker.expect_notification(5, state, bytes([kind]))


def test_a_notification_is_not_answered(lab):
    router, speaker = lab.star(65001)
    speaker.send(wire.notification(200, 7))
    speaker.wait_closed()
    assert speaker.received(wire.Notification) == []
    assert (router.neighbor(speaker)["last_error_received"]
            == "Error 200, subcode 7")


def test_messages_may_come_an_octet_at_a_time(lab):
    router, speaker = lab.star(65001)
    speaker.keepalives = False
    for octet in wire.keepalive() + speaker.announcements(ROUTE):
        speaker.send(bytes([octet]))
        router.states()
    wait_for(router.rib, "the route")


def test_a_notification_outlives_unread_input(lab):
    _, speaker = lab.star(65001)
    speaker.reading = False
    speaker.send(header(9, 19) + bytes(1 << 20))
    speaker.reading = True
    speaker.expect_notification(1, 3)
