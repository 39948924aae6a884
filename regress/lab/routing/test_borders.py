"""What becomes of a route at the edge of the AS, on its way in and out."""

import subprocess

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.peers import Frr
from kit.router import BGPD, neighbor

P, Q, P6 = "192.0.2.0/24", "203.0.113.0/24", "2001:db8:a::/48"
BOTH = P, P6
TARGET, BANDWIDTH = "0002fde800000001", "4004fde84e6e6b28"
VALID, INVALID = "4300000000000000", "4300000000000002"
COST = "4301800100000005"


def reasons(router, which):
    return {p["prefix"]: p["lost_at"] for p in router.rib(which)}


@pytest.mark.parametrize("ours", [65000, 64999])
def test_either_of_our_ases_is_a_loop_under_local_as(lab, ours):
    router, a, b = lab.star(dict(asn=65001, settings="local-as 64999"), 65002,
                            config="enforce local-as yes")
    a.announce(*BOTH, path=[65001, ours, 64500])
    a.announce(Q)
    b.wait_prefixes(Q)
    assert reasons(router, "disqualified") == dict.fromkeys(BOTH, "loop")

    router.reload(router.config.replace("local-as yes", "local-as no"))
    for prefix in BOTH:
        b.wait_route(prefix, path=[65000, 65001, ours, 64500])


def test_a_neighbor_in_the_global_as_is_no_loop_under_local_as(lab):
    router, b = lab.star(65002)
    host = lab.lans[0].attach(lab.host()).host
    router.reload(router.config + neighbor(host.ip4, 65000, "passive",
                                           "local-as 64999"))
    a = lab.speaker(host, 65000, remote=router.host.ip4, families=(4,))
    a.establish().announce(P, path=[65000, 7], localpref=None)
    b.wait_route(P, path=[65000, 65000, 7])


def test_a_route_server_passes_on_non_transitive_communities(lab):
    member = "transparent-as yes"
    router, a, b, outsider = lab.star(
        dict(asn=65001, settings=member), dict(asn=65002, settings=member), 3)
    a.announce(*BOTH, ext_communities=[TARGET, BANDWIDTH, INVALID, COST])
    outsider.announce(Q, ext_communities=[TARGET, BANDWIDTH])
    for prefix in BOTH:
        b.wait_route(prefix, ext_communities=[TARGET, BANDWIDTH, COST])
        outsider.wait_route(prefix, ext_communities=[TARGET])
    b.wait_route(Q, ext_communities=[TARGET])

    # A server that heeds cost communities takes none from its clients.
    original = router.config
    router.reload("rde cost-community yes\n" + original)
    b.wait_route(P, ext_communities=[TARGET, BANDWIDTH])

    router.reload(original.replace(member, "", 1))
    b.wait_route(P, ext_communities=[TARGET])
    router.reload(original)
    b.wait_route(P, ext_communities=[TARGET, BANDWIDTH, COST])


@pytest.mark.parametrize("transparent, passed", [("no", []),
                                                 ("yes", [BANDWIDTH])])
def test_what_an_outbound_rule_adds_is_sent(lab, transparent, passed):
    """The rules still see what the route had, which is then dropped."""
    router, inside, b = lab.star(
        65000, 65002, config=f"transparent-as {transparent}",
        rules=ALLOW_ALL + """
        match to ebgp community 1:1 set ext-community ovs valid
        match to ebgp ext-community ovs invalid set med 7
    """)
    inside.announce(*BOTH, communities=["1:1"],
                    ext_communities=[TARGET, BANDWIDTH, INVALID])
    for prefix in BOTH:
        b.wait_route(prefix, med=7, ext_communities=[TARGET, *passed, VALID])
    inside.announce(Q, ext_communities=[VALID])
    b.wait_route(Q, ext_communities=[])
    inside.announce(Q, ext_communities=[VALID], communities=["1:1"])
    b.wait_route(Q, ext_communities=[VALID])
    assert "ovs valid" in router.bgpctl("explain", P, "to", b.address).stdout
    assert router.ctl("explain", P, "to", b.address)["neighbors"][0]["sent"]


def test_as_override_out_rewrites_only_what_that_neighbor_is_sent(lab):
    site = "as-override out"
    router, a, b, c, reflector = lab.star(
        dict(asn=65001, settings=site), dict(asn=65001, settings=site),
        dict(asn=65002, settings=site, as4=False), 65000)
    a.announce(*BOTH, path=[65001, 65002, 65001, 7])
    for prefix in BOTH:
        b.wait_route(prefix, path=[65000, 65000, 65002, 65000, 7])
        c.wait_route(prefix, path=[65000, 65001, 65000, 65001, 7])
        reflector.wait_route(prefix, path=[65001, 65002, 65001, 7])
    assert not a.routes
    told, = router.ctl("explain", P, "to", b.address)["neighbors"]
    assert told["sent"] and told["aspath"] == "65000 65000 65002 65000 7"

    router.configure(router.config.replace(site, ""))
    forecast = router.bgpctl("reload dry-run").stdout
    assert b.address in forecast and reflector.address not in forecast
    router.reload()
    b.wait_route(P, path=[65000, 65001, 65002, 65001, 7])
    assert router.neighbor(b)["sessions"]["dropped"] == 0


def test_frr_at_a_second_site_takes_an_overridden_path(lab):
    router, a = lab.star(65001, config="connect-retry 1")
    far = lab.lans[0].attach(lab.host()).host
    frr = lab.peer(Frr, far, f"""
        router bgp 65001
         no bgp ebgp-requires-policy
         neighbor {router.host.ip4} remote-as 65000
         neighbor {router.host.ip4} passive
    """)
    router.reload(router.config + neighbor(far.ip4, 65001, "as-override out"))
    a.announce(P)
    wait_equal(frr.paths, {P: [65000, 65000]})


def test_a_mapped_next_hop_gives_way_to_the_link_local_one(lab):
    router, a, b = lab.star(65001, 65002)
    a.announce(P6, nexthop=f"::ffff:{a.host.ip4}",
               link_local=a.host.link_local)
    wait_equal(router.host.gateways, {P6: a.host.link_local})
    b.wait_route(P6, nexthop=router.host.ip6)


def test_frr_sends_a_mapped_next_hop_over_ipv4(lab):
    """FRR 8.4 does so if the mapped address is its link's only global one."""
    center, far = lab.hosts(2)
    far.ip(f"address del {far.ip6}/64 dev eth0",
           f"address add ::ffff:{far.ip4}/128 dev eth0 nodad")
    lab.peer(Frr, far, f"""
        router bgp 65001
         no bgp ebgp-requires-policy
         no bgp network import-check
         coalesce-time 0
         neighbor {center.ip4} remote-as 65000
         neighbor {center.ip4} passive
         address-family ipv6 unicast
          network {P6}
          neighbor {center.ip4} activate
    """)
    router = lab.router(center, "AS 65000\nconnect-retry 1\n" + neighbor(
        far.ip4, 65001, "announce IPv6 unicast", "log messages") + ALLOW_ALL)
    router.wait_log(f"nexthop ::ffff:{far.ip4}, link_local fe80")
    wait_equal(center.gateways, {P6: far.link_local})


@pytest.mark.parametrize("through", ["gateway", "link"])
@pytest.mark.parametrize("family, prefix", [(4, P), (6, P6)])
def test_a_third_party_that_we_reach_over_another_link(lab, family, prefix,
                                                       through):
    router, a, b, member, insisting, inside = lab.star(
        65001, 65002, dict(asn=65003, settings="transparent-as yes"),
        dict(asn=65004, settings="set nexthop no-modify"), 65000)
    near, far = lab.link(router.host, lab.host())
    third, ours = a.host.address(family), router.host.address(family)
    detour = f"{third} dev {near.name}" if through == "link" else (
        f"{third} via {far.ip4 if family == 4 else far.ip6}")
    bystander = Q if family == 4 else "2001:db8:b::/48"

    inside.announce(prefix, nexthop=third, path=[7])
    inside.announce(bystander)
    b.wait_route(prefix, nexthop=third)
    b.wait_route(bystander)
    before = len(b.received(wire.Update))
    router.host.ip(f"route add {detour}")
    b.wait_route(prefix, nexthop=ours)
    told, = router.ctl("explain", prefix, "to", b.address)["neighbors"]
    assert (told["sent"], told["nexthop"]) == (True, ours)
    assert len(b.received(wire.Update)) == before + 1

    inside.announce(prefix, nexthop=third, path=[8])
    b.wait_route(prefix, nexthop=ours, path=[65000, 8])
    member.wait_route(prefix, nexthop=third, path=[8])
    insisting.wait_route(prefix, nexthop=third, path=[65000, 8])
    router.host.ip(f"route del {detour}")
    b.wait_route(prefix, nexthop=third)


def test_only_what_the_rules_denied_is_filtered(lab):
    loop, leak, stranger, denied = (f"10.{n}.0.0/16" for n in range(4))
    router, a = lab.star(
        dict(asn=65001, settings="role provider"),
        config="rde rib side\nrde rib Loc-RIB include filtered",
        rules=f"""allow rib {{ Loc-RIB side }} from any
                  deny rib {{ Loc-RIB side }} from any prefix {denied}""")
    a.announce(loop, path=[65001, 65000])
    a.announce(leak, extra=wire.attribute(35, wire.u32(9), 0xc0))
    a.announce(stranger, path=[7])
    a.announce(denied, P)
    wait_for(lambda: P in router.best(), "the last route")
    refused = {loop: "loop", leak: "route leak",
               stranger: "enforce neighbor-as"}
    for table in "", "table side ":
        assert reasons(router, table + "filtered") == {denied: "filter"}
        assert reasons(router, table + "disqualified") == refused
    assert {p["prefix"] for p in router.rib()} == {denied, P}
    assert [p["prefix"] for p in router.rib("in") if p.get("filtered")] == [
        denied]
    listing = router.bgpctl("show rib disqualified").stdout
    for prefix, reason in refused.items():
        assert f" ({reason})\n" in listing
        path, = router.ctl("explain", prefix)["paths"]
        assert path["lost_at"] == reason and not path.get("filtered")
    wait_equal(lambda: router.neighbor(a)["stats"]["prefixes"]["accepted"], 1)


@pytest.mark.parametrize("value, printed", [("out", "out"), ("true", "yes")])
def test_as_override_in_yaml(tmp_path, value, printed):
    (path := tmp_path / "bgpd.yaml").write_text(
        "AS: 65000\nneighbors:\n  192.0.2.1:\n"
        f"    remote-as: 65001\n    as-override: {value}\n")
    assert f"as-override {printed}\n" in subprocess.check_output(
        [BGPD, "-n", "-o", "conf", "-f", path], text=True)
