"""BGP next hops behind one route share a next-hop object."""

import random
import signal
from ipaddress import ip_address, ip_network

import pytest

from kit import wait_equal

from kernel.test_kernel import V4, objects, style  # noqa: F401

NET, COVER = "192.0.2.0/24", "192.0.0.0/16"
OLD, NEW, OTHER = "198.18.0.7", "198.18.0.8", "198.18.0.9"
FAR = {f"10.0.{i}.0/24": f"192.0.2.{i}" for i in range(1, 9)}
FIRST = "10.0.1.0/24"


def announce(speaker):
    for prefix, nexthop in FAR.items():
        speaker.announce(prefix, nexthop=nexthop)


def all_by(gateway):
    return dict.fromkeys(FAR, gateway)


def ids(host):
    return {prefix: route["nhid"] for prefix, route in host.routes().items()}


def behind_one_route(lab, **options):
    router, a = lab.star(65000, **options)
    router.host.ip(f"route add {NET} via {OLD}")
    announce(a)
    wait_equal(router.host.gateways, all_by(OLD))
    return router, a


def test_one_object_follows_whichever_route_resolves_them_all(lab):
    host = behind_one_route(lab)[0].host
    before = ids(host)
    for change, gateway in [(f"replace {NET} via {NEW}", NEW),
                            (f"add 192.0.2.0/25 via {OTHER}", OTHER),
                            ("del 192.0.2.0/25", NEW),
                            (f"add {COVER} via {OLD}", NEW),
                            (f"del {NET}", OLD)]:
        host.ip(f"route {change}")
        wait_equal(host.gateways, all_by(gateway))
        assert ids(host) == before and len(objects(host)) == 1


@pytest.mark.parametrize("route, gateway", [
    (f"192.0.2.1 via {OTHER}", OTHER), (f"192.0.2.1 via {OLD}", OLD),
    ("unreachable 192.0.2.0/31", None)])
def test_one_next_hop_parts_from_the_rest(lab, route, gateway):
    host = behind_one_route(lab)[0].host
    shared = ids(host)[FIRST]
    host.ip(f"route add {route}")
    wait_equal(lambda: ids(host).get(FIRST) == shared, False)
    host.ip(f"route replace {NET} via {NEW}")
    wait_equal(lambda: {p: host.gateways().get(p) for p in FAR},
               all_by(NEW) | {FIRST: gateway})
    assert {p for p, n in ids(host).items() if n == shared} == {*FAR} - {FIRST}
    host.ip(f"route del {route}")
    wait_equal(host.gateways, all_by(NEW))


def test_the_object_never_takes_a_gateway_that_suits_only_some(lab):
    host = behind_one_route(lab)[0].host
    shared = ids(host)[FIRST]
    host.ip(f"route replace {NET} dev eth0")
    wait_equal(host.gateways, FAR)
    assert shared not in ids(host).values()


def test_the_object_does_not_take_unreachable_next_hops_along(lab):
    router, _ = behind_one_route(lab)
    shared = ids(router.host)[FIRST]
    router.process.send_signal(signal.SIGSTOP)  # it sees both changes at once
    router.host.ip(f"route del {NET}", f"route add 192.0.2.1 via {OTHER}")
    router.process.send_signal(signal.SIGCONT)
    wait_equal(router.host.gateways, {FIRST: OTHER})
    assert ids(router.host)[FIRST] != shared


def test_a_deleted_object_returns_as_one(lab):
    host = behind_one_route(lab)[0].host
    host.ip(f"nexthop del id {ids(host)[FIRST]}")
    wait_equal(host.gateways, all_by(OLD))
    assert len(objects(host)) == 1


def test_a_new_rde_keeps_the_object_and_moves_it(lab):
    router, a = behind_one_route(lab, config="rde selection-deferral 1")
    before = ids(router.host)
    a.on_refresh = lambda family: announce(a)
    router.crash("rde")
    a.announce(V4, nexthop="192.0.2.99")
    after = before | {V4: before[FIRST]}
    wait_equal(lambda: ids(router.host), after)
    router.host.ip(f"route replace {NET} via {NEW}")
    wait_equal(router.host.gateways, all_by(NEW) | {V4: NEW})
    assert ids(router.host) == after
    assert router.stop(signal.SIGTERM) == 0 and objects(router.host) == []


def test_more_next_hops_than_one_object_takes(lab):
    router, a = lab.star(65000)
    host = router.host
    host.ip(f"route add 100.64.0.0/16 via {OLD}")
    prefixes = [f"10.{i // 256}.{i % 256}.0/24" for i in range(1100)]
    for i, prefix in enumerate(prefixes):
        a.announce(prefix, nexthop=str(ip_address("100.64.0.1") + i))
    wait_equal(host.gateways, dict.fromkeys(prefixes, OLD))
    before = ids(host)
    host.ip(f"route replace 100.64.0.0/16 via {NEW}")
    wait_equal(host.gateways, dict.fromkeys(prefixes, NEW))
    assert ids(host) == before and len(objects(host)) == 2


def test_ecmp_members_that_share_part_and_fail(lab):
    router, *speakers = lab.star(65001, 65002, 65003, config="rde multipath 3")
    host = router.host

    def hops():
        route = host.routes().get(V4, {})
        return sorted(h.get("gateway", "")
                      for h in route.get("nexthops", [route]))

    host.ip(f"route add {NET} via {OLD}", f"route add 100.64.0.1 via {OTHER}")
    for speaker, far in zip(speakers, ("192.0.2.1", "192.0.2.2",
                                       "100.64.0.1")):
        speaker.announce(V4, nexthop=far)
    wait_equal(lambda: [p.get("ecmp") for p in router.rib(V4)], [True] * 3)
    wait_equal(hops, [OLD, OTHER])
    for change, gateways in [(f"replace {NET} via {NEW}", [NEW, OTHER]),
                             ("del 100.64.0.1", [NEW]),
                             (f"add 192.0.2.2 via {OLD}", [OLD, NEW]),
                             (f"del {NET}", [OLD])]:
        host.ip(f"route {change}")
        wait_equal(hops, gateways)
    wait_equal(lambda: len(objects(host)), 1)


def test_random_changes_end_at_the_longest_match(lab, style):  # noqa: F811
    host = behind_one_route(lab)[0].host
    rng = random.Random(1)
    igp = {NET: OLD}
    choices = [COVER, NET, "192.0.2.0/29", "192.0.2.0/30", "192.0.2.4/30",
               "192.0.2.1/32", "192.0.2.8/32"]

    def expected():
        return {prefix: igp[net] or far for prefix, far in FAR.items()
                for net in choices  # the later, longer match overwrites
                if net in igp and ip_address(far) in ip_network(net)}

    for _ in range(100):
        changes = []
        for net in rng.choices(choices, k=rng.randint(1, 4)):
            if net in igp and rng.random() < 0.6:
                del igp[net]
                changes.append(f"route del {net}")
            else:
                igp[net] = rng.choice([OLD, NEW, OTHER] * 2 + [None])
                way = f"via {igp[net]}" if igp[net] else "dev eth0"
                changes.append(f"route replace {net} {way}")
        host.ip(*changes)
        wait_equal(host.gateways, expected())
    wait_equal(lambda: {o["id"] for o in objects(host)}
               - {r.get("nhid") for r in host.routes().values()}, set())
