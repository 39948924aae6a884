"""Work that skips most of the table must still reach all that it concerns."""

import socket

import pytest

from kit import wait_equal, wait_for, wire

TABLE = [f"10.{n // 256}.{n % 256}.0/24" for n in range(3000)]
SCATTERED = TABLE[::700] + TABLE[-1:]
P = TABLE[0]


def best_sources(router):
    return {prefix: path["neighbor"]["remote_addr"]
            for prefix, path in router.best().items()}


def test_every_route_follows_its_next_hop_each_time(lab):
    router, full, few = lab.star(65000, 65000)
    hop = "203.0.113.1"
    route = f"{hop}/32 via {few.address}"
    full.announce(*TABLE)
    before = dict.fromkeys(TABLE, full.address)
    wait_equal(lambda: best_sources(router), before)
    few.announce(*SCATTERED, nexthop=hop, localpref=200)
    wait_equal(lambda: router.neighbor(few)["stats"]["prefixes"]["received"],
               len(SCATTERED))
    for _ in range(3):
        router.host.ip(f"route add {route}")
        wait_equal(lambda: best_sources(router),
                   before | dict.fromkeys(SCATTERED, few.address))
        router.host.ip(f"route del {route}")
        wait_equal(lambda: best_sources(router), before)


def test_every_route_of_a_small_neighbor_goes_with_it(lab):
    router, full, few = lab.star(65001, 65002)
    full.announce(*TABLE)
    few.wait_prefixes(*TABLE)
    few.announce(*TABLE[1000:1010])
    few.withdraw(*TABLE[1000:1010])
    few.announce(*reversed(SCATTERED))
    wait_equal(lambda: router.memory()["paths"], len(TABLE) + len(SCATTERED))
    few.close()
    wait_equal(lambda: router.memory()["paths"], len(TABLE))


def test_a_slow_reader_gets_end_of_rib_under_steady_churn(lab):
    restart = [wire.capability(wire.CAP_RESTART, wire.u16(120))]
    router, a, slow = lab.star(
        65001, dict(asn=65002, families=(4,), extra_capabilities=restart),
        establish=False)
    ballast = wire.attribute(99, bytes(3800), 0xc0)

    def change_all(number):
        a.send(b"".join(a.announcements(p, path=[65001, 1 + n, 1 + number],
                                        extra=ballast)
                        for n, p in enumerate(TABLE)))
        wait_for(lambda: [path for path in router.rib(TABLE[-1])
                          if path["aspath"].endswith(f" {1 + number}")],
                 "the last change")

    def before_end_of_rib():
        """The prefixes announced before End-of-RIB, or None."""
        prefixes = set()
        for update in slow.received(wire.Update):
            if not update.announced and not update.withdrawn:
                return prefixes
            prefixes.update(update.announced)

    a.establish()
    change_all(0)
    slow.read_limit = 1000
    sock = slow.bound_socket()
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    slow.open_tcp(sock=sock).handshake()
    for number in range(1, 12):
        change_all(number)
        slow.read_limit += 2 << 20
        wait_for(lambda: slow.octets_read >= slow.read_limit, "more to read")
        if before_end_of_rib() is not None:
            break
    assert before_end_of_rib() == set(TABLE)


def test_a_source_that_becomes_a_client_is_reflected(lab):
    """Only the source's options change, but another neighbor's routes do."""
    router, source, plain, _ = lab.star(
        dict(asn=65000, settings="descr source"), 65000,
        dict(asn=65000, settings="route-reflector"))
    before = router.config
    source.announce(P)
    wait_for(router.rib, "the route")
    router.reload(before.replace("descr source", "route-reflector"))
    plain.wait_route(P)
    router.reload(before)
    plain.wait_withdrawn(P)


@pytest.mark.parametrize("rule", ["from", "to"])
@pytest.mark.parametrize("match, template, others, ours", [
    ("prefix-set s", "prefix-set s {{ {} }}", "11/8", P),
    ("source-as as-set s", "as-set s {{ {} }}", "7", "65001"),
    ("origin-set s", f"origin-set s {{{{ {P} source-as {{}} }}}}", 7, 65001),
    ("ovs valid", f"roa-set {{{{ {P} source-as {{}} }}}}", 7, 65001),
])
def test_a_rule_follows_the_contents_of_its_set(lab, rule, match, template,
                                                others, ours):
    before, after = template.format(others), template.format(ours)
    router, a, b = lab.star(
        65001, 65002, config=before,
        rules=f"allow from any\nallow to any\ndeny {rule} any {match}\n")
    a.announce(P)
    b.wait_route(P)
    router.reload(router.config.replace(before, after))
    b.wait_withdrawn(P)

    # Now the set moves to another index, and gets its old contents back.
    router.reload(router.config.replace(
        after, f"as-set unused {{ 1 }}\n{before}"))
    b.wait_route(P)


def test_a_new_description_exports_nothing_again(lab):
    router, a, b = lab.star(65001, dict(asn=65002, settings="descr old"))
    b.reading = False
    ballast = wire.attribute(99, bytes(3800), 0xc0)
    a.send(b"".join(a.announcements(p, path=[65001, 1 + n], extra=ballast)
                    for n, p in enumerate(TABLE)))
    wait_equal(lambda: router.memory()["paths"], len(TABLE))

    def waiting():
        """The prefixes that export has still to look at for `b`."""
        return max(sample["value"]
                   for sample in router.ctl("show metrics")["metrics"]
                   if sample["name"] == "bgpd_peer_export_queue_prefixes")

    wait_for(lambda: 0 < waiting() < len(TABLE), "a backlog")
    router.reload(router.config.replace("descr old", "descr new"))
    a.announce("192.0.2.0/24")
    wait_equal(lambda: router.memory()["paths"], len(TABLE) + 1)
    assert waiting() < len(TABLE)
    b.reading = True
    b.wait_prefixes(*TABLE, "192.0.2.0/24")
