"""Tests with Debian 13's FRR, OpenBGPD and tshark: `make test-new-peers`."""

import os

import pytest

from kit import wait_equal
from kit.pairing import OUR_AS, pair
from kit.peers import Frr, OpenBgpd
from observe.test_diagnostic import send_to
from interop.test_interop import dissect_our_open, exchange


@pytest.fixture
def root():
    return os.environ["BGPD_DEBIAN13"]


@pytest.mark.parametrize("kind", [Frr, OpenBgpd])
@pytest.mark.parametrize("session", [
    pytest.param({}, id="ebgp"),
    pytest.param({"asn": OUR_AS}, id="ibgp"),
    pytest.param({"over": "ip6"}, id="ip6"),
    pytest.param({"ours": "extended-open yes"}, id="extended-open"),
    pytest.param({"ours": "announce software-version yes"}, id="version"),
])
def test_routes_flow(lab, root, kind, session):
    exchange(*pair(lab, kind, root=root, **session))


def test_frr_and_we_show_each_others_version(lab, root):
    router, _, frr = pair(lab, Frr, ours="announce software-version yes",
                          theirs="capability software-version", root=root)
    router.wait_state(frr)
    ours = router.neighbor(frr)["software_version"]
    assert ours["advertised"].startswith("bgpd/")
    assert ours["received"].startswith("FRRouting/10.")
    assert ours["received"] in router.bgpctl("show neighbor").stdout

    def theirs():
        us = frr.json("show bgp neighbors")[router.host.ip4]
        return us.get("neighborCapabilities", {}).get("softwareVersion")
    wait_equal(theirs, {"advertisedSoftwareVersion": ours["received"],
                        "receivedSoftwareVersion": ours["advertised"]})


def test_tshark_reads_our_version(lab, root):
    tree = dissect_our_open(lab, root=root)
    assert not tree.malformed
    assert tree.all("bgp.cap.software_version") == ["bgpd/1.2"]


def test_tshark_reads_the_frame_of_our_extended_open(lab, root):
    """Inside it, 4.4 takes one octet for a length that RFC 9072 gives two.

    The peers are the ones to read the capabilities in this form.
    """
    tree = dissect_our_open(lab, "extended-open yes", root)
    length, = tree.numbers("bgp.length")
    assert tree.numbers("bgp.open.opt.extension.mark") == [255]
    assert tree.numbers("bgp.open.opt.extension_len") == [length - 32]
    assert tree.numbers("bgp.open.opt.param.type")[0] == 2


@pytest.mark.parametrize("kind", [Frr, OpenBgpd])
def test_the_diagnostic_attribute_does_no_harm(lab, root, kind):
    send_to(lab, kind, root=root)
