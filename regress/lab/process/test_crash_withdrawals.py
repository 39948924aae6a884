"""After a crash of the RDE, a neighbor is told only of what it was sent."""

import os
import signal

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.router import BGPCTL
from process.test_crashes import keeps

P, Q, V6, W6 = ("198.51.100.0/24", "10.1.0.0/16", "2001:db8:a00::/48",
                "2001:db8:b00::/48")


def withdrawn(speaker):
    return [p for m in speaker.received(wire.Update) for p in m.withdrawn]


def crash_and_settle(router, *speakers):
    """Returns once each speaker has had all that the recovery sends it."""
    router.crash("rde")
    wait_for(lambda: sum("bgpd prefixes" in os.path.realpath(fd) for fd in
                         os.scandir(f"/proc/{router.process.pid}/fd")) == 1,
             "the parent to close the dead engine's file")
    for speaker in speakers:
        wait_equal(lambda: len(speaker.received(wire.Update)) == router.
                   neighbor(speaker)["stats"]["message"]["sent"]["updates"],
                   True)
        assert not speaker.closed


def star(lab, *speakers, config="", rules=ALLOW_ALL, **more):
    """Asked for their routes, the speakers send others, which are denied.

    That loses the old ones, and keeps the sessions from being reset.
    """
    router, *speakers = lab.star(
        *speakers, config=f"rde selection-deferral 1\n{config}",
        rules=f"{rules}\ndeny from any prefix 10.99.0.0/16 or-longer", **more)
    for speaker in speakers:
        keeps(speaker, *(f"10.99.{n}.0/24" for n in range(4)))
    return router, *speakers


def test_denied_prefixes_are_not_given_away(lab):
    router, source, all_, none, some = star(
        lab, 65001, 65002, dict(asn=65003, settings="export none"), 65004,
        rules=f"{ALLOW_ALL}\ndeny to AS 65004 prefix {{ {Q} {W6} }}")
    source.announce(P, Q, V6, W6)
    all_.wait_prefixes(P, Q, V6, W6)
    some.wait_prefixes(P, V6)
    crash_and_settle(router, source, all_, none, some)
    assert sorted(withdrawn(all_)) == sorted([P, Q, V6, W6])
    assert sorted(withdrawn(some)) == sorted([P, V6])
    assert withdrawn(none) == withdrawn(source) == []


def test_exceptions_within_an_update_group(lab):
    router, source, a, b = star(lab, 65001, 65002, 65003, rules=f"""
        {ALLOW_ALL}
        deny to any community 0:neighbor-as
        deny to any community 0:65000
        allow to any community 65000:neighbor-as
    """)
    source.announce(P, communities=["0:65002"])
    source.announce(Q, communities=["0:65000", "65000:65002"])
    source.announce(V6)
    a.wait_prefixes(Q, V6)
    b.wait_prefixes(P, V6)
    assert router.memory()["export_groups"] == 2
    crash_and_settle(router, source, a, b)
    assert sorted(withdrawn(a)) == sorted([Q, V6])
    assert sorted(withdrawn(b)) == sorted([P, V6])
    assert withdrawn(source) == []


@pytest.mark.parametrize("change", ["reload", "refresh", "new best path"])
def test_the_record_follows_changes(lab, change):
    router, a, b, c = star(lab, 65001, 65002, 65003)
    a.announce(P, Q, path=[65001, 7, 8])
    c.wait_prefixes(P, Q)
    b.wait_prefixes(P, Q)
    expected = {a: [], b: [P, Q], c: [P, Q]}
    if change == "reload":
        router.reload(f"{router.config}\ndeny to AS 65002 prefix {P}")
        b.wait_prefixes(Q)
    elif change == "refresh":
        before = len(b.received(wire.Update))
        b.send(wire.route_refresh(4))
        wait_for(lambda: len(b.received(wire.Update)) > before, "the table")
    else:
        b.announce(P)
        a.wait_prefixes(P)
        b.wait_prefixes(Q)
        expected[a] = [P]
    crash_and_settle(router, a, b, c)
    for speaker, prefixes in expected.items():
        assert sorted(withdrawn(speaker)) == sorted(prefixes)
        assert not speaker.routes


def test_a_withdrawal_that_had_not_left_is_sent_again(lab):
    router, a, b, none = star(lab, 65001, 65002,
                              dict(asn=65003, settings="export none"))
    routes = [f"20.{n >> 8}.{n & 255}.0/24" for n in range(60000)]
    router.bgpctl("network bulk", input="\n".join(routes))
    b.wait_prefixes(*routes)
    a.wait_prefixes(*routes)
    flush = router.host.spawn(BGPCTL, "-s", router.socket, "network", "bulk",
                              "delete",
                              stdin=-1, text=True)
    pids = router.pids
    os.kill(pids["rde"], signal.SIGSTOP)
    flush.stdin.write("\n".join(routes))
    flush.stdin.close()
    wait_for(lambda: "bgpctl" in router.host.run("ss", "-Hxp").stdout
             and router.states(), "the request to be handed over")
    os.kill(pids["session"], signal.SIGSTOP)
    os.kill(pids["rde"], signal.SIGCONT)
    assert flush.wait() == 0
    os.kill(pids["rde"], signal.SIGKILL)
    os.kill(pids["session"], signal.SIGCONT)
    a.wait_prefixes()
    b.wait_prefixes()
    assert withdrawn(none) == []


def test_a_new_session_with_an_old_id_inherits_nothing(lab):
    router, a, b, c = star(
        lab, 65001, 65002, dict(asn=65003, settings="export none"),
        config="rde selection-deferral 100", establish=False)
    a.on_refresh = None
    a.establish().announce(P, Q)
    b.establish().wait_prefixes(P, Q)
    wait_equal(lambda: router.neighbor(a)["stats"]["prefixes"]["received"], 2)
    router.crash("rde", wait=False)
    a.expect(wire.RouteRefresh)
    b.close()
    router.wait_state(b, "Idle")
    wait_equal(lambda: router.memory()["sessions"], 1)
    c.establish()
    keeps(a, P, V6)
    crash_and_settle(router, a, c)
    assert withdrawn(c) == []
