"""Labeled and VPN routes with more than one label (RFC 3107, RFC 8277)."""

import os

import pytest

from kit import wait_equal, wait_for, wire
from kit.peers import ExaBgp
from routing.test_families import (FAMILIES, RD, announce, carried, gobgp,
                                   reflector, serve, shown)

# Our name, GoBGP's two, its route with {} for the labels, and how we show it
GOBGP = [
    ("IPv4 labeled", "ipv4-labelled-unicast", "ipv4-mpls",
     "10.2.0.0/24 {}", "10.2.0.0/24"),
    ("IPv4 labeled", "ipv4-labelled-unicast", "ipv4-mpls",
     "10.0.0.0/8 {}", "10.0.0.0/8"),
    ("IPv6 labeled", "ipv6-labelled-unicast", "ipv6-mpls",
     "2001:db8:b::/48 {} nexthop {ip6}", "2001:db8:b::/48"),
]


def stack(*labels):
    return b"".join((label << 4 | (n == len(labels))).to_bytes(3, "big")
                    for n, label in enumerate(labels, 1))


def nlri(name, fields, prefix):
    length, *octets = wire.nlri(prefix)
    lead = fields + (RD if "vpn" in name else b"")
    return bytes([8 * len(lead) + length]) + lead + bytes(octets)


def text(name, prefix, labels):
    return f"{'rd 65000:1 ' if 'vpn' in name else ''}{prefix} label {labels}"


def test_gobgp_announces_and_withdraws_stacks(lab):
    """Its command line takes a stack for labeled routes, but not for VPNs."""
    center, host = lab.hosts(2)
    peer = gobgp(lab, host, center, {row[1] for row in GOBGP})
    router = serve(lab, center, [host], {row[0] for row in GOBGP})
    router.wait_state(host.ip4)
    for name, _, family, route, prefix in GOBGP:
        for labels in "100/200", "100/200/300":
            words = route.format(labels, ip6=host.ip6)
            peer.ask(f"global rib -a {family} add {words}")
            wait_equal(lambda: shown(router, name),
                       [f"{prefix} label {labels}"])
        peer.ask(f"global rib -a {family} del {words}")
        wait_equal(lambda: shown(router, name), [])
    assert router.neighbor(host.ip4)["sessions"]["dropped"] == 0


def test_exabgp_announces_and_withdraws_a_stack_in_a_vpn(lab):
    center, host = lab.hosts(2)
    router = serve(lab, center, [host], ["IPv4 vpn"], "passive\n")
    route = f"route 10.3.0.0/24 rd 1:1 next-hop {host.ip4} label [ 100 200 ]"
    os.mkfifo(cue := lab.folder / "cue")
    program = lab.folder / "program"
    program.write_text(f"""#!/bin/sh
        echo 'announce {route}'
        read line <{cue}
        echo 'withdraw {route}'
        cat 3>&1 >/dev/null
    """)
    program.chmod(0o755)
    lab.peer(ExaBgp, host, f"""
        process api {{ run {program}; encoder json; }}
        neighbor {center.ip4} {{
            router-id {host.ip4}; local-address {host.ip4};
            local-as 65000; peer-as 65000;
            family {{ ipv4 mpls-vpn; }}
            api {{ processes [ api ]; }}
        }}
    """.replace(";", ";\n").replace("{", "{\n").replace("}", "\n}\n"))
    wait_equal(lambda: shown(router, "IPv4 vpn"),
               ["rd 1:1 10.3.0.0/24 label 100/200"])
    cue.write_text("\n")
    wait_equal(lambda: shown(router, "IPv4 vpn"), [])
    assert router.neighbor(host.ip4)["sessions"]["dropped"] == 0


PREFIXES = [("IPv4 labeled", "10.0.0.0/8"), ("IPv4 labeled", "10.1.1.0/24"),
            ("IPv6 labeled", "2001:db8:a::/48"), ("IPv4 vpn", "10.0.0.0/8"),
            ("IPv4 vpn", "10.1.1.0/24"), ("IPv6 vpn", "2001:db8:a::/48")]


@pytest.mark.parametrize("name, prefix", PREFIXES[:4])
def test_every_form_of_withdrawal(lab, name, prefix):
    family, _ = FAMILIES[name]
    router, a = reflector(lab, name, 1)
    for labels in (100,), (100, 200), (0, 5, 6):
        for fields in (stack(*labels), b"\x80\0\0", b"\x12\x34\x50",
                       stack(7, 8)):
            announce(a, family, nlri(name, stack(*labels), prefix))
            wait_equal(lambda: shown(router, name),
                       [text(name, prefix, "/".join(map(str, labels)))])
            a.send(wire.update(wire.mp_unreach(
                family, nlri(name, fields, prefix))))
            wait_equal(lambda: shown(router, name), [])


@pytest.mark.parametrize("name, prefix", [
    ("IPv4 labeled", "10.1.2.0/24"), ("IPv4 labeled", "10.1.3.0/24"),
    ("IPv6 labeled", "2001:db8:a::/48"), ("IPv4 vpn", "10.1.1.0/24")])
def test_one_label_without_the_bottom_bit_is_still_read(lab, name, prefix):
    family, _ = FAMILIES[name]
    router, a = reflector(lab, name, 1)
    announce(a, family, nlri(name, b"\0\x06\x40", prefix))
    wait_equal(lambda: shown(router, name), [text(name, prefix, 100)])


@pytest.mark.parametrize("name, prefix", PREFIXES[1::2])
def test_a_stack_is_not_passed_on(lab, name, prefix):
    """RFC 8277 section 3.2.1: the earlier route is withdrawn instead."""
    family, _ = FAMILIES[name]
    router, a, b = reflector(lab, name)
    single = nlri(name, stack(100), prefix)
    announce(a, family, single)
    wait_for(lambda: single in carried(b, wire.MP_REACH), "one label")
    sent = carried(b, wire.MP_REACH)
    announce(a, family, nlri(name, stack(100, 200), prefix))
    wait_for(lambda: nlri(name, b"\x80\0\0", prefix)
             in carried(b, wire.MP_UNREACH), "the withdrawal")
    assert carried(b, wire.MP_REACH) == sent
    assert "stack of labels" in router.bgpctl(
        "explain route", router.rib(name)[0]["prefix"]).stdout
    router.wait_log("neither advertised nor installed")

    # RFC 7606: a faulty UPDATE withdraws the routes that it announces.
    announce(a, family, nlri(name, stack(0, 200), prefix), origin=9)
    wait_equal(lambda: shown(router, name), [])


def test_a_stack_without_a_bottom_resets_the_session(lab):
    name = "IPv4 labeled"
    _, a = reflector(lab, name, 1)
    announce(a, FAMILIES[name][0],
             nlri(name, b"\0\x06\x40" * 2, "10.2.0.0/24"))
    a.expect_notification(3)
