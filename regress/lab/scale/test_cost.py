"""The cost community, at each of its points of insertion."""

import pytest

from kit import wait_equal, wire

P = "198.51.100.0/24"
POINTS = {"absolute": 128, "localpref": 5, "as-path": 2, "origin": 1,
          "med": 4, "external": 130, "igp": 129, "bgp-id": 131}


def cost(point, value, id=1):
    return f"4301{POINTS[point]:02x}{id:02x}{value:08x}"


def winner(router):
    paths = router.rib(P)
    return len(paths) == 2 and (paths[0]["neighbor"]["remote_addr"],
                                paths[1]["lost_at"])


@pytest.mark.parametrize("order", ["standard", "openbgpd"])
def test_a_cost_counts_after_its_step_and_before_the_next(lab, order):
    router, a, b = lab.star(
        dict(asn=65000, bgpid="1.1.1.1"), dict(asn=65000, bgpid="2.2.2.2"),
        config=f"rde cost-community yes\nrde decision-order {order}\n"
               "rde route-age ignore")
    usual = dict(path=[1], localpref=100, med=5, origin=wire.EGP)
    steps = [("localpref", dict(localpref=200)),
             ("AS path length", dict(path=[])),
             ("origin", dict(origin=wire.IGP)), ("MED", dict(med=1)),
             ("router id", {})]
    # How many of those steps come before each point.
    before = {"absolute": 0, "localpref": 1, "as-path": 2, "origin": 3,
              "med": 4, "external": 4, "igp": 4, "bgp-id": 5}

    for point, count in before.items():
        b.announce(P, **usual, ext_communities=[cost(point, 7)])
        for n, (step, better) in enumerate(steps):
            if n in (count - 1, count):
                a.announce(P, **usual | better)
                wait_equal(lambda: winner(router), (a.address, step)
                           if n < count else (b.address, "cost community"))


def test_ids_the_default_and_the_switch(lab):
    router, a, b, inner, outer = lab.star(65000, 65000, 65000, 65001)
    own = dict(path=[], localpref=100)
    a.announce(P, **own, ext_communities=[cost("igp", 9), cost("igp", 1, 2)])
    b.announce(P, **own, ext_communities=[cost("igp", 8), cost("igp", 2, 2)])
    wait_equal(lambda: winner(router), (a.address, "router id"))
    assert outer.wait_route(P).ext_communities in (None, [])

    router.reload(router.config + """
        rde cost-community yes
        network 10/8 set ext-community cost absolute:3:50""")
    assert winner(router) == (b.address, "cost community")
    story = router.bgpctl("explain", P).stdout
    assert "1:9 2:1 against 1:8 2:2" in story and "cost igp:1:8" in story
    inner.wait_route("10.0.0.0/8", ext_communities=[cost("absolute", 50, 3)])

    b.announce(P, **own, ext_communities=[cost("igp", 1 << 31, 0),
                                          cost("igp", 0)])
    wait_equal(lambda: winner(router), (a.address, "cost community"))
