"""`rde multipath`, judged by the kernel."""

import json
import signal

from kit import wait_equal, wait_for
from kit.pairing import THEIR_ROUTES, pair
from kit.peers import Bird

V4, V6 = "198.51.100.0/24", "2001:db8:a00::/48"


def hops(router):
    """{prefix: its gateways}"""
    return {prefix: {hop.get("gateway") for hop in r.get("nexthops", [r])}
            for prefix, r in router.host.routes().items()}


def objects(router):
    return json.loads(router.host.run("ip", "-j", "nexthop").stdout or "[]")


def through(*speakers):
    return {V4: {s.host.ip4 for s in speakers},
            V6: {s.host.ip6 for s in speakers}}


def test_equal_paths_share_a_group(lab):
    router, a, b, c, d = lab.star(65001, 65002, 65003, 65004,
                                  config="rde multipath 3")
    d.announce(V4, V6, path=[65004, 1])
    for speaker in a, b, c:
        speaker.announce(V4, V6)
    wait_equal(lambda: hops(router), through(a, b, c))
    assert [p.get("ecmp") for p in router.rib(V4)] == [True, True, True, None]
    story = router.bgpctl("explain", V4).stdout
    assert story.count("Shares the traffic") == 3 and "In the kernel" in story

    router.reload(router.config.replace("multipath 3", "multipath 2"))
    wait_for(lambda: len(hops(router)[V4]) == 2, "one path less")
    router.reload(router.config.replace("multipath 2", "multipath 1"))
    wait_for(lambda: len(hops(router)[V4]) == 1, "one path")
    router.reload(router.config.replace("multipath 1", "multipath 9"))

    b.withdraw(V4, V6)
    wait_equal(lambda: hops(router), through(a, c))
    a.close()
    wait_equal(lambda: hops(router), through(c))
    wait_equal(lambda: len(objects(router)), 2)
    assert router.stop() == 0 and objects(router) == []


def test_members_move_fail_and_are_put_back(lab):
    router, a, b, c = lab.star(65001, 65002, 65003, config="rde multipath 2")
    host = router.host
    near, far = lab.link(host, lab.host())
    host.ip(f"route add 100.64.0.1 via {far.ip4}",
            f"route add 100.64.0.2 via {b.address}")
    a.announce(V4, nexthop="100.64.0.1")
    b.announce(V4, nexthop="100.64.0.2")
    wait_equal(lambda: hops(router), {V4: {far.ip4, b.address}})

    host.ip(f"route replace 100.64.0.2 via {c.address}")
    wait_equal(lambda: hops(router), {V4: {far.ip4, c.address}})
    far.down()
    wait_equal(lambda: hops(router), {V4: {c.address}})
    far.up()
    wait_equal(lambda: hops(router), {V4: {far.ip4, c.address}})

    for victim in (lambda o: "group" in o), (lambda o: "gateway" in o):
        doomed = next(filter(victim, objects(router)))
        host.ip(f"nexthop del id {doomed['id']}")
        wait_equal(lambda: hops(router), {V4: {far.ip4, c.address}})
    wait_equal(lambda: len(objects(router)), 3)

    router.stop(signal.SIGKILL)
    router.start()
    wait_equal(lambda: (hops(router), objects(router)), ({}, []))


def test_with_a_path_from_bird(lab):
    router, a, bird = pair(lab, Bird)
    router.reload(router.config + "rde multipath 2")
    a.announce(THEIR_ROUTES[0])
    wait_equal(lambda: hops(router).get(THEIR_ROUTES[0]),
               {a.address, bird.address})
