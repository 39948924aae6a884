"""Further RIBs, and the kernel tables that they fill."""

import signal

from kit import wait_equal, wait_for, wire
from kernel.test_kernel import LATER, V4, V6, frozen, objects, style, via

__all__ = ["style"]

RIBS = "rde rib red rtable 7\nrde rib blue rtable 8\n"
RULES = """
    allow from any
    allow rib red from any
    allow rib blue from any
    allow to any
    deny rib red from AS 65001
    deny rib blue from AS 65002
    """


def gateways(router, table):
    return {prefix: route.get("gateway") for prefix, route
            in router.host.routes(table=table).items()}


def wait_tables(router, tables):
    """The kernel's tables have just these routes; those not named, none."""
    names = "main", 7, 8, 9
    wait_equal(lambda: {name: gateways(router, name) for name in names},
               {name: tables.get(name, {}) for name in names})


def filled(lab):
    """The Loc-RIB and blue prefer the first speaker; red has the second."""
    router, a, b = lab.star(65001, 65002, config=RIBS, rules=RULES)
    a.announce(V4, V6)
    b.announce(V4, V6, path=[65002, 1])
    tables = {"main": via(a), 7: via(b), 8: via(a)}
    wait_tables(router, tables)
    return router, a, b, tables


def test_every_table_is_looked_after(lab, style):
    router, a, b, tables = filled(lab)
    host, link = router.host, router.host.interfaces[0]

    host.ip(f"route del {V4} table 7", f"route del {V6} table 8")
    wait_tables(router, tables)
    host.ip(f"route replace {V4} via 198.18.0.9 proto bgp metric 48 table 8")
    wait_tables(router, tables)
    with frozen(router):
        link.down()
        link.up()
        link.wait_running()
    wait_tables(router, tables)

    host.ip(f"route prepend {V4} via 198.18.0.9 metric 48 table 7")
    theirs = host.routes(protocol="boot", table=7)
    a.withdraw(V4, V6)
    wait_tables(router, {"main": via(b), 7: via(b)})
    assert router.stop() == 0
    wait_tables(router, {})
    assert objects(host) == []
    assert host.routes(protocol="boot", table=7) == theirs != {}
    assert "refuses" not in router.log


def test_a_crash_is_cleaned_up_after_in_every_table(lab, style):
    router, a, b, tables = filled(lab)
    router.stop(signal.SIGKILL)
    wait_tables(router, tables)
    router.start()
    wait_tables(router, {})
    wait_equal(lambda: objects(router.host), [])


def test_reloads_move_the_tables(lab):
    router, a, b, tables = filled(lab)
    plain, first, second = router.config, via(a), via(b)

    def reload(red, blue, more=""):
        router.reload(plain.replace(
            RIBS, f"{more}\nrde rib red {red}\nrde rib blue {blue}\n"))

    reload("rtable 8", "rtable 7")
    wait_tables(router, {"main": first, 8: second, 7: first})
    reload("rtable 9", "")
    wait_tables(router, {"main": first, 9: second})
    reload("rtable 7", "", "rtable 9")
    wait_tables(router, {9: first, 7: second})
    reload("rtable 9", "", "rtable 7")
    wait_tables(router, {7: first, 9: second})
    reload("rtable 0", "rtable 8", "rtable 9")
    wait_tables(router, {9: first, "main": second, 8: first})
    reload("rtable 7", "rtable 8", "fib-priority 20")
    wait_tables(router, tables)
    wait_equal(lambda: router.host.routes(table=8).get(V4, {}).get("metric"),
               20)
    reload("rtable 7", "rtable 9", "fib-update no")
    wait_tables(router, {})
    wait_equal(lambda: objects(router.host), [])
    router.reload(plain)
    wait_tables(router, tables)
    assert "cannot" not in router.log and "refuses" not in router.log


def test_tables_are_shown_and_coupled_one_by_one(lab):
    router, a, b, tables = filled(lab)
    shown = router.ctl("show fib table 7")["fib"]
    assert {r["prefix"]: r["nexthop"] for r in shown} == via(b)
    for command in "show fib table 9", "fib table 9 couple":
        refusal = router.bgpctl(command, check=False)
        assert refusal.returncode != 0
        assert "no RIB fills table 9" in refusal.stderr

    before = router.host.routes()
    router.bgpctl("fib table 8 decouple")
    router.reload()
    wait_tables(router, {**tables, 8: {}})
    assert router.host.routes() == before
    lines = router.bgpctl("show tables").stdout.splitlines()
    assert ["blue" in line for line in lines if "decoupled" in line] == [True]

    router.bgpctl("fib decouple")
    router.bgpctl("fib table 8 couple")
    wait_tables(router, {**tables, "main": {}})


def test_a_table_without_fib_update_waits_to_be_coupled(lab):
    router, a, b, tables = filled(lab)
    updated = router.config
    idle = updated.replace("rtable 7", "rtable 7 fib-update no")
    router.reload(idle)
    wait_tables(router, {**tables, 7: {}})

    router.bgpctl("fib table 7 couple")
    router.reload()
    wait_tables(router, tables)
    router.bgpctl("fib table 7 decouple")
    wait_tables(router, {**tables, 7: {}})

    router.reload("fib-update no\n" + idle)
    wait_tables(router, {})
    router.reload(idle)
    wait_tables(router, {**tables, 7: {}})
    router.reload(updated)
    wait_tables(router, tables)


def test_a_neighbor_is_sent_its_rib(lab):
    router, a, b, c = lab.star(
        65001, 65002, dict(asn=65003, settings="rib red"),
        config="rde rib red\nrde rib blue", rules=RULES)
    both = "192.0.2.0/24"
    source = "deny rib blue from AS 65002"
    router.reload(router.config.replace(source, f"{source} prefix {V4}"))
    a.announce(V4, LATER)
    b.announce(V4, both, path=[65002, 1])
    c.wait_prefixes(V4, both)
    c.wait_route(V4, path=[65000, 65002, 1])

    seen = len(c.received(wire.Update))
    router.reload(router.config.replace("rib red\n}", "rib blue\n}"))
    c.wait_prefixes(V4, both, LATER)
    c.wait_route(V4, path=[65000, 65001])
    a.announce(V6)
    c.wait_route(V6)
    updates = c.received(wire.Update)[seen:]
    assert sorted(p for u in updates for p in u.announced) == sorted(
        [V4, LATER, V6])
    assert not any(u.withdrawn for u in updates) and not c.closed


def test_a_rib_sets_its_own_next_hop(lab):
    router, a = lab.star(65001, config=RIBS, rules=f"""
        allow from any
        allow rib red from any
        match rib red from any prefix {V4} set nexthop 192.0.2.1
        allow rib blue from any set nexthop blackhole
        """)
    a.announce(V4, LATER)
    tables = {"main": {V4: a.address, LATER: a.address},
              7: {LATER: a.address}, 8: {V4: None, LATER: None}}
    wait_tables(router, tables)

    # Only the main table has a say in where a next hop is.
    router.host.ip("route add 192.0.2.0/25 via 198.18.0.8 table 7",
                   "route add 192.0.2.0/24 via 198.18.0.9")
    wait_tables(router, {**tables, 7: {V4: "198.18.0.9", LATER: a.address}})
    router.host.ip("route del 192.0.2.0/24")
    wait_tables(router, tables)


def test_show_rib_table(lab):
    router, a, b = lab.star(65001, 65002, rules=RULES + f"""
        deny from any prefix {LATER}
        """, config="rde rib red\nrde rib blue no evaluate")
    a.announce(LATER, V4)
    b.announce(V4, path=[65002, 1])

    def shown(selector=""):
        return sorted((p["prefix"], p["aspath"], p.get("best", False))
                      for p in router.rib(selector))

    loc_rib = [(V4, "65001", True), (V4, "65002 1", False)]
    wait_equal(shown, loc_rib)
    assert shown("table Loc-RIB") == loc_rib
    assert shown("table red") == [(V4, "65002 1", True)]
    assert shown("table blue") == [(V4, "65001", False),
                                   (LATER, "65001", False)]
    assert router.bgpctl("show rib table green", check=False).returncode != 0

    router.reload("rde rib Loc-RIB include filtered\n" + router.config)
    assert shown() == [*loc_rib, (LATER, "65001", False)]
    wait_for(lambda: list(router.host.routes()) == [V4], "one kernel route")
