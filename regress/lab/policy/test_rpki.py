"""RPKI caches (RFC 8210), origin validation, and ASPA verification."""

import json
import socket
import struct

import pytest

from kit import wait_equal, wait_for, wire
from kit.peers import StayRtr
from kit.wait import TIMEOUT

P, INSIDE, Q, V6 = ("198.51.100.0/24", "198.51.100.0/25", "10.1.0.0/16",
                    "2001:db8:a00::/48")
RULES = """
    allow from any
    allow to any
    deny from any ovs invalid
    deny from any avs invalid
    match to any ovs valid set community 1:1
"""


def export(*roas, aspas=None):
    rows = [{"customer_asid": customer, "providers": providers}
            for customer, providers in (aspas or {}).items()]
    return json.dumps({
        "metadata": {"buildtime": "2026-01-01T00:00:00Z"},
        "roas": [{"prefix": prefix, "maxLength": longest, "asn": asn}
                 for prefix, longest, asn in roas],
        "aspas": rows, "provider_authorizations": {"ipv4": rows, "ipv6": []}})


def states(router, key):
    return {path["prefix"]: path[key] for path in router.rib("in")}


def caches(router):
    return router.ctl("show rtr").get("rtrs", [])


def with_stayrtr(lab, data, *flags, settings=""):
    router, a, b = lab.star(dict(asn=65001, settings="role provider"), 65002,
                            rules=RULES)
    cache = lab.daemon(StayRtr, b.host, data).start(*flags)
    router.reload(router.config + f"rtr {b.address} {{ {settings} }}\n")
    return router, a, b, cache


@pytest.mark.parametrize("version", [0, 1, 2])
def test_routes_follow_stayrtr(lab, version):
    router, a, b, cache = with_stayrtr(
        lab, export((P, 24, 65001), ("2001:db8::/32", 48, 7)),
        "-protocol", str(version))
    a.announce(P, INSIDE, Q, V6)
    wait_equal(lambda: states(router, "ovs"), {
        P: "valid", INSIDE: "invalid", Q: "not-found", V6: "invalid"})
    b.wait_prefixes(P, Q)
    b.wait_route(P, communities=["1:1"])
    wait_equal(lambda: [(c["state"], c.get("version"), c["num_IPv4"])
                        for c in caches(router)],
               [("established", version, 1)])
    assert "1 IPv4 and 1 IPv6" in router.bgpctl("show rtr").stdout

    cache.configure(export((P, 25, 65001), ("10.0.0.0/8", 16, 65001)))
    b.wait_prefixes(P, INSIDE, Q, V6)
    b.wait_route(Q, communities=["1:1"])
    router.reload(router.config[:router.config.index("rtr ")])
    b.wait_route(Q, communities=[])
    wait_equal(lambda: router.memory()["rpki_records"], 0)


def test_aspa_from_stayrtr(lab):
    roa = V6, 48, 1
    router, a, b, cache = with_stayrtr(lab, export(roa, aspas={7: [65001]}),
                                       settings="min-version 2")
    a.announce(P, path=[65001, 7])
    a.announce(Q, path=[65001, 8, 7])
    wait_equal(lambda: states(router, "avs"), {P: "valid", Q: "invalid"})
    b.wait_prefixes(P)
    cache.configure(export(roa, aspas={7: [8, 9]}))
    wait_equal(lambda: states(router, "avs"), {P: "invalid", Q: "unknown"})
    b.wait_prefixes(Q)
    assert [p["prefix"] for p in router.rib("in avs unknown")] == [Q]
    cache.configure(export(roa))
    b.wait_prefixes(P, Q)


def test_a_lost_cache_counts_until_it_expires(lab):
    router, a, b, cache = with_stayrtr(
        lab, export((P, 24, 7)), "-rtr.refresh", "1", "-rtr.retry", "1",
        "-rtr.expire", "8")
    a.announce(P, Q)
    wait_equal(lambda: states(router, "ovs").get(P), "invalid")
    cache.stop()
    wait_for(lambda: "last_error" in caches(router)[0], "the loss")
    assert states(router, "ovs")[P] == "invalid"
    b.wait_prefixes(P, Q)
    router.wait_log("has expired")
    cache.start()
    b.wait_prefixes(Q)
    assert router.neighbor(a)["sessions"]["dropped"] == 0


# Our role, a path, and its state. 1 buys from 2, which buys from 3; 9 from 4.
PATHS = [
    ("provider", [3, 2, 2, 1], "valid"), ("provider", [3, 1], "invalid"),
    ("provider", [3, 5], "unknown"), ("peer", [3], "valid"),
    ("peer", [3, 9, 4, 2, 1], "invalid"), ("rs-client", [2, 1], "valid"),
    ("rs", [2, 1], "invalid"), ("rs", [3, {1, 2}], "invalid"),
    ("customer", [3, 2, 1], "valid"), ("customer", [3, 1], "valid"),
    ("customer", [3, 9, 1], "invalid"), ("customer", [3, 5, 6], "unknown"),
    ("none", [3, 1], "unknown"),
]


def test_the_verification_procedures(lab):
    roles = list(dict.fromkeys(role for role, _, _ in PATHS))
    router, *speakers = lab.star(
        *(dict(asn=3, settings=f"role {role}") for role in roles), config="""
        enforce neighbor-as no
        reject as-set no
        aspa-set {
            customer-as 1 provider-as { 2 }
            customer-as 2 provider-as { 3, 8 inet6 }
            customer-as 3 provider-as { 0 }
            customer-as 9 provider-as { 4 }
            customer-as 5 expires 1 provider-as { 3 }
        }
    """, rules=RULES)
    expected = {}
    for number, (role, path, state) in enumerate(PATHS):
        speakers[roles.index(role)].announce(f"10.{number}.0.0/16", path=path)
        expected[f"10.{number}.0.0/16"] = state
    wait_equal(lambda: states(router, "avs"), expected)
    assert {p["prefix"] for p in router.rib("filtered")} == {
        prefix for prefix, state in expected.items() if state == "invalid"}


def test_a_large_aspa_set_reaches_the_rde_whole(lab):
    customers = range(100000, 110000)
    aspas = "".join(f"customer-as {n} provider-as {{ 3, 3, {n + 50000} }}\n"
                    for n in reversed(customers))
    router, a = lab.star(dict(asn=3, settings="role provider"),
                         config=f"aspa-set {{\n{aspas}}}\n", rules=RULES)
    first, last = customers[0], customers[-1]
    paths = [([3, first], "valid"), ([3, last], "valid"),
             ([3, first, last], "invalid"), ([3, last + 1], "unknown"),
             ([3, first - 1], "unknown")]
    for number, (path, _) in enumerate(paths):
        a.announce(f"10.{number}.0.0/16", path=path)
    wait_equal(lambda: states(router, "avs"),
               {f"10.{number}.0.0/16": state
                for number, (_, state) in enumerate(paths)})
    assert router.memory()["prefix_set_entries"] == 2 * len(customers)


def pdu(kind, field=0, body=b"", version=2):
    return struct.pack("!BBHI", version, kind, field, 8 + len(body)) + body


def roa(prefix, asn, announces=True, longest=None):
    address, length = prefix.split("/")
    return pdu(4, 0, bytes([announces, int(length), longest or int(length), 0])
               + wire.packed(address) + wire.u32(asn))


def answer(*records, serial=1):
    return pdu(3, 5) + b"".join(records) + pdu(
        7, 5, struct.pack("!4I", serial, 3600, 600, 7200))


class Script:
    """A cache that says only what the test gives it."""

    def __init__(self, host, port=323):
        with host.entered():
            self.listener = socket.create_server((host.ip4, port))
        self.listener.settimeout(TIMEOUT)

    def accept(self):
        self.socket, _ = self.listener.accept()
        self.socket.settimeout(TIMEOUT)
        self.stream = self.socket.makefile("rb")
        assert self.read() == (2, 0)
        return self.socket

    def read(self):
        """The type and the second field of the next PDU."""
        _, kind, field, size = struct.unpack("!BBHI", self.stream.read(8))
        self.stream.read(size - 8)
        return kind, field


@pytest.mark.parametrize("fault, code", [
    (roa(P, 7), 7), (roa(Q, 9, announces=False), 6),
    (roa(Q, 9, longest=8), 0), (pdu(99), 5), (pdu(8, version=1), 8),
    (pdu(4, 0, b"x"), 0), (b"\2\4\0\0\xff\0\0\0", 0),
    (pdu(11, 256, wire.u32(1)), 9), (pdu(3, 5), 0)], ids=range(9))
def test_a_faulty_batch_changes_nothing(lab, fault, code):
    router, a = lab.star(65001, rules=RULES)
    cache = Script(a.host)
    router.reload(router.config + f"rtr {a.address}\n")
    a.announce(P, Q)
    cache.accept().sendall(answer(roa(P, 7)))
    before = {P: "invalid", Q: "not-found"}
    wait_equal(lambda: states(router, "ovs"), before)

    cache.socket.sendall(pdu(0, 5, wire.u32(2)))
    assert cache.read() == (1, 5)
    cache.socket.sendall(answer(roa(Q, 8), fault, serial=2))
    assert cache.read() == (10, code)
    assert states(router, "ovs") == before
    cache.accept().sendall(answer(roa(Q, 65001)))
    wait_equal(lambda: states(router, "ovs"), {P: "not-found", Q: "valid"})


def test_caches_add_up_and_many_records_share_a_subject(lab):
    router, a = lab.star(dict(asn=65001, settings="role peer"), rules=RULES,
                         config=f"roa-set {{ {Q} source-as 65001 }}")
    first, second = Script(a.host), Script(a.host, 8282)
    router.reload(router.config + f"rtr {a.address}\n"
                  f"rtr {a.address} {{ port 8282 }}\n")
    a.announce(P, Q)
    a.announce(V6, path=[65001, 7])
    first.accept().sendall(answer(
        *(roa(P, asn) for asn in range(60000, 70000)), roa(Q, 1),
        pdu(11, 256, b"".join(map(wire.u32, (7, 5, 65001))))))
    second.accept().sendall(answer(roa(P, 1)))
    wait_equal(lambda: [c["num_IPv4"] for c in caches(router)], [10001, 1])
    assert states(router, "ovs") == {P: "valid", Q: "valid", V6: "not-found"}
    assert states(router, "avs")[V6] == "valid"

    first.socket.sendall(pdu(0, 5, wire.u32(2)))
    assert first.read() == (1, 5)
    first.socket.sendall(pdu(8))
    assert first.read() == (2, 0)
    first.socket.sendall(answer(serial=2))
    wait_equal(lambda: states(router, "ovs")[P], "invalid")
    assert states(router, "avs")[V6] == "unknown"
    wait_equal(lambda: router.memory()["rpki_records"], 1)
