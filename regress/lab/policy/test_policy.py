"""Filters in the running daemon, and changing them by a reload."""

import pytest

from kit import wait_equal, wire

P, Q, LAST = "192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24"


def test_without_rules_nothing_passes(lab):
    router, a = lab.star(1, config=f"network {Q}", rules="")
    a.announce(P)
    wait_equal(lambda: len(router.rib(f"neighbor {a.address} in")), 1)
    assert list(router.best()) == [Q]
    assert router.rib(f"neighbor {a.address} out") == []


def test_the_last_match_decides_and_every_match_sets(lab):
    router, a, b = lab.star(1, 65000, rules=f"""
        allow from any prefixlen 8 - 24 set localpref 200
        match from {{ AS 1 }} prefix 10/8 or-longer set localpref +5
        deny from any prefix 10.1/16 prefixlen > 16
        allow from ebgp prefix 10.1.1.0/24 set {{ med 3 weight 4 }}
        deny quick from any prefix {P}
        allow from any prefix {P}
        allow to any
    """)
    a.announce("10.0.0.0/8", "10.1.0.0/16", "10.1.1.0/24", "10.1.2.0/24", P,
               "8.0.0.0/7", "9.0.0.0/25", Q)
    wait_equal(lambda: {p: (r.localpref, r.med) for p, r in b.routes.items()},
               {"10.0.0.0/8": (205, None), "10.1.0.0/16": (205, None),
                "10.1.1.0/24": (205, 3), Q: (200, None)})
    assert router.best()["10.1.1.0/24"]["weight"] == 4


def test_communities_are_set_and_deleted(lab):
    _, a, b = lab.star(1, 2, rules="""
        allow from any set { community delete 5:* community 6:neighbor-as }
        allow to any set { large-community local-as:1:neighbor-as
                           ext-community rt 65000:1 community NO_EXPORT }
    """)
    a.announce(P, communities=["4:4", "5:1", "5:2", "7:7"])
    b.wait_route(P, communities=["4:4", "6:1", "7:7", "65535:65281"],
                 large_communities=["65000:1:2"],
                 ext_communities=["0002fde800000001"])


def test_rules_for_a_group_and_a_neighbor(lab):
    router, a, b, c = lab.star(1, 2, 3)
    config = router.config.replace(f"neighbor {b.address} {{",
                                   f"group far {{\nneighbor {b.address} {{")
    config = config.replace(f"neighbor {c.address} {{",
                            f"}}\nneighbor {c.address} {{")
    router.reload(config + f"""
        match to group far set prepend-self 2
        match to {c.address} set med 9
    """)
    a.announce(P)
    b.wait_route(P, path=[65000, 65000, 65000, 1], med=None)
    c.wait_route(P, path=[65000, 1], med=9)


def test_rules_spelled_out_for_each_member_still_share_a_group(lab):
    router, *members = lab.star(11, 12, 13, 14)
    router.reload(router.config + "".join(
        f"deny to {m.address} community 0:{m.asn}\n" for m in members))
    members[0].announce(P, communities=["0:13"])
    members[0].announce(LAST)
    for member in members[1:]:
        member.wait_route(LAST)
        member.wait_prefixes(LAST, *[P] * (member.asn != 13))
    wait_equal(lambda: router.memory()["export_groups"], 2)


def test_evaluate_all_sends_the_next_best(lab):
    router, a, b, c = lab.star(1, 2, 3, config="rde evaluate all")
    router.reload(router.config + "deny to any community 0:neighbor-as\n")
    a.announce(P, communities=["0:3"])
    b.wait_route(P)
    b.announce(P, path=[2, 7])
    c.wait_route(P, path=[65000, 2, 7])
    b.withdraw(P)
    c.wait_withdrawn(P)


@pytest.mark.parametrize("setting, expected", [
    ("announce all", {P, Q}), ("announce self", {Q}),
    ("announce default-route", {"0.0.0.0/0", "::/0"}), ("announce none", set())
])
def test_the_old_announce_keyword(lab, setting, expected):
    router, a, b = lab.star(1, dict(asn=2, settings="announce all"),
                            config=f"network {Q}", rules="allow from any")
    a.announce(P)
    b.wait_prefixes(P, Q)
    router.reload(router.config.replace("announce all", setting))
    b.wait_prefixes(*expected)


def test_a_reload_sends_only_the_difference(lab):
    router, a, b = lab.star(1, 2)
    a.announce(P, Q)
    b.wait_prefixes(P, Q)
    b.messages.clear()
    original = router.config

    router.reload(original + "holdtime 90\nmatch from any set weight 1\n")
    router.reload(original + f"deny from any prefix {P}\n")
    b.wait_prefixes(Q)
    router.reload(original)
    b.wait_prefixes(P, Q)
    assert [(u.withdrawn, list(u.announced))
            for u in b.received(wire.Update)] == [([P], []), ([], [P])]
    assert a.received(wire.RouteRefresh) == []


def test_new_outbound_rules_never_meet_the_old_inbound_ones(lab):
    rules = "allow from any set community 1:{0}\nallow to any\n" \
        "deny to any community 1:{0}\nallow to any prefix " + LAST + "\n"
    router, a, b = lab.star(1, 2, config="fib-update no",
                            rules=rules.format(1))
    a.announce(*(f"20.{n >> 8}.{n & 255}.0/24" for n in range(50_000)), LAST)
    b.wait_route(LAST)
    router.reload(router.config.replace(rules.format(1), rules.format(2)))
    b.wait_route(LAST, communities=["1:2"])
    assert {prefix for update in b.received(wire.Update)
            for prefix in update.announced} == {LAST}


def test_a_reload_that_changes_transparency_sends_routes_again(lab):
    router, a, b = lab.star(1, 2)
    a.announce(P)
    b.wait_route(P, path=[65000, 1])
    router.reload(router.config + "transparent-as yes\n")
    b.wait_route(P, path=[1])


def test_a_reload_that_lowers_max_prefix(lab):
    router, a = lab.star(1, settings="max-prefix 5")
    a.announce(P, Q)
    wait_equal(lambda: len(router.rib()), 2)
    router.reload(router.config.replace("max-prefix 5", "max-prefix 1"))
    a.expect_notification(6, 1)


def test_a_reload_waits_for_word_of_the_next_hops_that_it_sets(lab):
    router, a, b = lab.star(1, 2, rules=f"""
        allow from any
        allow to any prefix {LAST}
    """)
    a.announce(P, LAST)
    b.wait_route(LAST)
    router.reload(router.config + f"""
        match from any set {{ nexthop 198.18.0.77 community 1:1 }}
        allow to any
        deny to any prefix {P} community 1:1
    """)
    b.wait_route(LAST, communities=["1:1"])
    assert {(prefix, bool(update.withdrawn))
            for update in b.received(wire.Update)
            for prefix in [*update.announced, *update.withdrawn]} == \
        {(LAST, False)}


def test_a_dry_run_leaves_a_further_rib_watching_its_next_hop(lab):
    router, a, b = lab.star(1, dict(asn=2, settings="rib other"),
                            config="rde rib other", rules=f"""
        allow rib other from any
        match rib other from any prefix {P} set nexthop 203.0.113.1
        allow to any
    """)
    a.announce(P, Q)
    b.wait_prefixes(Q)
    assert router.ctl("reload dry-run")["harmless"]
    router.host.ip(f"route add {LAST} via {a.address}")
    b.wait_prefixes(P, Q)
