"""Sessions and routes with BIRD, FRR and OpenBGPD, and tshark's opinion."""

import pytest

from kit import tshark, wait_equal, wire
from kit.pairing import OUR_AS, THEIR_ROUTES, pair
from kit.peers import Bird, Frr, OpenBgpd

OUR_ROUTES = "198.51.100.0/24", "2001:db8:a00::/48"
PATH = [65001, 4200000000, 64496]

each_peer = pytest.mark.parametrize("kind", [Bird, Frr, OpenBgpd])


def exchange(router, speaker, peer, path=PATH):
    """Routes of both families go each way, and ours are withdrawn again."""
    external = peer.asn != OUR_AS
    speaker.announce(*OUR_ROUTES, path=path, communities=["65001:1"],
                     large_communities=["65001:2:3"])
    wait_equal(peer.paths, dict.fromkeys(
        OUR_ROUTES, [OUR_AS, *path] if external else path))

    for prefix in THEIR_ROUTES:
        speaker.wait_route(
            prefix, path=[OUR_AS, peer.asn] if external else [OUR_AS])
    wait_equal(lambda: set(router.host.routes()),
               {*OUR_ROUTES, *THEIR_ROUTES})
    gateways = router.host.gateways()
    assert gateways[THEIR_ROUTES[0]] == peer.host.ip4
    assert gateways[THEIR_ROUTES[1]] in (peer.host.ip6, peer.host.link_local)

    speaker.withdraw(*OUR_ROUTES)
    wait_equal(peer.paths, {})
    stats = router.neighbor(peer)["stats"]["message"]
    assert stats["sent"]["notifications"] == 0
    assert stats["received"]["notifications"] == 0


@each_peer
@pytest.mark.parametrize("over", ["ip4", "ip6"])
def test_ebgp(lab, kind, over):
    exchange(*pair(lab, kind, over=over))


@each_peer
def test_ibgp(lab, kind):
    exchange(*pair(lab, kind, asn=OUR_AS))


@each_peer
def test_link_local(lab, kind):
    exchange(*pair(lab, kind, over="link_local"))


@each_peer
def test_a_peer_with_a_four_octet_as(lab, kind):
    exchange(*pair(lab, kind, asn=4200000002))


@each_peer
def test_two_octet_session(lab, kind):
    """The peer has to rebuild the path from our AS4_PATH."""
    exchange(*pair(lab, kind, ours="announce as-4byte no"))


@pytest.mark.parametrize("kind, theirs", [
    (Bird, "enable extended messages;"), (Frr, "")])
def test_extended_messages(lab, kind, theirs):
    """These attributes alone are more than an ordinary message holds."""
    router, speaker, peer = pair(lab, kind, theirs=theirs,
                                 ours="announce extended message yes")
    speaker.announce(*OUR_ROUTES, limit=wire.EXTENDED_MAX,
                     communities=[f"65001:{n}" for n in range(1100)])
    wait_equal(peer.paths, dict.fromkeys(OUR_ROUTES, [OUR_AS, 65001]))


@pytest.mark.parametrize("kind, theirs", [
    (Bird, ""), (Frr, "extended-optional-parameters"), (OpenBgpd, "")])
def test_extended_open(lab, kind, theirs):
    exchange(*pair(lab, kind, ours="extended-open yes", theirs=theirs))


@each_peer
def test_our_software_version_upsets_no_peer(lab, kind):
    exchange(*pair(lab, kind, ours="announce software-version yes"))


@each_peer
def test_routes_leave_with_the_peer(lab, kind):
    router, speaker, peer = pair(lab, kind)
    speaker.wait_prefixes(*THEIR_ROUTES)
    peer.stop()
    speaker.wait_prefixes()
    wait_equal(router.host.routes, {})


def dissect_our_open(lab, settings="", root=None):
    """Checks the fixed fields, and returns the dissection."""
    _, speaker = lab.star(
        65001, asn=4200000000, config='software-version "bgpd/1.2"',
        settings="holdtime 30\nannounce extended message yes\n"
                 f"announce software-version yes\n{settings}")
    tree = tshark.dissect_message(
        wire.message(wire.OPEN, speaker.received_open.body), root)

    assert tree.numbers("bgp.open.myas") == [wire.AS_TRANS]
    assert tree.numbers("bgp.open.holdtime") == [30]
    assert tree.all("bgp.open.identifier") == ["198.18.0.1"]
    return tree


def test_tshark_reads_our_open(lab):
    tree = dissect_our_open(lab)
    assert not tree.malformed
    assert tree.numbers("bgp.cap.type") == [1, 1, 2, 6, 64, 65, 75]
    assert tree.numbers("bgp.cap.mp.afi") == [1, 2]
    assert tree.numbers("bgp.cap.4as") == [4200000000]
    assert tree.numbers("bgp.cap.length")[-1] == 1 + len("bgpd/1.2")
