"""`fib-protocol`: the number on our routes, and changing it."""

import json
import signal

import pytest

from kit import wait_equal, wait_for
from kernel.test_kernel import (V4, V6, catch_up, objects,  # noqa: F401
                                style, via)

HOLE4, HOLE6, GONE = "192.0.2.0/24", "2001:db8:dead::/48", "10.9.0.0/16"
HOLES = (f"network {HOLE4} set nexthop blackhole\n"
         f"network {HOLE6} set nexthop reject\n")


def protocols(host):
    """The numbers on all routes with our metric, and on all objects."""
    def numbers(*words):
        text = host.run("ip", "-N", "-json", *words).stdout
        return [int(item["protocol"]) for item in json.loads(text)
                if item.get("metric", 48) == 48 and "protocol" in item
                and int(item["protocol"]) > 4]
    return (sorted(numbers("-4", "route") + numbers("-6", "route")),
            set(numbers("nexthop")))


def wait_protocol(router, number, routes, with_objects=True):
    wait_equal(lambda: protocols(router.host),
               ([number] * routes, {number} if with_objects else set()))


def changed(router, old, new):
    return router.config.replace(f"fib-protocol {old}", f"fib-protocol {new}")


def test_a_reload_changes_it(lab, style):  # noqa: F811
    router, a = lab.star(65001, config=HOLES + "fib-protocol 186")
    a.announce(V4, V6)
    wait_protocol(router, 186, 4, style == "objects")
    for old, new in (186, 200), (200, 201), (201, 186):
        router.reload(changed(router, old, new))
        wait_protocol(router, new, 4, style == "objects")
        assert router.host.gateways(protocol=new) == {
            **via(a), HOLE4: None, HOLE6: None}
    assert "another program" not in router.log
    assert router.stop() == 0
    assert protocols(router.host) == ([], set())
    assert not list(router.folder.glob("*.ownership*"))


def test_a_change_adds_the_new_route_before_it_deletes_the_old(lab):
    router, a = lab.star(65001, config="fib-protocol 186")
    events = lab.folder / "events"
    with open(events, "w") as out:
        router.host.spawn("ip", "-N", "monitor", "route", stdout=out)
    wait_for(lambda: catch_up(router, a) or events.read_text(), "the monitor")
    a.announce(V4, V6)
    wait_protocol(router, 186, 2)
    router.reload(changed(router, 186, 200))
    for prefix in V4, V6:
        wait_equal(lambda: [
            (line.startswith("Deleted"), "proto 200" in line)
            for line in events.read_text().splitlines() if prefix in line],
            [(False, False), (False, True), (True, False)])


@pytest.mark.parametrize("old, new, how, has_file", [
    (186, 200, signal.SIGUSR2, True),
    (186, 200, signal.SIGUSR2, False),  # as after an older version
    (200, 200, signal.SIGUSR2, True),
    (200, 186, signal.SIGUSR2, True),
    (200, 201, signal.SIGKILL, True)])
def test_the_next_run_takes_over_what_the_last_left(lab, old, new, how,
                                                    has_file):
    router, a = lab.star(65001, config=f"{HOLES}fib-protocol {old}\n"
                                       "rde selection-deferral 1")
    a.announce(V4, V6, GONE)
    wait_protocol(router, old, 5)
    router.stop(how)
    a.wait_closed()
    assert protocols(router.host) == ([old] * 5, {old})
    if not has_file:
        next(router.folder.glob("*.ownership")).unlink()
    router.configure(changed(router, old, new))
    router.start()
    a.establish()
    a.announce(V4, V6)
    wait_protocol(router, new, 4)
    assert GONE not in router.host.routes(protocol=new)


def test_routes_of_another_protocol_are_left_alone(lab):
    router, a = lab.star(65001, config="fib-protocol 200", establish=False)
    router.stop()
    router.host.ip(f"route add {GONE} via {a.address} proto bgp metric 48")
    router.start()
    a.establish()
    a.announce(V4)
    wait_for(lambda: V4 in router.host.routes(protocol=200), "our route")
    assert router.stop() == 0
    assert list(router.host.routes()) == [GONE]


def test_the_kernels_own_numbers_are_refused(lab):
    router, _ = lab.star(65001, establish=False)
    done = router.reload(router.config + "fib-protocol 4\n", check=False)
    assert done.returncode != 0 and "255" in done.stdout + done.stderr
