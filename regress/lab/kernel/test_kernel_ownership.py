"""A run removes what the last one left where the file no longer points."""

import json
import signal

import pytest

from kit import wait_equal, wait_for, wire
from kernel.test_firewall import members, pytestmark as needs_nft
from kernel.test_kernel import V4, V6, objects, style  # noqa: F401
from session.test_restart import able
from kernel.test_vpn import add_vrfs

RIB = "rde rib red rtable %d\nallow rib red from any\n"


def places(host):
    """The prefix, table and metric of each route with one of our protocols."""
    return {(route["dst"], int(route.get("table", 254)), route["metric"])
            for family in ("-4", "-6")
            for route in json.loads(host.run(
                "ip", family, "-N", "-json", "route", "show", "table",
                "all").stdout)
            if route.get("protocol") in ("186", "200")}


def both(*where):
    return {(prefix, *place) for prefix in (V4, V6) for place in where}


def ownership(router):
    return next(router.folder.glob("*.ownership"))


def first_run(lab, config, how=signal.SIGUSR2):
    router, a = lab.star(able(65001), config=config)
    a.announce(V4, V6)
    count = 4 if "rde rib" in config else 2
    wait_equal(lambda: len(places(router.host)), count)
    if "pftable" in config:
        wait_equal(lambda: members(router.host), {V4, V6})
    router.stop(how)
    a.wait_closed()
    return router, a


def next_run(router, a, old, new):
    router.configure(router.config.replace(old, new))
    router.start()
    a.establish()
    a.announce(V4, V6)
    wait_equal(lambda: len(router.rib()), 2)


@pytest.mark.parametrize("old, new, where", [
    ("fib-priority 48\n", "fib-priority 60\n", [(254, 60)]),
    ("fib-protocol 200\nrtable 7\n", "fib-priority 30\n", [(254, 30)]),
    ("rtable 0\n", "rtable 7\n", [(7, 48)]),
    (RIB % 7, RIB % 8, [(254, 48), (8, 48)]),
    (RIB % 7, "", [(254, 48)])])
@pytest.mark.parametrize("how", [signal.SIGUSR2, signal.SIGKILL])
def test_the_former_routes_and_objects_go(lab, old, new, where, how):
    router, a = first_run(lab, old, how)
    before = places(router.host)
    next_run(router, a, old, new)
    if how == signal.SIGUSR2:
        assert places(router.host) == before
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: places(router.host), both(*where))
    wait_equal(lambda: len(objects(router.host)), 2)  # one for each family
    wait_equal(lambda: ownership(router).read_text().count("routes"),
               len(where))
    assert router.stop() == 0
    assert not places(router.host) and not objects(router.host)
    assert not list(router.folder.glob("*.ownership*"))


def test_the_new_routes_are_in_first(lab, style):  # noqa: F811
    router, a = first_run(lab, "fib-priority 48\n")
    events = lab.folder / "events"
    with open(events, "w") as out:
        router.host.spawn("ip", "monitor", "route", stdout=out)
    other = f"192.0.2.0/24 via {a.address} metric 48"
    router.host.ip(f"route add {other}")

    def is_monitored():
        router.host.ip(f"route del {other}", f"route add {other}")
        return events.read_text()

    wait_for(is_monitored, "the monitor")
    next_run(router, a, "fib-priority 48", "fib-priority 60")
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: [(line.startswith("Deleted"), "metric 60" in line)
                        for line in events.read_text().splitlines()
                        if "proto bgp" in line],
               [(False, True)] * 2 + [(True, False)] * 2)
    assert "192.0.2.0/24" in router.host.routes("boot")


def test_the_former_routes_are_not_redistributed(lab):
    router, a = first_run(lab, "fib-protocol 200\n")
    next_run(router, a, "fib-protocol 200",
             "fib-priority 60\nnetwork inet static\nnetwork inet6 static")
    router.host.ip(f"route add 192.0.2.0/24 via {a.address}")
    wait_for(lambda: "192.0.2.0/24" in router.bgpctl("show rib").stdout, "it")
    assert len(router.rib()) == 3


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_run_that_ends_in_its_deferral_passes_the_work_on(lab, how):
    router, a = first_run(lab, "fib-priority 48\n")
    next_run(router, a, "fib-priority 48", "fib-priority 60")
    router.stop(how)
    a.wait_closed()
    next_run(router, a, "fib-priority 60", "fib-priority 70")
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: places(router.host), both((254, 70)))
    wait_equal(lambda: len(objects(router.host)), 2)


@pytest.mark.parametrize("text", [
    b"", b"\0\xff\n", b"bgpd ownership 2\nroutes 254 48\n",
    b"bgpd ownership 1\nroutes 254 48\nroutes 7\n",
    b"bgpd ownership 1\nroutes 254 48"])
def test_a_damaged_file_is_ignored_with_a_warning(lab, text):
    router, a = first_run(lab, "fib-priority 48\n")
    ownership(router).write_bytes(text)
    next_run(router, a, "fib-priority 48", "fib-priority 60")
    router.wait_log("ownership is ignored: it is damaged")
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: places(router.host), both((254, 48), (254, 60)))
    assert "routes 254 48" not in ownership(router).read_text()


@needs_nft
def test_a_former_pftable_is_emptied(lab):
    router, a = first_run(lab, "match from any set pftable bad\n")
    next_run(router, a, "pftable bad", "pftable worse")
    assert members(router.host) == {V4, V6}
    a.send(wire.end_of_rib(4, 6))
    wait_equal(lambda: (members(router.host), members(router.host, "worse")),
               (set(), {V4, V6}))
    wait_for(lambda: "bad" not in ownership(router).read_text(), "the file")


def test_the_label_of_a_former_vpn_goes(lab):
    router, = lab.star()
    add_vrfs(router.host, red=10)
    plain = router.config

    def labels():
        return router.host.run("ip", "-M", "route").stdout

    router.reload(plain + "vpn red on red {\nrd 1:1\nlabel 300\n}\n")
    wait_for(labels, "the label")
    router.stop(signal.SIGKILL)
    assert "300" in labels()
    router.configure(plain)
    router.start()
    wait_equal(labels, "")
