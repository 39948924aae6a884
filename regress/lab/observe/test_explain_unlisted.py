"""`explain` for routes that are sent, though the table has no path."""

import pytest

from kit import wait_equal

DEFAULTS = {"0.0.0.0/0": "8.8.8.8", "::/0": "2001:db8:ff::1"}


@pytest.mark.parametrize("setting", ["export", "announce"])
def test_the_default_route_that_is_made_for_a_neighbor(lab, setting):
    router, a, b = lab.star(
        dict(asn=65001, settings=f"{setting} default-route"), 65002,
        rules="allow to any set med 5")
    for prefix, address in DEFAULTS.items():
        a.wait_route(prefix)
        for asked in prefix, address:
            story = router.ctl("explain", asked, "to", a.address)
            told, = story["neighbors"]
            assert (story["prefix"], story["paths"]) == (prefix, [])
            assert (told["sent"], told["aspath"], told["metric"]) == (
                True, "65000", 5)
            assert "med 5" in told["rules"][0]["rule"]
        text = router.bgpctl("explain", prefix).stdout
        assert f"Sent to {a.address}" in text
        assert f"Not sent to {b.address}" in text
        assert "no neighbor has announced" in router.bgpctl(
            "explain", prefix, "to", b.address, check=False).stderr

    router.reload(router.config + "\ndeny to any inet6\n")
    a.wait_withdrawn("::/0")
    told, = router.ctl("explain ::/0 to", a.address)["neighbors"]
    assert not told["sent"] and told["reason"].startswith("denied by")


def test_a_route_whose_withdrawal_is_waiting(lab):
    prefix = "192.0.2.0/24"
    router, a, b = lab.star(
        65001, dict(asn=65000, settings="advertisement-interval 600"))
    a.announce(prefix)
    b.wait_route(prefix)
    a.withdraw(prefix)
    wait_equal(router.rib, [])
    story = router.ctl("explain", prefix, "to", b.address)
    assert prefix in b.routes and story["paths"] == []
    assert "an UPDATE is waiting" in story["neighbors"][0]["reason"]
