"""ADD-PATH (RFC 7911)."""

import pytest

from kit import wait_equal, wait_for, wire
from kit.pairing import OUR_AS, pair
from kit.peers import Bird, Frr, OpenBgpd
from kit.router import neighbor

P = "198.51.100.0/24"
RECEIVES, SENDS = (
    [wire.capability(wire.CAP_ADD_PATH, wire.family_code(4) + bytes([way]))]
    for way in (1, 2))


def listener(mode):
    return dict(asn=65009, families=(4,), extra_capabilities=RECEIVES,
                numbered=True, settings=f"announce add-path send {mode}")


def paths(speaker):
    return sorted(route.path[1:] for route in list(speaker.routes.values()))


def numbered(number):
    return wire.u32(number) + wire.nlri(P)


def test_paths_of_one_neighbor_are_kept_apart(lab):
    router, a, plain, every = lab.star(
        dict(asn=65001, extra_capabilities=SENDS,
             settings="announce add-path recv yes"), 65002, listener("all"))
    for number, path in (7, [65001, 1, 2]), (0, [65001, 3]):
        a.send(wire.update(a.attributes(path=path), numbered(number)))
    wait_equal(lambda: paths(every), [[65001, 1, 2], [65001, 3]])
    plain.wait_route(P, path=[OUR_AS, 65001, 3])
    assert [p["neighbor"]["path_id"] for p in router.rib("detail")] == [0, 7]
    before = set(every.routes)

    a.send(wire.update(a.attributes(path=[65001]), numbered(7)))
    wait_equal(lambda: paths(every), [[65001], [65001, 3]])
    assert set(every.routes) == before
    a.send(wire.update(withdrawn=numbered(9) + numbered(7)))
    wait_equal(lambda: paths(every), [[65001, 3]])
    a.close()
    every.wait_prefixes()
    plain.wait_prefixes()
    wait_equal(lambda: router.memory()["paths"], 0)


@pytest.mark.parametrize("mode, count", [
    ("best", 1), ("best plus 2", 3), ("ecmp", 2), ("as-wide-best", 2),
    ("ecmp plus 2 max 3", 3), ("all", 4)])
def test_which_paths_are_sent(lab, mode, count):
    router, *feeds, ear = lab.star(1, 2, 3, 4, listener(mode))
    offered = [[1], [2], [3, 3], [4, 4, 4]]
    for feed, path in zip(feeds, offered):
        feed.announce(P, path=path)
        wait_equal(lambda: len(router.rib()), feed.asn)
    wait_equal(lambda: paths(ear), offered[:count])
    assert len(router.rib(f"neighbor {ear.address} out")) == count
    for feed in feeds[:3]:
        feed.withdraw(P)
    wait_equal(lambda: paths(ear), offered[3:])

    router.reload(router.config + f"deny to {ear.address} peer-as 4\n")
    ear.wait_prefixes()


@pytest.mark.parametrize("kind, theirs", [
    (Bird, ""), (Frr, "addpath-tx-all-paths"),
    (OpenBgpd, "announce add-path recv yes")])
def test_other_daemons_take_every_path(lab, kind, theirs):
    router, a, peer = pair(lab, kind, theirs=theirs,
                           ours="announce add-path send all\n"
                           "announce add-path recv yes")
    if kind is Bird:
        peer.configure(peer.config_file.read_text().split("device {}")[1]
                       .replace("export all;", "export all; add paths;"))
        peer.ask("configure")
    host = lab.lans[0].attach(lab.host()).host
    b = lab.speaker(host, 65003, remote=router.host.ip4)
    router.reload(router.config + neighbor(host.ip4, 65003, "passive"))
    a.announce(P)
    b.establish().announce(P)

    def seen():
        text = peer.ask({Bird: "show route all", Frr: "show bgp ipv4",
                         OpenBgpd: "show rib"}[kind])
        return {asn for asn in (65001, 65003) if f"{OUR_AS} {asn}" in text}
    wait_equal(seen, {65001, 65003})
    a.withdraw(P)
    wait_equal(seen, {65003})
    theirs = wait_for(lambda: router.rib("203.0.113.0/24 detail"), "a route")
    assert ("path_id" in theirs[0]["neighbor"]) == (kind is not OpenBgpd)
