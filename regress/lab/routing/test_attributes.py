"""Every attribute against every kind of fault (RFC 7606, 7607, 9774)."""

import pytest

from kit import wait_for, wire

P, FENCE = "198.51.100.0/24", "203.0.113.0/24"
ID, KEPT, DISCARDED, WITHDRAWN, RESET = b"\1\1\1\1", *range(4)
INTERNAL = wire.LOCAL_PREF, wire.ORIGINATOR_ID, wire.CLUSTER_LIST
RELAYED = wire.AS4_PATH, wire.AS4_AGGREGATOR
REACH = wire.mp_reach(6, ["2001:db8::7"], wire.nlri("2001:db8:9::/48"))[3:]

# The session has two-octet AS numbers, so that every attribute belongs on it.
# Type: a sound value, what a fault costs, wrong lengths, and wrong values.
ATTRIBUTES = {
    wire.ORIGIN: (b"\0", WITHDRAWN, [0, 2], [b"\3"]),
    wire.AS_PATH: (b"\2\1\0\1", WITHDRAWN, [], [
        b"\2", b"\2\0", b"\2\2\0\1", b"\5\1\0\1", b"\2\2\0\1\0\0",
        b"\2\1\0\1\1\1\0\7"]),
    wire.NEXT_HOP: (None, WITHDRAWN, [0, 3, 5], [bytes(4), b"\xe0\0\0\1"]),
    wire.MED: (ID, WITHDRAWN, [0, 3, 5], []),
    wire.LOCAL_PREF: (ID, WITHDRAWN, [0, 3, 5], []),
    wire.ATOMIC_AGGREGATE: (b"", DISCARDED, [1], []),
    wire.AGGREGATOR: (b"\0\7" + ID, DISCARDED, [0, 5, 8], [b"\0\0" + ID]),
    wire.COMMUNITIES: (ID, WITHDRAWN, [0, 3, 5], []),
    wire.ORIGINATOR_ID: (ID, WITHDRAWN, [0, 3, 5], []),
    wire.CLUSTER_LIST: (ID, WITHDRAWN, [0, 3, 5], []),
    wire.MP_REACH: (REACH, RESET, [0, 4], [REACH[:-1], REACH[:3] + b"\5"
                                           + bytes(6)]),
    wire.MP_UNREACH: (b"\0\2\1\0", RESET, [0, 2], [b"\0\2\1\x81"]),
    wire.EXT_COMMUNITIES: (b"\0\2" + bytes(6), WITHDRAWN, [0, 7, 9], []),
    wire.AS4_PATH: (b"\2\1\0\0\0\1", DISCARDED, [0, 5], [b"\2\2" + ID,
                                                         b"\2\1" + bytes(4)]),
    wire.AS4_AGGREGATOR: (ID + ID, DISCARDED, [0, 6, 9], [bytes(4) + ID]),
    22: (b"\0\6\0\0\0" + ID, WITHDRAWN, [0, 4], []),
    wire.LARGE_COMMUNITIES: (ID * 3, WITHDRAWN, [0, 11, 13], []),
    wire.OTC: (ID, WITHDRAWN, [0, 3, 5], []),
}


def faults(kind, sound, ibgp):
    """Yields what stands in the attribute's place, and what that costs."""
    _, cost, lengths, values = ATTRIBUTES[kind]
    foreign = kind in INTERNAL and not ibgp
    usual = wire.attribute(kind, sound)
    yield "absent", b"", WITHDRAWN if kind <= wire.NEXT_HOP or (
        ibgp and kind == wire.LOCAL_PREF) else KEPT
    yield "twice", usual * 2, RESET if cost == RESET else DISCARDED
    cost = DISCARDED if foreign else cost
    for bit in wire.OPTIONAL, wire.TRANSITIVE:
        yield "flags", wire.attribute(kind, sound, usual[0] ^ bit), cost
    for value in [b"\1" * n for n in lengths] + values:
        yield value.hex(), wire.attribute(kind, value), cost


@pytest.mark.parametrize("handling", ["revised", "strict"])
@pytest.mark.parametrize("asn", [1, 65000], ids=["ebgp", "ibgp"])
def test_what_each_fault_costs(lab, asn, handling):
    router, a, b = lab.star(dict(asn=asn, as4=False), 2, config=f"""
        error-handling {handling}
        fib-update no
    """)
    base = {wire.ORIGIN: b"\0", wire.AS_PATH: b"\2\1\0\1",
            wire.NEXT_HOP: wire.packed(a.address)}
    if a.ibgp:
        base[wire.LOCAL_PREF] = ID
    serial = 0
    for kind, (sound, *_) in ATTRIBUTES.items():
        others = b"".join(wire.attribute(k, v) for k, v in base.items()
                          if k != kind)
        for name, fault, cost in faults(kind, base.get(kind, sound), a.ibgp):
            case = f"attribute {kind}, {name}"
            harmless = cost == KEPT or name != "twice" and (
                kind in RELAYED or kind in INTERNAL and not a.ibgp)
            serial += 1
            a.announce(P, communities=["9:9"])
            a.send(wire.update(others + fault, wire.nlri(P))
                   + a.announcements(FENCE, communities=[f"1:{serial}"]))
            wait_for(lambda: a.closed or getattr(
                b.routes.get(FENCE), "communities", None) == [f"1:{serial}"],
                case)
            assert a.closed == (cost == RESET or (
                handling == "strict" and not harmless)), case
            if a.closed:
                assert a.received(wire.Notification)[0].code == 3, case
                router.bgpctl("neighbor", a.address, "clear")
                a.establish()
                continue
            wait_for(lambda: (P in b.routes) == (cost != WITHDRAWN), case)
            if cost == DISCARDED and name != "twice":
                assert kind not in b.routes[P].attributes, case
    assert not b.closed and router.log.count("malformed UPDATE") > 5


def test_what_innocent_routers_can_relay_ends_no_session(lab):
    router, a, b = lab.star(dict(asn=1, as4=False, families=(4,)), 2)
    a.announce(P, extra=wire.attribute(wire.MP_REACH, b"", 0xe0)
               + wire.attribute(22, b"\0\x7f\0\0\0"))
    assert b.wait_route(P).attributes[22].flags == 0xe0
    a.announce(FENCE, extra=wire.mp_unreach(6, b"\xff"))
    b.wait_route(FENCE)
    a.announce(P, extra=wire.attribute(wire.AS4_PATH, wire.as_path([7, {8}])))
    b.wait_withdrawn(P)

    b.announce("2001:db8:9::/48", extra=wire.attribute(wire.NEXT_HOP, b""))
    wait_for(lambda: router.rib("inet6"), "a route in spite of NEXT_HOP")
    assert not a.closed


def test_the_last_offence_is_kept_counted_and_decoded(lab):
    router, a, _ = lab.star(1, 2)
    assert not router.ctl("show malformed").get("malformed")
    a.send(wire.update(a.attributes(origin=9), wire.nlri(P)) * 100)
    fatal = wire.update(a.attributes(), b"\x21")
    a.send(fatal)
    a.expect_notification(3)
    kept, = router.ctl("show malformed")["malformed"]
    assert (kept["neighbor"], kept["count"], kept["hex"]) == (
        a.address, 101, fatal.hex())
    assert kept["message"]["type"] == "UPDATE"
    text = router.bgpctl("show malformed", a.address).stdout
    assert "101 malformed UPDATEs" in text and "AS_PATH" in text
    assert router.log.count("malformed UPDATE,") <= 20
