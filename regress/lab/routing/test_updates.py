"""UPDATEs that are odd, large or damaged."""

import pytest

from kit import wait_equal, wait_for, wire

P, Q, P6 = "192.0.2.0/24", "198.51.100.0/24", "2001:db8:100::/48"
OLD = dict(asn=65001, as4=False)


def test_a_link_local_next_hop_can_stand_alone(lab):
    router, a, b = lab.star(65001, 65000, family=6)
    a.announce(P6, nexthop="::", link_local=a.host.link_local)
    b.wait_route(P6, nexthop=router.host.ip6)
    route = wait_for(lambda: router.host.routes().get(P6), "the kernel route")
    assert (route["gateway"], route["dev"]) == (a.host.link_local, "eth0")


def test_without_a_link_local_address_the_next_hop_has_16_octets(lab):
    router, a = lab.star(65001, family=6, config=f"network {P6}",
                         establish=False)
    router.host.ip(f"addr del {router.host.link_local}/64 dev eth0")
    router.reload()  # a round trip through the parent, which has now heard
    a.establish().wait_route(P6, nexthop=router.host.ip6, link_local=None)


def test_the_width_of_a_path_comes_from_the_open(lab):
    _, a, b = lab.star(OLD, 65002)
    # As four-octet numbers, this is one sound segment of two.
    path = bytes.fromhex("0202fde90007" "02010008")
    a.announce(P, path=None, extra=wire.attribute(wire.AS_PATH, path))
    b.wait_route(P, path=[65000, 65001, 7, 8])


@pytest.mark.parametrize("flags", [0xc0, 0xe0])
def test_as4_path_may_come_first_and_be_partial(lab, flags):
    _, a, b = lab.star(OLD, 65002)
    as4_path = wire.attribute(wire.AS4_PATH, wire.as_path([70000, 7]), flags)
    a.send(wire.update(as4_path + a.attributes(path=[65001, 70000, 7]),
                       wire.nlri(P)))
    b.wait_route(P, path=[65000, 65001, 70000, 7], as4_path=None)


def test_a_two_octet_neighbor_is_sent_as4_attributes_only_if_needed(lab):
    _, old, new = lab.star(OLD, 65002)
    new.announce(P, path=[65002, 70000], aggregator=(70000, "192.0.2.1"))
    new.announce(Q, aggregator=(7, "192.0.2.1"))
    old.wait_route(P, path=[65000, 65002, wire.AS_TRANS],
                   as4_path=[65000, 65002, 70000],
                   aggregator=(wire.AS_TRANS, "192.0.2.1"),
                   as4_aggregator=(70000, "192.0.2.1"))
    old.wait_route(Q, as4_path=None, as4_aggregator=None,
                   aggregator=(7, "192.0.2.1"))


@pytest.mark.parametrize("length", [62, 63, 254, 255, 256, 1000])
def test_long_paths_are_prepended_to(lab, length):
    _, a, b = lab.star(65001, dict(asn=65002, settings="set prepend-self 2"))
    path = [65001, *range(1, length)]
    a.announce(P, path=path)
    b.wait_route(P, path=[65000] * 3 + path)


def test_a_route_that_no_longer_fits_is_withdrawn_from_that_neighbor(lab):
    router, a, b, roomy = lab.star(
        65001, 65002, dict(asn=65003, extended_message=True,
                           settings="announce extended message yes"))

    def announce(size):
        bare = len(wire.update(a.attributes(), wire.nlri(P)))
        padding = wire.attribute(200, bytes(size - bare - 4))
        a.send(wire.update(a.attributes(extra=padding), wire.nlri(P)))
        return len(padding) - 4
    size = announce(4092)
    wait_for(lambda: b.routes.get(P), "the route that just fits")
    assert len(b.routes[P].attributes[200].value) == size

    size = announce(4093)
    b.wait_withdrawn(P)
    wait_equal(lambda: len(roomy.routes[P].attributes[200].value), size)
    router.wait_log(f"{P} is not advertised")
    assert not b.closed


def test_unknown_attributes(lab):
    _, a, b = lab.star(65001, 65002)
    a.announce(P, large_communities=["1:2:3"], extra=b"".join((
        wire.attribute(200, b"late", 0xc5), wire.attribute(201, b"x", 0x80),
        wire.attribute(11, b"", 0xd0), wire.attribute(30, bytes(300), 0xc0))))
    attributes = b.wait_route(P).attributes
    assert list(attributes) == [1, 2, 3, 11, 30, 32, 200]
    assert attributes[200] == (0xe0, b"late")
    assert attributes[11] == (0xe0, b"")
    assert attributes[30] == (0xf0, bytes(300))


def test_the_partial_bit_of_a_known_attribute_stays(lab):
    _, a, b = lab.star(65001, 65002)
    a.announce(P, extra=wire.attribute(wire.COMMUNITIES, b"\0\1\0\1", 0xe0))
    assert b.wait_route(P).attributes[wire.COMMUNITIES].flags == 0xe0


def test_only_the_non_transitive_extended_community_is_removed(lab):
    _, a, external, internal = lab.star(65001, 65002, 65000)
    ordinary, local = "0002fde800000001", "4004fde800000002"
    internal.announce(P, ext_communities=[local, ordinary])
    internal.announce(Q, ext_communities=[local])
    external.wait_route(P, ext_communities=[ordinary])
    assert wire.EXT_COMMUNITIES not in external.wait_route(Q).attributes
    a.announce(P6, ext_communities=[local, ordinary])
    internal.wait_route(P6, ext_communities=[ordinary])


def test_each_verdict_of_rfc_7606(lab):
    router, a, b = lab.star(65001, 65002)
    a.announce(P, P6, extra=wire.attribute(wire.AGGREGATOR, b"short"))
    b.wait_route(P, aggregator=None)
    b.wait_route(P6)
    router.wait_log("attribute discarded: AGGREGATOR has the wrong length")

    a.announce(P, P6, origin=9)
    b.wait_prefixes()
    router.wait_log("treated as withdrawn: ORIGIN has an undefined value")
    assert not a.closed

    a.send(wire.update(a.attributes(), b"\x21\1\2\3\4\5"))
    a.expect_notification(3, 10)


@pytest.mark.parametrize("values, subcode, data", [
    (dict(origin=9), 6, "40010109"),
    (dict(origin=None), 3, "01"),
    (dict(nexthop="224.0.0.1"), 8, "400304e0000001"),
    (dict(path=[7]), 11, ""),
    (dict(extra=wire.attribute(wire.MED, b"\1")), 5, "80040101"),
])
def test_strict_error_handling(lab, values, subcode, data):
    _, a = lab.star(65001, settings="error-handling strict")
    a.announce(P, **values)
    a.expect_notification(3, subcode, bytes.fromhex(data))


def test_routes_of_a_family_that_was_not_negotiated(lab):
    router, a, strict = lab.star(
        dict(asn=65001, families=(4,)),
        dict(asn=65002, families=(4,), settings="error-handling strict"))
    a.announce(P6)
    a.announce(P)
    wait_equal(lambda: list(router.best()), [P])
    router.wait_log("AFI 2, SAFI 1 was not negotiated")
    strict.announce(P6)
    strict.expect_notification(3)


def test_a_prefix_both_withdrawn_and_announced_is_announced(lab):
    _, a, b = lab.star(65001, 65002)
    a.send(wire.update(a.attributes(), wire.nlri(P), withdrawn=wire.nlri(P)))
    b.wait_route(P)


def test_bits_past_the_length_of_a_prefix_do_not_count(lab):
    _, a, b = lab.star(65001, 65002)
    a.send(wire.update(a.attributes(), b"\x17\xc0\x00\x03"))
    b.wait_prefixes("192.0.2.0/23")
    a.withdraw("192.0.2.0/23")
    b.wait_prefixes()
