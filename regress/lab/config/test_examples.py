"""The files in etc/examples, unchanged, do what their comments say.

test_firewall.py and test_ipsec.py run those that need nftables or strongSwan.
"""

import functools
import re

from kit import wait_equal
from kit.router import BGPD, SOURCE
from routing.test_add_path import RECEIVES
from config.test_config import check

EXAMPLES = SOURCE / "etc/examples"


def start(lab, name, ours, *speakers):
    """Our router and established speakers, each (address, AS, options)."""
    center, *hosts = lab.hosts(1 + len(speakers))
    made = []
    center.ip(*(f"address add {own} dev eth0 nodad" for own in ours))
    for host, (address, asn, options) in zip(hosts, speakers):
        own, = (own for own in ours if own[:7] == address[:7])
        remote, length = own.split("/")
        host.ip(f"address add {address}/{length} dev eth0 nodad")
        made.append(lab.speaker(host, asn, address=address, remote=remote,
                                **options))
        made[-1].announce = functools.partial(made[-1].announce,
                                              nexthop=address)
    router = lab.router(center, (EXAMPLES / name).read_text())
    return router, *(speaker.establish() for speaker in made)


def test_every_example_loads_without_a_warning(lab):
    realms = lab.folder / "iproute2/rt_realms"
    realms.parent.mkdir()
    realms.write_text("".join(re.findall(
        r"#\t(\d+\t\w+\n)", (EXAMPLES / "classes.conf").read_text())))
    host = lab.host()
    host.run("mount", "--bind", realms.parent, "/etc/iproute2")
    files = [path for path in (*EXAMPLES.iterdir(), *SOURCE.glob("etc/bgpd.*"))
             if path.suffix in (".conf", ".yaml")
             and path.name != "swanctl.conf"]
    assert len(files) >= 9
    for path in files:
        assert host.run(BGPD, "-nf", path).stderr == "configuration OK\n"


def test_the_yaml_leaf_is_the_same_leaf():
    conf, yaml = (check(EXAMPLES / name, "-v").stdout
                  for name in ("leaf.conf", "leaf.yaml"))
    assert conf == yaml and "spine2" in yaml


def test_the_edge_prefers_one_provider_and_is_no_transit(lab):
    router, primary, backup, six = start(
        lab, "edge.conf",
        ["198.51.100.2/24", "203.0.113.2/24", "2001:db8:b::2/64"],
        ("198.51.100.1", 64497, {}), ("203.0.113.1", 64498, {}),
        ("2001:db8:b::1", 64498, {}))
    ours, theirs = "192.0.2.0/24", "198.19.0.0/16"
    primary.wait_route(ours, path=[64496])
    backup.wait_route(ours, path=[64496] * 3)
    six.wait_route("2001:db8:1000::/36", path=[64496] * 3)

    def wait_exit(speaker):
        wait_equal(router.host.gateways, {theirs: speaker.address, ours: None,
                                          "2001:db8:1000::/36": None})
    backup.announce("10.1.0.0/16", ours, "198.19.0.0/25", theirs)
    wait_exit(backup)
    primary.announce(theirs, path=[64497, 1, 2])
    wait_exit(primary)
    primary.announce(theirs, communities=["65535:0"])
    wait_exit(backup)
    assert {*primary.routes, *backup.routes} == {ours}
    assert router.host.routes()[ours]["type"] == "blackhole"


def test_the_route_server_is_transparent_and_hides_no_path(lab):
    router, a, b, c = start(
        lab, "route-server.conf", ["192.0.2.1/24"], ("192.0.2.11", 64497, {}),
        ("192.0.2.12", 64498, {}), ("192.0.2.13", 64499, {}))
    own, shared = "198.51.100.0/24", "203.0.113.0/24"
    a.announce("198.19.0.0/16", own, med=5)
    b.wait_route(own, path=[64497], nexthop=a.address, med=5)
    b.wait_prefixes(own)

    c.announce(shared, path=[64499, 64499])
    b.announce(shared)
    a.wait_route(shared, path=[64498])
    b.announce(shared, large_communities=["64496:0:64497"])
    a.wait_route(shared, path=[64499, 64499])
    c.wait_route(shared, path=[64498], large_communities=[])
    assert not router.host.routes()


def test_the_reflector_serves_whoever_connects(lab):
    router, twin, a, b = start(
        lab, "reflector.conf", ["192.0.2.1/24"], ("192.0.2.2", 64496, {}),
        ("192.0.2.129", 64496, {}),
        ("192.0.2.130", 64496,
         dict(families=(4,), extra_capabilities=RECEIVES, numbered=True)))
    prefix = "198.51.100.0/24"
    a.announce(prefix, path=[1], localpref=200)
    twin.wait_route(prefix, nexthop=a.address)
    twin.announce(prefix, path=[2], localpref=100)
    wait_equal(lambda: {route.nexthop for route in list(b.routes.values())},
               {a.address, twin.address})
    assert not router.host.routes()


def test_the_leaf_uses_both_spines_and_is_no_way_between_them(lab):
    leaf, spines = lab.host(), []
    for host in lab.host(), lab.host():
        lab.link(leaf, host)
        spines.append(lab.router(host, """
            AS 65100
            router-id %s
            neighbor fe80::1%%eth0 {
                remote-as 65101
                announce IPv4 unicast
                announce extended nexthop yes
                connect-retry 1
            }
            network 10.1.2.0/24
            network 10.1.1%d.0/24
            allow from any
            allow to any
            """ % (host.ip4, len(spines))))
    lab.link(leaf, lab.host())
    leaf.run("ip", "-4", "address", "flush", "to", "198.18.0.0/23")
    leaf.ip("address add 10.1.1.1/24 dev eth2")
    lab.router(leaf, (EXAMPLES / "leaf.conf").read_text())

    def links(prefix):
        route = leaf.routes().get(prefix, {})
        return {hop.get("dev") for hop in route.get("nexthops", [route])}
    wait_equal(lambda: [links(f"10.1.{n}.0/24") for n in (2, 10, 11)],
               [{"eth0", "eth1"}, {"eth0"}, {"eth1"}])
    leaf.ip("address add 2001:db8:101::1/64 dev eth2 nodad")
    for spine in spines:
        wait_equal(lambda: {p["prefix"] for p in spine.rib("in")
                            if p["aspath"]},
                   {"10.1.1.0/24", "2001:db8:101::/64"})
