"""Our routes in the kernel, beside other people's."""

import contextlib
import json
import os
import signal
import socket
import struct
import subprocess

import pytest

from kit import wait_equal, wait_for
from kit.router import neighbor

V4, V6 = "198.51.100.0/24", "2001:db8:beef::/48"
LATER = "203.0.113.0/24"

# Makes requests about next-hop objects unknown to the kernel, as they were
# before Linux 5.3.
OLD_KERNEL = r"""
#include <sys/syscall.h>
#include <sys/socket.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

ssize_t
sendto(int fd, const void *data, size_t len, int flags,
    const struct sockaddr *to, socklen_t to_len)
{
    struct nlmsghdr *msg = (struct nlmsghdr *)data;

    if (to != NULL && to->sa_family == AF_NETLINK &&
        msg->nlmsg_type >= RTM_NEWNEXTHOP && msg->nlmsg_type <= RTM_GETNEXTHOP)
        msg->nlmsg_type += 4000;
    return syscall(SYS_sendto, fd, data, len, flags, to, to_len);
}
"""


@pytest.fixture(params=["objects", "plain"])
def style(request, lab):
    """Runs a test with next-hop objects, and again without."""
    if request.param == "plain":
        shim = lab.folder / "old_kernel.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-o", shim, "-"],
                       input=OLD_KERNEL, text=True, check=True)
        os.environ["LD_PRELOAD"] = str(shim)
        os.environ["ASAN_OPTIONS"] = (
            os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")
    return request.param


def via(speaker):
    return {V4: speaker.host.ip4, V6: speaker.host.ip6}


def installed(lab, *others, **options):
    """A star whose first speaker's two routes are in the kernel."""
    router, first, *rest = lab.star(65001, *others, **options)
    first.announce(V4, V6)
    wait_equal(router.host.gateways, via(first))
    return router, first, *rest


def objects(host):
    return json.loads(host.run("ip", "-json", "nexthop").stdout)


def others_routes(host):
    """Every line about a route that is not ours."""
    text = "".join(host.run("ip", family, "-oneline", "route").stdout
                   for family in ("-4", "-6"))
    return [line for line in text.splitlines() if " proto bgp " not in line]


def catch_up(router, speaker):
    """Returns when the kernel has had all that the speaker has sent."""
    speaker.announce(LATER)
    wait_for(lambda: LATER in router.host.routes(), "a later route")
    speaker.withdraw(LATER)
    wait_for(lambda: LATER not in router.host.routes(), "its withdrawal")


@contextlib.contextmanager
def frozen(router):
    os.kill(router.process.pid, signal.SIGSTOP)
    yield
    os.kill(router.process.pid, signal.SIGCONT)


def flood(host, kind, bodies):
    """Sends netlink requests, far faster than ip(8) can."""
    request_and_create = 0x401
    messages = [struct.pack("IHH8x", 16 + len(body), kind, request_and_create)
                + body for body in bodies]
    with host.entered(), socket.socket(socket.AF_NETLINK,
                                       socket.SOCK_RAW) as netlink:
        for first in range(0, len(messages), 1000):
            netlink.send(b"".join(messages[first:first + 1000]))


def flood_routes(host):
    """RTM_NEWROUTE, for host routes to a blackhole in table 9."""
    head = struct.pack("8BIHH", socket.AF_INET, 32, 0, 0, 9, 4, 0, 6, 0, 8, 1)
    flood(host, 24, (head + struct.pack("!I", 10 << 24 | n)
                     for n in range(40000)))


def flood_links(host):
    """RTM_SETLINK, to move lo from one group to the next."""
    flood(host, 19, (struct.pack("4xI8xHHI", 1, 8, 27, group)
                     for group in range(3000)))


def many(count):
    return [f"10.{n // 256}.{n % 256}.0/24" for n in range(count)]


def test_routes_come_change_and_go(lab, style):
    router, a, b = installed(lab, 65002)
    for route in router.host.routes().values():
        assert route["metric"] == 48
        assert ("nhid" in route) == (style == "objects")

    b.announce(V4, V6, path=[65002])
    a.announce(V4, V6, path=[65001, 1])
    wait_equal(router.host.gateways, via(b))
    catch_up(router, b)
    assert router.host.ip("route show proto bgp").count(V4) == 1

    a.withdraw(V4, V6)
    b.withdraw(V4, V6)
    wait_equal(router.host.gateways, {})
    wait_equal(lambda: objects(router.host), [])
    assert "refuses" not in router.log


def test_two_next_hops_behind_one_gateway(lab, style):
    router, a = lab.star(65000)
    router.host.ip(f"route add 192.0.2.0/24 via {a.address}")
    for nexthop in "192.0.2.1", "192.0.2.2":
        a.announce(V4, nexthop=nexthop)
        catch_up(router, a)
        wait_equal(router.host.gateways, {V4: a.address})


def test_default_and_host_routes(lab):
    prefixes = "0.0.0.0/0", "::/0", "192.0.2.1/32", "2001:db8:f::1/128"
    router, a = lab.star(65001)
    a.announce(*prefixes)
    wait_equal(lambda: set(router.host.routes()), set(prefixes))
    a.withdraw(*prefixes)
    wait_equal(router.host.routes, {})


def test_blackhole_and_reject(lab, style):
    router, a = installed(lab, rules="""
        allow from any
        match from any community 1:1 set nexthop blackhole
        match from any community 1:2 set nexthop reject
        """)

    def types():
        return [r.get("type") for r in router.host.routes().values()]

    for community, kind in [("1:1", "blackhole"), ("1:2", "unreachable"),
                            ("1:1", "blackhole"), ("1:3", None)]:
        a.announce(V4, V6, communities=[community])
        wait_equal(types, [kind, kind])


def test_exit_leaves_nothing(lab, style):
    router, a = installed(lab)
    assert router.stop() == 0
    assert (router.host.routes(), objects(router.host)) == ({}, [])


def test_routes_deleted_by_hand_return(lab, style):
    router, a = installed(lab)
    router.host.ip(f"route del {V4}", f"route del {V6}")
    wait_equal(router.host.gateways, via(a))


def test_a_route_altered_by_hand_is_put_right(lab, style):
    router, a = installed(lab)
    router.host.ip(f"route replace {V4} via 198.18.0.9 proto bgp metric 48")
    wait_equal(router.host.gateways, via(a))
    assert router.host.ip("route show proto bgp").count(V4) == 1


def test_objects_deleted_or_altered_by_hand_return(lab):
    router, a = installed(lab)
    router.host.ip("nexthop flush")
    wait_equal(router.host.gateways, via(a))

    number = router.host.routes()[V4]["nhid"]
    router.host.ip(f"nexthop replace id {number} via 198.18.0.9 dev eth0")
    wait_equal(router.host.gateways, via(a))


def test_couple_and_decouple(lab, style):
    router, a = installed(lab)
    router.bgpctl("fib decouple")
    wait_equal(router.host.routes, {})
    wait_equal(lambda: objects(router.host), [])
    a.withdraw(V6)
    router.reload()
    wait_equal(lambda: list(router.best()), [V4])
    assert router.host.routes() == {}

    router.bgpctl("fib couple")
    wait_equal(router.host.gateways, {V4: a.address})


def test_fib_update_no_touches_nothing_until_coupled(lab):
    router, a = lab.star(65001, config="fib-update no", establish=False)
    router.stop()
    router.host.ip(f"route add {LATER} via {a.address} proto bgp metric 48")
    router.start()
    a.establish()
    a.announce(V4, V6)
    wait_equal(lambda: len(router.best()), 2)
    assert router.ctl("show fib bgp").get("fib", []) == []
    assert router.stop() == 0
    assert list(router.host.routes()) == [LATER]

    router.start()
    a.establish()
    a.announce(V4, V6)
    router.bgpctl("fib couple")
    wait_equal(router.host.gateways, via(a))


def test_reload_moves_the_routes(lab):
    router, a = installed(lab)
    plain = router.config

    def metrics(**where):
        return [r["metric"] for r in router.host.routes(**where).values()]

    router.reload("fib-priority 20\n" + plain)
    wait_equal(metrics, [20, 20])
    router.reload("rtable 100\n" + plain)
    wait_equal(lambda: metrics(table=100), [48, 48])
    assert metrics() == []
    router.reload("fib-update no\n" + plain)
    wait_equal(lambda: metrics(table=100), [])
    wait_equal(lambda: objects(router.host), [])
    router.reload(plain)
    wait_equal(metrics, [48, 48])


def test_a_crash_is_cleaned_up_after(lab, style):
    router, a = installed(lab)
    a.announce(*many(2000))
    wait_equal(lambda: len(router.host.routes()), 2002)
    before = {o["id"] for o in objects(router.host)}
    router.stop(signal.SIGKILL)
    a.wait_closed()
    router.host.ip(f"route append {V4} via 198.18.0.9 proto bgp metric 48")

    router.start()
    wait_equal(router.host.routes, {})
    wait_equal(lambda: objects(router.host), [])
    assert len(before) == (2 if style == "objects" else 0)


@pytest.mark.parametrize("setting, where", [
    ("fib-priority 49", {}), ("rtable 7", {"table": 7})])
def test_a_second_daemon_is_not_harmed(lab, setting, where):
    router, a = lab.star(65001)
    second = lab.router(router.host, f"""
        AS 65000
        router-id 192.0.2.2
        listen on {router.host.ip4} port 1179
        {setting}
        allow from any
        """ + neighbor(a.address, 65001, "passive"), start=False)
    router.reload(f"listen on {router.host.ip4}\n" + router.config)
    second.start()
    b = lab.speaker(a.host, 65001, address=a.address)
    b.open_tcp(router.host.ip4, 1179)
    b.handshake()
    b.announce(LATER)
    theirs = wait_for(lambda: router.host.routes(**where).get(LATER))

    a.announce(V4)
    wait_for(lambda: V4 in router.host.routes(), "the first daemon's route")
    router.stop(signal.SIGKILL)
    router.start()
    wait_for(lambda: V4 not in router.host.routes(), "the cleaning up")
    assert router.stop() == 0
    assert router.host.routes(**where) == {LATER: theirs}


def test_others_routes_in_our_place_are_left_alone(lab, style):
    router, a, b = lab.star(65001, 65002)
    router.host.ip(f"route add {V4} via 198.18.0.9 metric 48 mtu 1400",
                   f"route add {V6} via 2001:db8::9 metric 48")
    before = others_routes(router.host)

    a.announce(V4, V6, path=[65001, 1])
    catch_up(router, a)
    assert others_routes(router.host) == before
    b.announce(V4, V6)
    catch_up(router, b)
    assert others_routes(router.host) == before
    assert "via 198.18.0.9" in router.host.ip("route get 198.51.100.1")

    router.bgpctl("fib decouple")
    wait_equal(router.host.routes, {})
    assert others_routes(router.host) == before

    router.bgpctl("fib couple")
    catch_up(router, b)
    router.host.ip(f"route del {V4} via 198.18.0.9",
                   f"route del {V6} via 2001:db8::9 proto boot")
    wait_equal(router.host.gateways, via(b))


def test_a_route_that_displaces_ours_stays(lab, style):
    router, a = installed(lab)
    router.host.ip(f"route replace {V4} via 198.18.0.9 metric 48")
    before = others_routes(router.host)
    wait_equal(router.host.gateways, via(a))
    a.withdraw(V4, V6)
    wait_equal(router.host.routes, {})
    assert others_routes(router.host) == before


def test_a_flap_that_the_rde_never_sees(lab, style):
    router, a = installed(lab)
    link = router.host.interfaces[0]
    with frozen(router):
        link.down()
        link.up()
        link.wait_running()
        assert router.host.routes() == {}
    wait_equal(router.host.gateways, via(a))


def test_the_last_address_goes_and_returns(lab, style):
    router, a = installed(lab)
    with frozen(router):
        router.host.ip(f"address del {router.host.ip4}/24 dev eth0",
                       f"address add {router.host.ip4}/24 dev eth0")
    catch_up(router, a)
    wait_equal(router.host.gateways, via(a))


def test_an_overrun_of_route_messages_is_made_good(lab):
    router, a = installed(lab, config="network inet static")
    router.host.ip("route add blackhole 192.0.2.0/25")
    a.wait_route("192.0.2.0/25")
    with frozen(router):
        flood_routes(router.host)
        router.host.ip("route del 192.0.2.0/25",
                       "route add blackhole 192.0.2.128/25", f"route del {V4}")
    router.wait_log("netlink messages from the kernel were lost")
    a.wait_prefixes("192.0.2.128/25")
    wait_equal(router.host.gateways, via(a))


def test_an_overrun_of_link_messages_is_made_good(lab):
    router, a = installed(lab)
    router.host.ip("link add old type bridge")

    def names():
        return [i["name"] for i in router.ctl("show interfaces")["interfaces"]]

    wait_equal(names, ["lo", "eth0", "old"])
    with frozen(router):
        flood_links(router.host)
        router.host.ip("link del old", "link add new type bridge")
    router.wait_log("netlink messages from the kernel were lost")
    wait_equal(names, ["lo", "eth0", "new"])
    assert router.host.gateways() == via(a)


def test_refusals_are_logged_within_bounds_and_shown(lab):
    router, a = lab.star(65001, establish=False)
    router.stop()
    router.start(wrapper=["setpriv", "--bounding-set=-net_admin",
                          "--inh-caps=-net_admin"])
    a.establish()
    a.announce(*many(1000))
    router.wait_log("the kernel refuses to add 10.*: Operation not permitted")
    wait_equal(lambda: [r["valid"] for r in router.ctl("show fib bgp")["fib"]],
               [False] * 1000)
    assert router.log.count("refuses") <= 30


def test_networks_follow_the_kernel(lab):
    router, a = lab.star(65001, config="""
        network inet priority 7 set med 7
        network inet static set med 1
        network inet connected set med 2
        network inet6 static set med 3
        network inet6 connected set med 4
        """)

    def meds():
        return {prefix: route.med for prefix, route in a.routes.copy().items()}

    lan = {"198.18.0.0/24": 2, "2001:db8::/64": 4}
    here, there = lab.link(router.host, lab.host())
    a.announce(LATER)
    router.host.ip(f"route add default via {a.address}",
                   "route add 169.254.0.0/16 dev eth0",
                   "route add 224.0.0.0/4 dev eth0",
                   "route add blackhole 192.0.2.0/24 metric 7",
                   f"route add {V4} via {there.ip4}",
                   f"route add {V6} via {there.ip6}")
    link = {"198.18.1.0/24": 2, "2001:db8:1::/64": 4}
    wait_equal(meds, {**lan, **link, "192.0.2.0/24": 7, V4: 1, V6: 3})

    router.host.ip("route del 192.0.2.0/24")
    there.down()
    wait_equal(meds, lan)
    there.up()
    wait_equal(meds, {**lan, **link, V4: 1, V6: 3})

    here.down()  # and Linux drops the IPv4 route without a word
    here.up()
    wait_equal(meds, {**lan, **link})

    router.reload(router.config.replace("network inet connected", "#"))
    wait_equal(meds, {"2001:db8::/64": 4, "2001:db8:1::/64": 4})


def test_show_fib(lab):
    router, a = installed(lab)
    router.host.ip(f"route add {V4} via 198.18.0.9 metric 100",
                   "route add blackhole 198.51.0.0/16")
    a.announce(*reversed(many(10000)))

    def shown(selector=""):
        return [(r["prefix"], r["origin"])
                for r in router.ctl(f"show fib {selector}").get("fib", [])]

    both = [(V4, "bgp"), (V4, "static")]
    wait_equal(shown, [
        *((prefix, "bgp") for prefix in many(10000)),
        ("198.18.0.0/24", "connected"), ("198.51.0.0/16", "static"), *both,
        ("2001:db8::/64", "connected"), (V6, "bgp"),
        ("fe80::/64", "connected")])
    assert shown("198.51.100.7") == both
    assert shown("static") == [("198.51.0.0/16", "static"), (V4, "static")]
    assert shown("inet6 bgp") == [(V6, "bgp")]
    assert shown("nexthop") == [("198.18.0.0/24", "connected"),
                                ("2001:db8::/64", "connected")]


def test_a_change_lists_only_what_it_can_have_touched(lab):
    router, a = installed(lab, config="network inet static")
    host = router.host
    here, there = lab.link(host, lab.host())
    source, shared, sourced = "192.0.2.1", "10.1.0.0/16", "10.2.0.0/16"
    host.ip("link add idle type bridge", f"address add {source}/32 dev idle",
            f"route add {LATER} via {there.ip4} proto ospf",
            f"route add {sourced} via {a.address} src {source}",
            f"route add {shared} nexthop via {there.ip4}"
            f" nexthop via {a.address}")
    a.wait_prefixes(LATER, shared, sourced)
    router.bgpctl("log verbose")

    def gateway():
        return router.ctl(f"show fib {shared}")["fib"][0]["nexthop"]

    host.ip(f"address del {source}/32 dev idle")
    a.wait_prefixes(LATER, shared)
    host.ip(f"address del {here.ip4}/24 dev {here.name}")
    a.wait_prefixes(shared)
    wait_equal(gateway, a.address)
    host.ip(f"address add {here.ip4}/24 dev {here.name}")
    wait_equal(gateway, there.ip4)
    here.down()
    wait_equal(gateway, a.address)
    here.up()
    wait_equal(gateway, there.ip4)

    assert "listing others' routes" in router.log
    assert "listing all routes" not in router.log
    assert host.gateways() == via(a)
