"""The families beyond unicast, and IPv4 routes over IPv6 next hops."""

import pytest

from kit import ALLOW_ALL, tshark, wait_equal, wait_for, wire
from kit.pairing import OUR_AS
from kit.peers import Bird, ExaBgp, GoBgp
from kit.router import neighbor

RD = bytes.fromhex("0000fde800000001")
TARGET = "0002fde800000007"
V4, V6 = wire.packed("10.1.2.0")[:3], wire.packed("2001:db8:a::")[:6]
LABEL, ESI = bytes.fromhex("000641"), bytes(range(10))
SOURCE, GROUP = b"\x20\x0a\0\0\1", b"\x20\xe8\1\1\1"
SOURCE6, GROUP6 = (b"\x80" + wire.packed(a)
                   for a in ("2001:db8::1", "ff3e::1"))
PE = wire.packed("192.0.2.9")


def typed(kind, *fields):
    return wire.capability(kind, b"".join(fields))


S_PMSI = typed(3, RD, SOURCE, GROUP, PE)

# Our name for it, AFI and SAFI, and {NLRI: what bgpctl must show of it}
FAMILIES = {
    "IPv4 multicast": ((1, 2), {b"\x18" + V4: "10.1.2.0/24"}),
    "IPv6 multicast": ((2, 2), {b"\x30" + V6: "2001:db8:a::/48"}),
    "IPv4 labeled": ((1, 4), {b"\x30" + LABEL + V4: "10.1.2.0/24 label 100"}),
    "IPv6 labeled": ((2, 4), {b"\x48" + LABEL + V6: "a::/48 label 100"}),
    "IPv4 vpn": ((1, 128), {
        b"\x70" + LABEL + RD + V4: "rd 65000:1 10.1.2.0/24 label 100"}),
    "IPv6 vpn": ((2, 128), {
        b"\x88" + LABEL + RD + V6: "rd 65000:1 2001:db8:a::/48 label 100"}),
    "IPv4 flowspec": ((1, 133), {
        b"\x08\1\x18" + V4 + b"\3\x81\6": "to 10.1.2.0/24 proto { 6 }"}),
    "IPv6 flowspec": ((2, 133), {
        b"\x0c\1\x30\0" + V6 + b"\5\x81\x50": "a::/48 port { 80 }"}),
    "IPv4 mvpn": ((1, 5), {
        typed(1, RD, PE): "intra-as", typed(2, RD, wire.u32(7)): "inter-as",
        S_PMSI: "s-pmsi", typed(4, S_PMSI, PE): "leaf",
        typed(5, RD, SOURCE, GROUP): "source-active",
        typed(6, RD, wire.u32(7), SOURCE, GROUP): "shared-join",
        typed(7, RD, wire.u32(7), SOURCE, GROUP): "232.1.1.1"}),
    "IPv6 mvpn": ((2, 5), {typed(5, RD, SOURCE6, GROUP6): "ff3e::1"}),
    "VPLS": ((25, 65), {
        b"\0\x11" + RD + b"\0\5\0\1\0\x08" + LABEL: "rd 65000:1"}),
    "EVPN": ((25, 70), {
        typed(1, RD, ESI, wire.u32(3), LABEL): "ethernet-ad",
        typed(2, RD, ESI, wire.u32(3), b"\x30\2\0\0\0\0\1", SOURCE, LABEL):
            "02:00:00:00:00:01",
        typed(3, RD, wire.u32(3), b"\x20", PE): "multicast",
        typed(4, RD, ESI, b"\x20", PE): "segment",
        typed(5, RD, ESI, wire.u32(3), b"\x18", V4, bytes(5), LABEL):
            "10.1.2.0/24"}),
}


def announce(speaker, family, routes, **values):
    afi, safi = family
    hop = wire.packed(speaker.host.address(6 if afi == 2 else 4))
    hops = {128: [bytes(8), hop], 133: []}.get(safi, [hop])
    speaker.send(wire.update(wire.mp_reach(family, hops, routes)
                             + speaker.attributes(nexthop=None, **values)))


def carried(speaker, kind):
    return b"".join(m.attributes[kind].value
                    for m in speaker.received(wire.Update)
                    if kind in m.attributes)


def reflector(lab, name, count=2, **options):
    client = dict(asn=OUR_AS, others=[FAMILIES[name][0]])
    return lab.star(*[client] * count, **options,
                    settings=f"route-reflector\nannounce {name}")


def shown(router, name):
    return [f"{p['prefix']} {p.get('payload', '')}"
            for p in router.rib(name)]


@pytest.mark.parametrize("name", FAMILIES)
def test_reflected_shown_dissected_and_withdrawn(lab, name):
    family, routes = FAMILIES[name]
    router, a, b = reflector(lab, name)
    announce(a, family, b"".join(routes), ext_communities=[TARGET])
    wait_for(lambda: all(r in carried(b, wire.MP_REACH) for r in routes),
             "the same octets at the other client")
    assert len(lines := shown(router, name)) == len(routes)
    for text in routes.values():
        assert any(text in line for line in lines), lines
    assert not router.host.routes()
    first = router.rib(name)[0]["prefix"]
    assert b.address in router.bgpctl("explain route", first,
                                      name.split()[-1]).stdout

    a.send(wire.update(wire.mp_unreach(family, b"".join(routes))))
    wait_for(lambda: len(carried(b, wire.MP_UNREACH)) >= 3 + len(
        b"".join(routes)), "the withdrawals")
    assert not shown(router, name)
    for tree in tshark.dissect_messages(
            wire.message(wire.UPDATE, m.body)
            for m in b.received(wire.Update)):
        assert not tree.malformed


def test_a_label_is_no_part_of_the_key_and_targets_filter(lab):
    name = "IPv4 vpn"
    family, (route,) = FAMILIES[name]
    other_label = route.replace(LABEL, b"\0\x0c\x81")
    other_rd = route.replace(RD, RD[:-1] + b"\2")
    router, a, b, c = reflector(lab, name, 3, rules="""
        allow from any
        allow to any family vpn ext-community rt 65000:7
    """)
    announce(a, family, other_rd)
    announce(a, family, route, ext_communities=[TARGET])
    wait_for(lambda: route in carried(c, wire.MP_REACH), "the first label")
    announce(b, family, other_label, ext_communities=[TARGET], localpref=200)
    wait_for(lambda: other_label in carried(c, wire.MP_REACH), "the better")
    assert other_rd not in carried(c, wire.MP_REACH)
    assert len({p["prefix"] for p in router.rib(name)}) == 2

    b.send(wire.update(wire.mp_unreach(
        family, route.replace(LABEL, b"\x80\0\0"))))
    wait_equal(lambda: carried(c, wire.MP_REACH).count(route), 2)


def test_an_unknown_route_type_is_passed_over_and_a_cut_one_resets(lab):
    family, routes = FAMILIES["EVPN"]
    router, a, b = reflector(lab, "EVPN")
    announce(a, family, typed(99, RD) + b"".join(routes))
    wait_equal(lambda: len(router.rib("EVPN")), len(routes))
    announce(a, family, b"".join(routes)[:-1])
    a.expect_notification(3)


GOBGP = {
    "ipv4-unicast": ("IPv4 unicast", "ipv4", "10.1.0.0/24"),
    "ipv6-unicast": ("IPv6 unicast", "ipv6", "2001:db8:a::/48 nexthop {ip6}"),
    "ipv4-labelled-unicast": ("IPv4 labeled", "ipv4-mpls", "10.2.0.0/24 100"),
    "ipv6-labelled-unicast": ("IPv6 labeled", "ipv6-mpls",
                              "2001:db8:b::/48 101 nexthop {ip6}"),
    "l3vpn-ipv4-unicast": ("IPv4 vpn", "vpnv4",
                           "10.3.0.0/24 label 102 rd 1:1 rt 1:7"),
    "l3vpn-ipv6-unicast": ("IPv6 vpn", "vpnv6", "2001:db8:c::/48 label 103 "
                           "rd 192.0.2.1:1 rt 1:7 nexthop {ip6}"),
    "ipv4-flowspec": ("IPv4 flowspec", "ipv4-flowspec", "match destination "
                      "10.1.0.0/24 protocol tcp tcp-flags =S port >80&<90 "
                      "then discard"),
    "ipv6-flowspec": ("IPv6 flowspec", "ipv6-flowspec", "match destination "
                      "2001:db8:a::/48 label 7 then rate-limit 100"),
    "l2vpn-evpn": ("EVPN", "evpn",
                   "macadv 02:00:00:00:00:01 10.0.0.1 etag 1 label 2 rd 1:1",
                   "multicast 10.0.0.1 etag 1 rd 1:1 pmsi ingress-repl 5 "
                   "10.0.0.1",
                   "a-d esi ARBITRARY 1 etag 1 label 2 rd 1:1",
                   "esi 10.0.0.1 esi MAC 02:00:00:00:00:01 5 rd 1:1",
                   "prefix 10.4.0.0/24 gw 10.0.0.1 etag 1 label 2 rd 1:1"),
}


def gobgp(lab, host, router, families):
    return lab.peer(GoBgp, host, f"""
        [global.config]
        as = {OUR_AS}
        router-id = "{host.ip4}"
        [[neighbors]]
        [neighbors.config]
        neighbor-address = "{router.ip4}"
        peer-as = {OUR_AS}
        [neighbors.transport.config]
        passive-mode = true
    """ + "".join(f"""
        [[neighbors.afi-safis]]
        [neighbors.afi-safis.config]
        afi-safi-name = "{name}"
    """ for name in families))


def serve(lab, center, clients, names, extra=""):
    return lab.router(center, f"AS {OUR_AS}\nconnect-retry 1\n" + "".join(
        neighbor(host.ip4, OUR_AS, "route-reflector",
                 *(f"announce {name}" for name in names))
        for host in clients) + ALLOW_ALL + extra)


def test_gobgp_clients_exchange_all_that_they_speak(lab):
    center, *hosts = lab.hosts(3)
    a, b = (gobgp(lab, host, center, GOBGP) for host in hosts)
    router = serve(lab, center, hosts, [row[0] for row in GOBGP.values()])
    router.wait_states([host.ip4 for host in hosts])
    for _, family, *routes in GOBGP.values():
        for route in routes:
            a.ask(f"global rib -a {family} add "
                  + route.format(ip6=a.host.ip6))
        assert len(sent := a.table(family)) == len(routes)
        wait_equal(lambda: {k: v[0]["nlri"]
                            for k, v in b.table(family).items()},
                   {k: v[0]["nlri"] for k, v in sent.items()})
    for _, family, *routes in GOBGP.values():
        a.ask(f"global rib -a {family} del all")
        wait_equal(lambda: b.table(family), {})
    assert router.neighbor(b.host.ip4)["sessions"]["dropped"] == 0


def test_exabgp_clients_exchange_vpls_and_multicast(lab):
    """ExaBGP 4.2 reads multicast routes, but cannot be told to send one."""
    center, *hosts = lab.hosts(4)
    router = serve(lab, center, hosts, ["VPLS", "IPv4 multicast"],
                   "passive\n")
    source = lab.speaker(hosts[2], OUR_AS, remote=center.ip4, others=[(1, 2)])
    announce(source.establish(), (1, 2), wire.nlri("10.5.0.0/16"))
    heard = lab.folder / "heard"
    for host, script in zip(hosts, (f"""
            echo announce vpls endpoint 5 base 10702 offset 1 size 8 \\
                rd 192.0.2.1:123 next-hop {hosts[0].ip4}
            cat 3>&1 >/dev/null""", f"cat 3>&1 >{heard}")):
        program = lab.folder / host.ip4
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        lab.peer(ExaBgp, host, f"""
            process api {{ run {program}; encoder json; }}
            neighbor {center.ip4} {{
                router-id {host.ip4}; local-address {host.ip4};
                local-as {OUR_AS}; peer-as {OUR_AS};
                family {{ l2vpn vpls; ipv4 multicast; }}
                api {{ processes [ api ]; receive {{ parsed; update; }} }}
            }}
        """.replace(";", ";\n").replace("{", "{\n").replace("}", "\n}\n"))
    for text in '"base": 10702', '"endpoint": 5', "10.5.0.0/16":
        wait_for(lambda: heard.exists() and text in heard.read_text(), text)
    assert "rd 192.0.2.1:123" in shown(router, "VPLS")[0]


def test_ipv4_routes_over_ipv6_next_hops_with_bird(lab):
    router, speaker = lab.star(65001, config="connect-retry 1")
    far = lab.lans[0].attach(lab.host()).host
    bird = lab.peer(Bird, far, f"""
        protocol static {{ ipv4; route 203.0.113.0/24 blackhole; }}
        protocol bgp {{
            local {far.ip6} as 65002; neighbor {router.host.ip6} as {OUR_AS};
            passive;
            ipv4 {{ import all; export all; extended next hop; }};
        }}
    """)
    router.reload(router.config + neighbor(
        far.ip6, 65002, "announce IPv4 unicast", "announce IPv6 none",
        "announce extended nexthop enforce"))
    speaker.announce("198.51.100.0/24")
    speaker.wait_route("203.0.113.0/24", nexthop=router.host.ip4)
    wait_for(lambda: far.ip6 in router.host.run(
        "ip", "route", "get", "203.0.113.1", check=False).stdout, "the route")
    wait_for(lambda: "198.51.100.0/24" in bird.paths(), "ours at BIRD")
    assert "via" in bird.ask("show route 198.51.100.0/24")


def test_an_ipv6_next_hop_is_not_reflected_as_our_own(lab):
    offer = wire.capability(wire.CAP_EXTENDED_NEXTHOP, b"\0\1\0\1\0\2")
    able = dict(asn=OUR_AS, extra_capabilities=[offer])
    _, a, b, plain = lab.star(able, able, OUR_AS, settings="""
        route-reflector
        announce extended nexthop yes
    """)
    a.send(wire.update(wire.mp_reach(4, [a.host.ip6], wire.nlri("10.0.0.0/8"))
                       + a.attributes(nexthop=None)))
    b.wait_route("10.0.0.0/8", nexthop=a.host.ip6)
    a.announce("198.51.100.0/24")
    plain.wait_prefixes("198.51.100.0/24")
