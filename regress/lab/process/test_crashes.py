"""The death of a child costs no session that can be kept, and no route."""

import os
import signal

import pytest

from kit import holds, wait_equal, wait_for, wire
from kit.network import family_of
from kit.pairing import THEIR_ROUTES, pair
from kit.peers import Bird, Frr
from routing.test_add_path import listener
from routing.test_families import FAMILIES, announce, carried, reflector
from session.test_restart import able
from policy.test_rpki import export, states, with_stayrtr

P, Q, R, V6 = ("198.51.100.0/24", "10.1.0.0/16", "10.2.0.0/16",
               "2001:db8:a00::/48")


def keeps(speaker, *prefixes):
    """It will answer a route refresh with these."""
    speaker.on_refresh = lambda family: speaker.announce(
        *(p for p in prefixes if family_of(p) == family))


def objects(router):
    return {p: route.get("nhid") for p, route in router.host.routes().items()}


def test_a_new_rde_leaves_what_is_right_and_takes_back_the_rest(lab):
    router, a, b = lab.star(65001, 65002, config=f"network {R}\n"
                            "rde selection-deferral 3\nnetwork inet static")
    router.host.ip(f"route add 10.9.0.0/16 via {a.address}")
    router.bgpctl("network add 10.7.0.0/16 med 7")
    router.bgpctl("network add 10.8.0.0/16")
    router.bgpctl("network delete 10.8.0.0/16")
    a.announce(P, Q, V6)
    ours = R, "10.7.0.0/16", "10.9.0.0/16"
    b.wait_prefixes(P, Q, V6, *ours)
    wait_equal(lambda: set(objects(router)), {P, Q, V6})
    before = objects(router)
    router.configure("not what is running")

    keeps(a, P, V6)
    router.crash("rde")
    b.wait_prefixes(P, V6, *ours)
    del before[Q]
    wait_equal(lambda: objects(router), before)
    assert b.routes["10.7.0.0/16"].med == 7
    assert not any({P, V6, *ours} & set(m.withdrawn)
                   for m in b.received(wire.Update))
    assert router.neighbor(a)["sessions"]["dropped"] == 0
    wait_equal(lambda: router.memory()["prefixes"], 5)


def test_a_crash_during_recovery_forgets_no_stale_route(lab):
    router, a, b = lab.star(65001, 65002)
    a.announce(P, Q)
    b.wait_prefixes(P, Q)
    wait_equal(lambda: router.neighbor(a)["stats"]["prefixes"]["received"], 2)
    router.crash("rde", wait=False)
    a.expect(wire.RouteRefresh)
    holds(lambda: set(router.host.gateways()) == {P, Q}, 0.3)
    keeps(a, P)
    router.crash("rde")
    b.wait_prefixes(P)


def test_sessions_that_cannot_be_refreshed_are_reset(lab):
    enhanced = listener("all\nannounce enhanced refresh yes")
    enhanced["extra_capabilities"] = [*enhanced["extra_capabilities"],
                                      wire.capability(70)]
    router, old, numbered, marked = lab.star(
        dict(asn=65001, refresh=False), listener("all"), enhanced)
    router.crash("rde")
    old.expect_notification(6, 4)
    numbered.expect_notification(6, 4)
    wait_equal(lambda: [m.subtype for m in marked.received(wire.RouteRefresh)],
               [0, 1, 2])


@pytest.mark.parametrize("name", FAMILIES)
def test_stale_routes_of_every_family_are_withdrawn(lab, name):
    family, routes = FAMILIES[name]
    router, a, b = reflector(lab, name, config="rde selection-deferral 1")
    announce(a, family, b"".join(routes))
    wait_for(lambda: all(r in carried(b, wire.MP_REACH) for r in routes), "it")
    router.crash("rde")
    wait_for(lambda: len(carried(b, wire.MP_UNREACH)) >= 3 + len(
        b"".join(routes)), "the withdrawals")


@pytest.mark.parametrize("kind", [Bird, Frr])
def test_other_daemons_notice_nothing(lab, kind):
    router, speaker, peer = pair(lab, kind)
    speaker.announce(P, Q)
    speaker.wait_prefixes(*THEIR_ROUTES)
    wait_equal(lambda: set(peer.paths()), {P, Q})
    keeps(speaker, P)
    router.crash("rde")
    wait_equal(lambda: set(peer.paths()), {P})
    assert set(speaker.routes) == set(THEIR_ROUTES)
    assert router.neighbor(peer.address)["sessions"]["dropped"] == 0


def test_a_neighbor_that_ignores_the_refresh_is_reset(lab):
    router, a = lab.star(65001, config="rde selection-deferral 1")
    a.announce(P)
    wait_for(lambda: router.neighbor(a)["stats"]["prefixes"]["received"], "it")
    router.crash("rde")
    a.expect_notification(6, 4)


def test_rpki_data_is_back_before_any_route_is_sent(lab):
    router, a, b, _ = with_stayrtr(lab, export((P, 24, 7)))
    wait_for(lambda: "synchronized" in router.log, "the data")
    a.announce(P, Q)
    b.wait_prefixes(Q)
    keeps(a, P, Q)
    router.crash("rde")
    assert states(router, "ovs")[P] == "invalid"
    a.announce(R)
    b.wait_prefixes(Q, R)
    assert not any(P in m.announced for m in b.received(wire.Update))


def test_a_new_session_engine_is_a_graceful_restart(lab):
    journal = lab.folder / "journal"
    router, a = lab.star(able(65001), config=f"dump updates in {journal}")
    a.announce(P, Q)
    wait_equal(lambda: set(router.host.gateways()), {P, Q})
    router.crash("session", wait=False)
    a.wait_closed()
    assert not a.received(wire.Notification)
    assert a.establish().received_open.capability(64)[0] & 0x80
    a.announce(P, R)
    holds(lambda: set(router.host.gateways()) == {P, Q}, 0.5)
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: set(router.host.gateways()), {P, R})
    wait_for(lambda: wire.nlri(P, R) in journal.read_bytes(), "the journal")


def test_a_crash_of_the_rde_does_not_cut_a_restart_short(lab):
    router, a = lab.star(able(65001))
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    for count, child in enumerate(("session", "rde"), 1):
        router.crash(child, wait=False)
        wait_for(lambda: router.log.count("running again") == count, "it")
    holds(router.host.gateways, 1)


def test_a_reload_on_probation_outlasts_a_crash(lab):
    router, a = lab.star(65001, config=f"network {P}")
    router.configure(router.config.replace(P, Q))
    router.bgpctl("reload confirm 3")
    a.wait_prefixes(Q)
    router.crash("rde")
    a.wait_prefixes(P)


def test_a_reload_that_a_crash_interrupts_is_carried_out(lab):
    router, a = lab.star(65001, config=f"network {P}")
    a.wait_prefixes(P)
    os.kill(router.pids["rde"], signal.SIGSTOP)
    router.configure(router.config.replace(P, Q))
    router.process.send_signal(signal.SIGHUP)
    router.wait_log("reloading")
    router.crash("rde")
    a.wait_prefixes(Q)
    router.wait_log("reload done")


@pytest.mark.parametrize("setting, kept", [
    ("", False), ("graceful-restart always", True)])
def test_repeated_crashes_back_off_and_then_stop(lab, setting, kept):
    router, a = lab.star(able(65001), config=setting)
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    wait_for(lambda: router.neighbor(a)["stats"]["prefixes"]["received"], "it")
    for count in range(1, 7):
        wait_for(lambda: router.log.count("running again") == count - 1, "it")
        router.crash("rde", wait=False)
    assert router.wait_exit() == 1
    assert "again in 800 ms" in router.log
    assert "giving up after 6 crashes in a row" in router.log
    a.wait_closed()
    assert bool(router.host.gateways()) == kept
    assert bool(a.received(wire.Notification)) != kept
