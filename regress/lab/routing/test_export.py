"""Export groups: neighbors that come late, lag, ask again, or differ."""

import random
import threading

import pytest

from kit import holds, wait_equal, wait_for, wire
from kit.router import resident_kb

P, Q = "192.0.2.0/24", "198.51.100.0/24"
NO_KERNEL = "fib-update no"


def table(count):
    return [f"{20 + (n >> 16)}.{n >> 8 & 255}.{n & 255}.0/24"
            for n in range(count)]


def bulky(speaker, prefixes, tag):
    """UPDATEs of about a kilobyte each, no two with the same attributes."""
    padding = wire.attribute(200, bytes(1000))
    return b"".join(
        wire.update(speaker.attributes(path=[speaker.asn, tag, n + 1],
                                       extra=padding), wire.nlri(prefix))
        for n, prefix in enumerate(prefixes))


def sent_count(router, speaker):
    return router.neighbor(speaker)["stats"]["prefixes"]["sent"]


def test_a_latecomer_is_sent_full_messages_and_joins_the_group(lab):
    router, a, b = lab.star(1, 2, config=NO_KERNEL, establish=False)
    prefixes = table(6000)
    a.establish().send(b"".join(
        wire.update(a.attributes(path=[1, 10 + n % 3]), wire.nlri(prefix))
        for n, prefix in enumerate(prefixes)))
    wait_equal(lambda: router.memory()["paths"], len(prefixes))

    b.establish().wait_prefixes(*prefixes)
    assert len(b.received(wire.Update)) <= 3 * 4  # two each, and yields
    wait_equal(lambda: router.memory()["export_groups"], 2)  # one a family


def test_a_refresh_is_sent_to_that_neighbor_alone(lab):
    router, a, b, c = lab.star(1, 2, 3)
    a.announce(P)
    b.wait_route(P)
    c.wait_route(P)
    b.routes.clear()
    b.send(wire.route_refresh(4))
    b.wait_route(P)
    a.announce(Q)
    c.wait_route(Q)
    assert len(c.received(wire.Update)) == 2
    wait_equal(lambda: sent_count(router, b), 2)
    wait_equal(lambda: router.memory()["export_groups"], 2)


def test_the_new_source_of_a_route_has_the_old_one_withdrawn(lab):
    _, a, b, c = lab.star(1, 2, 3)
    a.announce(P, path=[1, 7])
    b.wait_route(P)
    b.announce(P)
    b.wait_withdrawn(P)
    a.wait_route(P, path=[65000, 2])
    b.withdraw(P)
    a.wait_withdrawn(P)
    b.wait_route(P, path=[65000, 1, 7])
    c.wait_route(P, path=[65000, 1, 7])
    assert not any(update.withdrawn for update in c.received(wire.Update))


def test_a_change_that_a_neighbor_cannot_see_is_not_sent(lab):
    _, a, external, internal = lab.star(1, 2, 65000)
    a.announce(P, med=1)
    external.wait_route(P)
    a.announce(P, med=2)
    internal.wait_route(P, med=2)
    a.announce(Q)
    external.wait_route(Q)
    assert len(external.received(wire.Update)) == 2


def test_a_neighbor_that_does_not_read_falls_behind_alone(lab):
    router, a, quick, slow = lab.star(1, 2, 3, config=NO_KERNEL)
    prefixes = table(5000)
    slow.reading = False
    for tag in range(10, 22):
        a.send(bulky(a, prefixes, tag))
        quick.wait_route(prefixes[-1], path=[65000, 1, tag, len(prefixes)])
        quick.messages.clear()
    assert router.memory()["export_groups"] == 3
    assert router.neighbor(slow)["stats"]["update"]["sent"]["updates"] < \
        6 * len(prefixes)

    a.withdraw(*prefixes[:100])
    slow.reading = True
    expected = {prefix: [65000, 1, 21, n + 1]
                for n, prefix in enumerate(prefixes) if n >= 100}
    wait_equal(lambda: {p: r.path for p, r in slow.routes.copy().items()},
               expected)
    wait_equal(lambda: router.memory()["export_groups"], 2)
    wait_equal(lambda: sent_count(router, slow), len(expected))


def test_losing_a_large_table_drops_no_other_session(lab):
    router, feed, brisk = lab.star(1, dict(asn=2, holdtime=3), rules=f"""
        allow from any
        allow to any prefix {P}
    """)
    feed.announce(*table(300_000), P)
    brisk.wait_route(P)
    feed.close()
    brisk.wait_withdrawn(P)
    wait_equal(lambda: router.memory()["paths"], 0)
    holds(lambda: not brisk.closed, 4)
    assert router.states()[brisk.address] == "Established"


def test_routes_that_flap_faster_than_the_filters_run_fill_no_queue(lab):
    slow_rules = "".join(f"match from any community 7:{n} set weight +1\n"
                         for n in range(200))
    router, a, b, c = lab.star(1, dict(asn=2, holdtime=3), 3, config=NO_KERNEL,
                               rules=slow_rules + f"""
        allow from any
        allow to any prefix {{ {P} {Q} }}
    """)
    prefixes = table(500)
    flap = b"".join(
        wire.update(a.attributes(communities=[f"1:{n}"],
                                 extra=wire.attribute(200, bytes(1000))),
                    wire.nlri(prefix))
        for n, prefix in enumerate(prefixes)) + wire.withdrawals(prefixes)
    a.send(flap * 10)
    before = resident_kb(router.pids["session"])

    flood = threading.Thread(target=a.send, args=(flap * 200,))
    flood.start()
    b.announce(Q)
    c.wait_route(Q)
    flood.join()
    grown = resident_kb(router.pids["session"]) - before
    a.announce(P)
    b.wait_route(P)
    assert grown * 1024 < len(flap) * 200 / 4


def test_nothing_is_left_when_the_routes_are_gone(lab):
    router, a, b = lab.star(1, 2, rules="""
        allow from any set community 1:1
        allow to any set community 2:2
        deny to any community 0:neighbor-as
    """)
    empty = router.memory()
    for n, prefix in enumerate(table(300)):
        a.announce(prefix, path=[1, n + 1], communities=[f"0:{n % 3}"],
                   nexthop=f"198.18.0.{100 + n % 50}")
    wait_equal(lambda: len(b.routes), 200)
    a.withdraw(*table(300))
    wait_equal(router.memory, empty)


def test_max_prefix_out(lab):
    _, a, b, c = lab.star(1, dict(asn=2, settings="max-prefix 2 out"), 3)
    a.announce(P, Q)
    b.wait_prefixes(P, Q)
    a.announce("10.0.0.0/8")
    b.expect_notification(6, 1, bytes.fromhex("00010100000002"))
    assert set(b.routes) == {P, Q}
    c.wait_route("10.0.0.0/8")


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_route_server_agrees_with_a_model(lab, seed):
    """Random routes, sessions, refreshes and reloads; then every view."""
    rules = """
        allow from any
        allow to any set community 9:{tag}
        deny to any community 0:neighbor-as
        match to any community 1:neighbor-as set prepend-neighbor 1
    """
    router, *members = lab.star(
        *range(1, 7), rules=rules.format(tag=0),
        config="transparent-as yes\nrde route-age ignore\nidle-hold 1")
    rng, prefixes, tag = random.Random(seed), table(40), 0
    offered = {member: {} for member in members}

    def due(member):
        view = {}
        for prefix in prefixes:
            paths = [(len(routes[prefix][0]), source.asn, *routes[prefix])
                     for source, routes in offered.items() if prefix in routes]
            if not paths:
                continue
            _, asn, path, communities = min(paths)
            if asn != member.asn and f"0:{member.asn}" not in communities:
                view[prefix] = ([asn] * (f"1:{member.asn}" in communities)
                                + path, [*communities, f"9:{tag}"])
        return view

    for step in range(600):
        member, dice = rng.choice(members), rng.random()
        some = rng.sample(prefixes, rng.randint(1, 6))
        if dice < 0.6:
            route = ([member.asn] * rng.randint(1, 3), sorted(
                {f"{rng.randint(0, 1)}:{rng.randint(1, 8)}"
                 for _ in range(rng.randint(0, 3))}))
            member.announce(*some, path=route[0], communities=route[1])
            offered[member].update(dict.fromkeys(some, route))
        elif dice < 0.94:
            member.withdraw(*some)
            for prefix in some:
                offered[member].pop(prefix, None)
        elif dice < 0.97:
            member.send(wire.route_refresh(4))
        elif dice < 0.985:
            router.reload(router.config.replace(f"9:{tag}", f"9:{tag + 1}"))
            tag += 1
        else:
            router.ctl(f"neighbor {member.address} clear")
            member.wait_closed()
            member.establish()
            offered[member] = {}
        for member in members if step % 100 == 99 else ():
            wait_equal(lambda: {p: (r.path, r.communities) for p, r
                                in member.routes.copy().items()}, due(member))
            wait_equal(lambda: sent_count(router, member), len(due(member)))
    wait_for(lambda: router.memory()["export_groups"] == 2, "groups to merge")
