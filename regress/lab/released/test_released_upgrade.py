"""A graceful upgrade from a released daemon, between two BIRDs."""

import re
import signal

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.peers import Bird
from kit.router import BGPCTL, BUILD, SOURCE, neighbor

from kernel.test_kernel import objects
from kernel.test_shared_objects import (FAR, NET, NEW, OLD, all_by, announce,
                                        ids)
from session.test_restart import able

OUR_AS = 65000


def prefixes(site, subnet):
    return {f"10.{site}.{subnet}.0/24", f"2001:db8:a{site}:{subnet}::/64"}


def addresses(site):
    return f"10.{site}.1.1", f"2001:db8:a{site}:1::1"


def start_site(lab, center, site):
    """A BIRD with a session in each family, and our neighbor blocks for it.

    Subnet 1 is pinged. Subnet 2 is announced at first, and subnet 3 is not.
    """
    host = lab.host()
    near, far = lab.link(center, host)
    host.ip(*(f"address add {own} dev lo" for own in addresses(site)))
    config = ""
    for family, ours in (4, near.ip4), (6, near.ip6):
        config += f"""
            protocol kernel {{
                ipv{family} {{ export where source = RTS_BGP; }};
            }}
            protocol bgp {{
                local as {OUR_AS + site}; neighbor {ours} as {OUR_AS};
                graceful restart; passive;
                ipv{family} {{ import all; export all; }};
            }}"""
        for subnet in 1, 2, 3:
            config += f"""
            protocol static subnet{subnet}_{family} {{
                ipv{family}; disabled {"yes" if subnet == 3 else "no"};
                route {sorted(prefixes(site, subnet))[family == 6]} blackhole;
            }}"""
    return lab.peer(Bird, host, config), "".join(
        neighbor(theirs, OUR_AS + site) for theirs in (far.ip4, far.ip6))


class Ping:
    def __init__(self, lab, host, source, target):
        self.file = lab.folder / f"ping {target}"
        with open(self.file, "w") as output:
            host.spawn("ping", "-n", "-i", "0.005", "-w", "300", "-I", source,
                       target, stdout=output, stderr=output)
        self.wait_answers()

    def answered(self):
        return {int(number) for number in re.findall(
            r"bytes from .* icmp_seq=(\d+) ", self.file.read_text())}

    def wait_answers(self):
        enough = len(self.answered()) + 20
        wait_for(lambda: len(self.answered()) >= enough, "answers to a ping")

    def lost(self):
        answered = self.answered()
        return set(range(1, max(answered))) - answered


def stop_as_the_unit_does(router):
    unit = (SOURCE / "etc/bgpd.service").read_text()
    name = re.search(r"(?m)^RestartKillSignal=(\w+)", unit)[1]
    router.process.send_signal(signal.Signals[name])


def stop_with_todays_bgpctl(router):
    router.host.run(BGPCTL, "-s", router.socket, "stop", "graceful")


@pytest.mark.parametrize("stop", [stop_as_the_unit_does,
                                  stop_with_todays_bgpctl])
def test_a_ping_loses_nothing(lab, release, stop):
    center = lab.host()
    (left, to_left), (right, to_right) = (start_site(lab, center, site)
                                          for site in (1, 2))
    router = lab.router(center, f"AS {OUR_AS}\nconnect-retry 1\nidle-hold 1\n"
                        + to_left + to_right + ALLOW_ALL, build=release.build)

    def wait_routes(of_left):
        of_right = prefixes(2, 1) | prefixes(2, 2)
        wait_equal(lambda: set(center.routes()), of_left | of_right)
        wait_equal(lambda: set(right.host.routes("bird")), of_left)
        wait_equal(lambda: set(left.host.routes("bird")), of_right)
    wait_routes(prefixes(1, 1) | prefixes(1, 2))
    pings = [Ping(lab, left.host, source, target)
             for source, target in zip(addresses(1), addresses(2))]

    stop(router)
    assert router.wait_exit() == 0
    left.ask('disable "subnet2_*"')
    left.ask('enable "subnet3_*"')

    # One neighbor returns late. Otherwise a start that is not graceful could
    # be over between two pings.
    right.process.send_signal(signal.SIGSTOP)
    router.build = BUILD
    router.start()
    router.wait_states([left.host.ip4, left.host.ip6])
    for ping in pings:
        ping.wait_answers()
    right.process.send_signal(signal.SIGCONT)

    # A route of the released daemon is removed, and a new one is installed.
    wait_routes(prefixes(1, 1) | prefixes(1, 3))
    for bird in left, right:
        wait_for(lambda: "restart active" not in bird.ask(
            "show protocols all"), "our End-of-RIB")
    for ping in pings:
        ping.wait_answers()
        assert not ping.lost()


def test_its_next_hop_objects_give_way_to_a_shared_one(lab, release):
    router, a = lab.star(able(65000), build=release.build)
    host = router.host
    host.ip(f"route add {NET} via {OLD}")
    announce(a)
    wait_equal(host.gateways, all_by(OLD))
    before = ids(host)
    stop_with_todays_bgpctl(router)
    assert router.wait_exit() == 0
    a.wait_closed()

    router.build = BUILD
    router.start()
    a.establish()
    announce(a)
    wait_equal(lambda: set(router.best()), set(FAR))
    assert ids(host) == before
    a.send(wire.end_of_rib(4) + wire.end_of_rib(6))
    wait_equal(lambda: len(objects(host)), 1)
    assert host.gateways() == all_by(OLD)
    host.ip(f"route replace {NET} via {NEW}")
    wait_equal(host.gateways, all_by(NEW))


def test_todays_bgpctl_cannot_stop_it_through_a_restricted_socket(lab,
                                                                  release):
    restricted = lab.folder / "restricted"
    router, = lab.star(config=f'socket "{restricted}" restricted',
                       build=release.build)
    done = router.host.run(BGPCTL, "-s", restricted, "stop", "graceful",
                           check=False)
    assert done.returncode == 1 and "not permitted" in done.stderr
