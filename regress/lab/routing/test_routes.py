"""What happens to a route's attributes between one neighbor and another."""

import pytest

from kit import wait_equal, wire

P, Q, P6 = "192.0.2.0/24", "198.51.100.0/24", "2001:db8:100::/48"
NO_EXPORT, NO_ADVERTISE, NO_EXPORT_SUBCONFED = (
    "65535:65281", "65535:65282", "65535:65283")


@pytest.mark.parametrize("transport", [4, 6])
@pytest.mark.parametrize("prefix", [P, P6, "0.0.0.0/0", "::/0"])
def test_announced_replaced_and_withdrawn(lab, transport, prefix):
    _, a, b = lab.star(65001, 65002, family=transport)
    a.announce(prefix)
    b.wait_route(prefix, path=[65000, 65001])
    a.announce(prefix, path=[65001, 7])
    b.wait_route(prefix, path=[65000, 65001, 7])
    a.withdraw(prefix)
    b.wait_withdrawn(prefix)
    assert a.received(wire.Update) == []


def test_attributes_toward_external_and_internal_neighbors(lab):
    _, a, external, internal = lab.star(65001, 65002, 65000)
    a.announce(P, origin=wire.EGP, med=5, localpref=900,
               atomic_aggregate=True, aggregator=(70000, "192.0.2.1"),
               communities=["2:2", "1:1", "2:2"],
               large_communities=["70000:1:2"])
    same = dict(origin=wire.EGP, atomic_aggregate=True,
                aggregator=(70000, "192.0.2.1"), communities=["1:1", "2:2"],
                large_communities=["70000:1:2"])
    external.wait_route(P, path=[65000, 65001], med=None, localpref=None,
                        **same)
    route = internal.wait_route(P, path=[65001], med=5, localpref=100,
                                nexthop=a.address, **same)
    assert list(route.attributes) == sorted(route.attributes)


def test_internal_routes_go_only_to_external_neighbors(lab):
    _, a, internal, external = lab.star(65000, 65000, 65002)
    a.announce(P, localpref=300,
               extra=wire.attribute(wire.ORIGINATOR_ID, b"\1\1\1\1")
               + wire.attribute(wire.CLUSTER_LIST, b"\2\2\2\2"))
    route = external.wait_route(P, path=[65000])
    assert set(route.attributes) == {wire.ORIGIN, wire.AS_PATH, wire.NEXT_HOP}
    external.announce(Q)
    internal.wait_route(Q)
    assert P not in internal.routes


@pytest.mark.parametrize("community, reaches_internal", [
    (NO_EXPORT, True), (NO_EXPORT_SUBCONFED, True), (NO_ADVERTISE, False)])
def test_well_known_communities(lab, community, reaches_internal):
    router, a, external, internal = lab.star(65001, 65002, 65000)
    a.announce(P, communities=["1:1", community, "65535:65284"])
    wait_equal(lambda: list(router.best()), [P])
    a.announce(Q, communities=["65535:65284"])
    external.wait_route(Q)
    internal.wait_route(Q)
    assert P not in external.routes
    assert (P in internal.routes) == reaches_internal


def test_transparent_as(lab):
    _, a, b = lab.star(65001, 65002, config="transparent-as yes")
    a.announce(P, med=5, communities=[NO_EXPORT])
    b.wait_route(P, path=[65001], med=5, nexthop=a.address)


@pytest.mark.parametrize("setting, values, reason", [
    ("enforce local-as", dict(path=[65001, 65000, 7]), "loop"),
    ("enforce neighbor-as", dict(path=[7, 8]), "enforce neighbor-as"),
    ("enforce neighbor-as", dict(path=[]), "enforce neighbor-as"),
    ("reject as-set", dict(path=[65001, {7, 8}]), "reject as-set"),
])
def test_a_refused_path_replaces_the_good_one(lab, setting, values, reason):
    router, a, b = lab.star(65001, 65002, config=f"{setting} yes")
    a.announce(P)
    b.wait_route(P)
    a.announce(P, **values)
    b.wait_withdrawn(P)
    assert router.rib() == []
    assert [p["lost_at"] for p in router.rib("disqualified")] == [reason]

    router.reload(router.config.replace(f"{setting} yes", f"{setting} no"))
    b.wait_route(P, path=[65000, *values["path"]])


def test_our_own_reflected_route_is_a_loop(lab):
    router, a = lab.star(65000)
    a.announce(P, extra=wire.attribute(wire.ORIGINATOR_ID,
                                       wire.packed(router.host.ip4)))
    a.announce(Q)
    wait_equal(lambda: list(router.best()), [Q])


def test_as_override(lab):
    router, a, b = lab.star(dict(asn=65001, settings="as-override yes"), 65002)
    a.announce(P, path=[65001, 7, 65001])
    b.wait_route(P, path=[65000, 65000, 7, 65000])
    assert router.rib(f"neighbor {a.address} in")[0]["aspath"] == \
        "65001 7 65001"


def test_next_hops_on_and_off_the_shared_network(lab):
    router, a, b, far = lab.star(65001, 65002,
                                 dict(asn=65003, settings="multihop 5"))
    router.host.ip(f"route add 203.0.113.0/24 via {a.address}")
    a.announce(P)
    a.announce(Q, nexthop="203.0.113.1")
    a.announce("10.0.0.0/8", nexthop=b.address)
    b.wait_route(P, nexthop=a.address)
    b.wait_route(Q, nexthop=router.host.ip4)
    b.wait_route("10.0.0.0/8", nexthop=router.host.ip4)
    far.wait_route(P, nexthop=router.host.ip4)


def test_each_link_gets_its_own_next_hop_from_one_group(lab):
    center, *hosts = (lab.host() for _ in range(4))
    cables = [lab.link(center, host) for host in hosts]
    router = lab.router(center, "AS 65000\n" + "".join(
        f"neighbor {theirs.ip4} {{\nremote-as {65001 + i}\npassive\n}}\n"
        for i, (_, theirs) in enumerate(cables))
        + "allow from any\nallow to any\n")
    a, b, c = (lab.speaker(host, 65001 + i).establish(cables[i][0].ip4)
               for i, host in enumerate(hosts))
    a.announce(P)
    b.wait_route(P, nexthop=cables[1][0].ip4)
    c.wait_route(P, nexthop=cables[2][0].ip4)
    wait_equal(lambda: router.memory()["export_groups"], 1)


def test_a_route_that_moves_to_a_new_next_hop_is_not_withdrawn(lab):
    _, a, b = lab.star(65001, 65002)
    a.announce(P)
    b.wait_route(P)
    for n in range(100, 120):
        a.announce(P, nexthop=f"198.18.0.{n}")
        b.wait_route(P, nexthop=f"198.18.0.{n}")
    assert not any(update.withdrawn for update in b.received(wire.Update))


def test_networks(lab):
    router, external, internal = lab.star(65001, 65000, config=f"""
        prefix-set ours {{ {Q} {P6} }}
        network {P} set {{ med 7 localpref 150 community 65000:1 }}
        network prefix-set ours
    """)
    external.wait_route(P, path=[65000], med=7, communities=["65000:1"],
                        nexthop=router.host.ip4, origin=wire.IGP)
    internal.wait_route(P, path=[], localpref=150, nexthop=router.host.ip4)
    external.wait_route(P6, nexthop=router.host.ip6,
                        link_local=router.host.link_local)
    assert router.host.routes() == {}

    router.reload(router.config.replace("med 7", "med 8").replace(Q, ""))
    external.wait_route(P, med=8)
    external.wait_prefixes(P, P6)


def test_a_network_from_bgpctl_stands_in_for_the_configured_one(lab):
    router, a = lab.star(65001, config=f"network {P} set localpref 500")
    router.ctl(f"network add {P} med 9")
    a.wait_route(P, med=9)
    router.ctl("network flush")
    a.wait_route(P, med=None)
    router.ctl(f"network delete {P}")
    a.wait_withdrawn(P)


def test_counters(lab):
    router, a, b = lab.star(65001, 65002, rules=f"""
        allow from any
        deny from any prefix {Q}
        allow to any
    """)

    def prefixes(speaker):
        counts = router.neighbor(speaker)["stats"]["prefixes"]
        return counts["received"], counts["sent"]
    a.announce(P, Q, P6)
    b.announce("10.0.0.0/8")
    wait_equal(lambda: (prefixes(a), prefixes(b)), ((3, 1), (1, 2)))
    a.close()
    wait_equal(lambda: (prefixes(a), prefixes(b)), ((0, 0), (1, 0)))


def test_our_next_hop_follows_an_address_that_comes_late_or_changes(lab):
    router, a = lab.star(65001, config=f"network {P6}")
    a.wait_route(P6, nexthop=router.host.ip6)
    router.host.ip(f"addr del {router.host.ip6}/64 dev eth0",
                   f"addr del {router.host.link_local}/64 dev eth0")
    a.wait_withdrawn(P6)
    router.host.ip("addr add 2001:db8::99/64 dev eth0 nodad")
    a.wait_route(P6, nexthop="2001:db8::99", link_local=None)
    assert not a.closed
