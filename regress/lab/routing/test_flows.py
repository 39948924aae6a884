"""Flow specifications: our own, and the validation of others' (RFC 8955)."""

from kit import wait_equal, wire
from routing.test_families import announce, gobgp, serve

FLOWS = (1, 133)
OURS = """
    flowspec inet to 10.1.0.0/24 port { www, 1000 - 2000 } proto tcp \\
        from 192.0.2.0/25 flags S/SA set ext-community flow-rate 0:0
    flowspec inet6 to 2001:db8::/32 icmp6-type echoreq length > 1000 tos ef
"""


def flow_to(prefix):
    return bytes([1 + len(wire.nlri(prefix)), 1]) + wire.nlri(prefix)


def verdicts(router):
    return {p["prefix"].split()[-1]: p.get("lost_at", "valid")
            for p in router.rib("flowspec in detail")}


def test_gobgp_reads_our_flows_as_they_were_written(lab):
    center, host = lab.hosts(2)
    peer = gobgp(lab, host, center, ["ipv4-flowspec", "ipv6-flowspec"])
    router = serve(lab, center, [host], ["IPv4 flowspec", "IPv6 flowspec"],
                   OURS)
    wait_equal(lambda: list(peer.table("ipv4-flowspec")), [
        "[destination: 10.1.0.0/24][source: 192.0.2.0/25][protocol: ==tcp]"
        "[destination-port: ==80 >=1000&<=2000][tcp-flags: =S&!A]"])
    wait_equal(lambda: list(peer.table("ipv6-flowspec")), [
        "[destination: 2001:db8::/32/0][icmp-type: ==128]"
        "[packet-length: >1000][dscp: ==46]"])
    assert "discard" in peer.ask("global rib -a ipv4-flowspec")
    assert len(router.ctl("flowspec show")["rib"]) == 2
    assert not router.ctl("network show").get("fib")

    router.reload(router.config.replace("flowspec inet6", "#"))
    wait_equal(lambda: peer.table("ipv6-flowspec"), {})
    assert peer.table("ipv4-flowspec")


def test_a_neighbor_filters_only_what_would_be_sent_to_it(lab):
    router, a, b = lab.star(dict(asn=65001, others=[FLOWS]), 65002,
                            settings="announce IPv4 flowspec")
    own, foreign, nowhere = "10.1.0.0/16", "10.2.0.0/16", "10.3.0.0/16"
    b.announce(foreign)
    announce(a, FLOWS, b"".join(map(flow_to, (own, foreign, nowhere))))
    expected = {own: "flow without a route", nowhere: "flow without a route",
                foreign: "flow from another originator"}
    wait_equal(lambda: verdicts(router), expected)

    a.announce("10.0.0.0/15", "10.1.1.0/24")
    wait_equal(lambda: verdicts(router), {**expected, own: "valid"})
    b.announce("10.1.2.0/24")
    wait_equal(lambda: verdicts(router)[own], "flow over others' routes")
    assert "through another AS" in router.bgpctl(
        "explain route", f"inet to {own}").stdout
    b.withdraw("10.1.2.0/24")
    wait_equal(lambda: verdicts(router)[own], "valid")
    a.withdraw("10.0.0.0/15")
    wait_equal(lambda: verdicts(router), expected)

    router.reload(router.config + "validate flowspec no\n")
    wait_equal(lambda: set(verdicts(router).values()), {"valid"})
