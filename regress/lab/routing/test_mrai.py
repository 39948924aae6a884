"""The two timers of RFC 4271 section 9.2.1.

A long interval shows what is held back, and a short one that it is let go.
"""

from kit import holds, wait_equal, wait_for, wire
from kit.pairing import pair
from kit.peers import Bird

P, Q, R = "198.51.100.0/24", "10.1.0.0/16", "10.2.0.0/16"


def test_a_prefix_waits_and_others_do_not(lab):
    router, a, slow, fast = lab.star(
        65001, dict(asn=65002, settings="advertisement-interval 600"), 65003)
    a.announce(P, Q, path=[65001, 1])
    slow.wait_prefixes(P, Q)

    a.announce(P, path=[65001, 2])
    a.withdraw(Q)
    a.announce(R)
    fast.wait_prefixes(P, R)
    slow.wait_prefixes(P, Q, R)
    assert slow.routes[P].path == [65000, 65001, 1]
    assert "advertisement or origination interval" in router.bgpctl(
        "explain", P, "to", slow.address).stdout
    assert router.neighbor(slow)["config"]["advertisement_interval"] == 600

    router.reload(router.config.replace("interval 600", "interval 0"))
    slow.wait_prefixes(P, R)
    slow.wait_route(P, path=[65000, 65001, 2])
    assert router.neighbor(slow)["sessions"]["dropped"] == 0


def test_a_withdrawn_prefix_is_remembered_and_the_last_route_goes(lab):
    router, a, b = lab.star(65001, 65002, settings="advertisement-interval 4")
    a.announce(P)
    b.wait_route(P)
    a.withdraw(P)
    b.wait_withdrawn(P)

    sent = len(b.received(wire.Update))
    for n in range(1, 20):
        a.announce(P, path=[65001, n])
    holds(lambda: P not in b.routes, 1, "the silence")
    b.wait_route(P, path=[65000, 65001, 19])
    assert len(b.received(wire.Update)) == sent + 1

    a.withdraw(P)
    wait_equal(lambda: router.memory()["prefixes"], 0)


def test_neighbors_that_wait_alike_share_a_group_again(lab):
    router, a, b, c = lab.star(65001, 65002, 65003, establish=False,
                               settings="advertisement-interval 2")
    a.establish().announce(P)
    b.establish().wait_route(P)
    a.announce(P, path=[65001, 1])
    c.establish()
    for speaker in b, c:
        speaker.wait_route(P, path=[65000, 65001, 1])
    wait_equal(lambda: router.memory()["export_groups"], 2)


def test_bird_hears_of_our_networks_at_the_origination_interval(lab):
    router, a, bird = pair(lab, Bird, ours="origination-interval 600")
    router.bgpctl("network add", P)
    wait_for(lambda: P in bird.paths(), "the first network")

    router.bgpctl("network add", Q)
    a.announce(R)
    wait_for(lambda: R in bird.paths(), "a route from elsewhere")
    assert Q not in bird.paths()

    router.reload(router.config.replace("interval 600", "interval 2"))
    wait_for(lambda: Q in bird.paths(), "the second network")
