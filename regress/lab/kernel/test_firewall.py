"""`set pftable` and `set rtlabel`, judged by nftables and the kernel."""

import ipaddress
import json
import os
import random
import re
import shutil
import signal
import socket

import pytest

from kit import wait_equal, wait_for
from kit.network import socket_family
from kit.router import BGPD, SOURCE

LISTED = "allow from any set pftable bad\n"
V4, V6 = "203.0.113.0/24", "2001:db8:b00::/48"

pytestmark = pytest.mark.skipif(
    not shutil.which("nft", path=os.environ["PATH"] + ":/usr/sbin"),
    reason="nft is not installed")


def members(host, name="bad"):
    """The prefixes of both sets."""
    found = set()
    for family, bits in (4, 32), (6, 128):
        done = host.run("nft", "-j", "list", "set", "inet", "bgpd",
                        f"{name}_v{family}", check=False)
        if done.returncode != 0:
            return None
        for e in json.loads(done.stdout)["nftables"][1]["set"].get("elem", []):
            e = e["elem"]["val"] if "elem" in e else e  # it has a counter
            found.add(f"{e}/{bits}" if isinstance(e, str) else
                      "{addr}/{len}".format(**e["prefix"]))
    return found


def covers(prefixes):
    nets = [ipaddress.ip_network(p) for p in prefixes]
    return {str(n) for n in nets if not any(
        n != m and n.version == m.version and n.subnet_of(m) for m in nets)}


def example(name, **replacements):
    text = (SOURCE / "etc/examples" / name).read_text()
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text


def counters(host, table):
    text = host.run("nft", "list", "table", "inet", table).stdout
    return [int(n) for n in re.findall(r"counter packets (\d+)", text)]


def udp(host, address, port=0):
    with host.entered():
        sock = socket.socket(socket_family(address), socket.SOCK_DGRAM)
    sock.settimeout(60)
    sock.bind((address, port))
    return sock


@pytest.fixture
def realms(lab):
    file = lab.folder / "iproute2/rt_realms"
    file.parent.mkdir()
    file.write_text("# 9 red\n10 transit\n11\tpeering # x\n0x0c customer\n")
    lab.host().run("mount", "--bind", file.parent, "/etc/iproute2")


def test_the_blocklist_example(lab):
    ours, server, villain = lab.hosts(3)
    ours.run("nft", "-f", SOURCE / "etc/examples/blocklist.nft")
    a = lab.speaker(server, 64496, remote=ours.ip4)
    lab.router(ours, example("blocklist.conf", **{
        "192.0.2.66": server.ip4,
        "descr blocklist": "passive\nannounce IPv6 unicast"}))
    a.establish()
    villain.ip("address add 203.0.113.9 dev eth0",
               "address add 2001:db8:b00::9 dev eth0 nodad")

    for rule, (prefix, source, target) in enumerate([
            (V4, "203.0.113.9", ours.ip4), (V6, "2001:db8:b00::9", ours.ip6)]):
        inbox, sender = udp(ours, target, 7), udp(villain, source)
        sender.sendto(b"unknown", (target, 7))
        assert inbox.recv(16) == b"unknown"
        a.announce("192.0.0.0/20", "0.0.0.0/0", prefix, path=[], localpref=1,
                   communities=["64496:666"])
        wait_equal(lambda: members(ours, "blocked"), {prefix})
        sender.sendto(b"listed", (target, 7))
        wait_for(lambda: counters(ours, "bgpd")[rule] > 0, "the drop")
        a.withdraw(prefix)
        wait_equal(lambda: members(ours, "blocked"), set())
        sender.sendto(b"pardoned", (target, 7))
        assert inbox.recv(16) == b"pardoned"


def test_any_accepted_path_lists_a_prefix(lab):
    router, a, b = lab.star(65001, 65002, rules=LISTED + (
        "match from any community 1:1 set pftable worse\n"
        "deny from any community 1:2\n"))
    host = router.host
    a.announce(V4, V6)
    b.announce(V4, nexthop="100.64.0.1")
    b.announce(V6, communities=["1:1"])
    b.announce("10.0.0.0/8", communities=["1:2"])
    wait_equal(lambda: (members(host), members(host, "worse")),
               ({V4, V6}, {V6}))
    assert "pftable bad -> worse" in router.bgpctl("explain", V6).stdout

    a.close()
    wait_equal(lambda: members(host), {V4})
    b.withdraw(V4)
    wait_equal(lambda: members(host), set())
    assert members(host, "worse") == {V6}


def test_nested_prefixes_come_and_go_at_random(lab):
    router, a = lab.star(65001, rules=LISTED)
    pool = ["0.0.0.0/0", "0.0.0.0/8", "128.0.0.0/1", "223.255.255.255/32",
            "::/0", "2001:db8::/32", "2001:db8::/48", "2001:db8:1::/48",
            "2001:db8::1/128"] + [
        str(n) for length in range(20, 25)
        for n in ipaddress.ip_network("10.0.0.0/20").subnets(
            new_prefix=length)]
    dice, listed = random.Random(1), set()

    for _ in range(25):
        for prefix in dice.choices(pool, k=12):
            rare = prefix.endswith("/0") and dice.random() < 0.7
            if prefix in listed or rare:
                a.withdraw(prefix)
                listed.discard(prefix)
            else:
                a.announce(prefix)
                listed.add(prefix)
        wait_equal(lambda: members(router.host), covers(listed))
    assert "cannot fill" not in router.log


def test_the_operator_flushes(lab):
    router, a = lab.star(65001, rules=LISTED)
    host = router.host
    a.announce(V4, V6, "10.0.0.0/8", "10.1.0.0/16")
    everything = {V4, V6, "10.0.0.0/8"}

    for script in ["", "flush ruleset", "flush set inet bgpd bad_v4",
                   "delete set inet bgpd bad_v6",
                   f"delete element inet bgpd bad_v4 {{ {V4} }}",
                   "flush ruleset\n" + example("blocklist.nft", blocked="bad")
                   .replace("flags interval", "flags interval; counter")]:
        host.run("nft", "-f", "-", input=script + "\n")
        wait_equal(lambda: members(host), everything)

    # An element of theirs that is in our way costs them the element.
    host.run("nft", "add element inet bgpd bad_v4 { 172.16.1.0/24 }")
    a.announce("172.16.0.0/12")
    wait_equal(lambda: members(host), everything | {"172.16.0.0/12"})
    assert router.stop() == 0
    assert members(host) == set() and len(counters(host, "bgpd")) == 2


def test_reloads_and_a_crash(lab):
    router, a = lab.star(65001, rules="allow from any\n")
    host, plain = router.host, router.config
    a.announce(V4)
    wait_for(router.best, "the route")

    router.configure(plain + LISTED)
    router.bgpctl("reload dry-run")
    assert members(host) is None
    router.reload()
    wait_equal(lambda: members(host), {V4})

    router.configure(plain + "network 10/8 set pftable own\n")
    router.bgpctl("reload confirm 3")
    wait_equal(lambda: (members(host), members(host, "own")),
               (set(), {"10.0.0.0/8"}))
    wait_equal(lambda: (members(host), members(host, "own")), ({V4}, set()))

    router.stop(signal.SIGKILL)
    assert members(host) == {V4}
    router.configure(plain + LISTED)
    router.start()
    wait_equal(lambda: members(host), set())


def test_half_a_million_prefixes_enter_a_set(lab):
    router, a, b = lab.star(dict(asn=65001, holdtime=0),
                            dict(asn=65002, holdtime=9),
                            config="fib-update no", rules=LISTED)
    prefixes = [f"{11 + n // 32768}.{n // 128 % 256}.{n % 128 * 2}.0/24"
                for n in range(500_000)]

    # To list such a set takes nft a minute, so we ask with packets.
    router.host.ip("route add default dev lo")
    router.host.run("nft", "-f", "-", input="""
        add chain inet bgpd out { type filter hook output priority 0; }
        add rule inet bgpd out ip daddr @bad_v4 udp dport 9 drop
    """)
    sender = udp(router.host, router.host.ip4)

    def has(prefix):
        try:
            return not sender.sendto(b"?", (prefix.partition("/")[0], 9))
        except PermissionError:
            return True

    a.announce(*prefixes)
    wait_for(lambda: has(prefixes[-1]) and all(map(has, prefixes)),
             "all of them", 300)
    assert not has("11.0.1.0")

    # More than one transaction can hold come and go under a cover.
    a.announce("11.0.0.0/8")
    wait_for(lambda: has("11.255.255.0"), "the cover")
    a.withdraw("11.0.0.0/8")
    wait_for(lambda: not has("11.255.255.0")
             and all(map(has, prefixes[:32768])), "those within")
    for speaker in a, b:
        assert router.neighbor(speaker)["sessions"]["dropped"] == 0
    assert "cannot fill" not in router.log


def test_any_rib_can_fill_a_table(lab):
    rule = "allow rib spare from any community 1:1 set pftable bad\n"
    router, a = lab.star(65001, config="rde rib spare no evaluate", rules=rule)
    a.announce("192.0.2.0/24")
    a.announce(V4, V6, communities=["1:1"])
    wait_equal(lambda: members(router.host), {V4, V6})
    assert router.rib() == []
    a.withdraw(V6)
    wait_equal(lambda: members(router.host), {V4})
    router.reload(router.config.replace("community 1:1", ""))
    wait_equal(lambda: members(router.host), {V4, "192.0.2.0/24"})
    router.reload(router.config.replace("rib spare from", "to"))
    wait_equal(lambda: members(router.host), set())


def test_an_aggregate_can_have_a_label(lab):
    router, a = lab.star(65001, config="aggregate 203.0.0.0/8 set rtlabel 7")
    a.announce(V4)
    wait_for(lambda: "203.0.0.0/8" in router.host.routes(), "the aggregate")
    assert "realm 7" in router.host.run("ip", "route").stdout


def test_the_classes_example(lab, realms):
    ours, transit, peer = lab.hosts(3)
    ours.run("nft", "-f", SOURCE / "etc/examples/classes.nft")
    a = lab.speaker(transit, 64497, remote=ours.ip4)
    b = lab.speaker(peer, 64498, remote=ours.ip4)
    lab.router(ours, "passive\n" + example("classes.conf", **{
        "198.51.100.1": a.address, "198.51.100.2": b.address}))
    a.establish().announce("10.0.0.0/8")
    b.establish().announce("10.1.0.0/16")
    wait_for(lambda: len(ours.routes()) == 2, "the routes")

    sender = udp(ours, ours.ip4)
    for target in "10.0.0.1", "10.1.0.1", "10.1.0.2", peer.ip4:
        sender.sendto(b"", (target, 9))
    assert counters(ours, "classes") == [1, 2]

    ours.ip(f"route add 172.16.0.0/12 via {peer.ip4} realm transit",
            f"route add 172.31.0.0/16 via {peer.ip4} realm 12 proto bgp",
            f"route add {V4} via {peer.ip4} realm customer")
    a.wait_prefixes(V4)
    ours.ip(f"route replace {V4} via {peer.ip4}")
    a.wait_withdrawn(V4)


def test_labeled_routes_are_kept_right(lab, realms):
    router, a, b = lab.star(65001, 65002, rules="""
        allow from any
        allow to any
        match from any community 1:1 set rtlabel transit
        match from any community 1:2 set { rtlabel 77 nexthop blackhole }
    """)
    host = router.host

    def kernel():
        return {prefix: (r.get("gateway"), r.get("flow", {}).get("to"))
                for prefix, r in host.routes().items()}

    host.ip(f"route add 100.64.0.0/24 via {a.address}")
    a.announce("10.0.0.0/8", nexthop="100.64.0.1")
    a.announce(V4, nexthop="100.64.0.1", communities=["1:1"])
    a.announce("10.2.0.0/16", communities=["1:2"])
    a.announce(V6, communities=["1:1"])
    due = {"10.0.0.0/8": (a.address, None), V4: (a.address, "transit"),
           "10.2.0.0/16": (None, "77"), V6: (a.host.ip6, None)}
    wait_equal(kernel, due)
    assert "waiting" not in router.bgpctl("explain", V4).stdout

    host.ip(f"route replace 100.64.0.0/24 via {b.address}")
    due |= {"10.0.0.0/8": (b.address, None), V4: (b.address, "transit")}
    wait_equal(kernel, due)
    host.ip(f"route del {V4}")
    wait_equal(kernel, due)

    router.reload(router.config.replace("rtlabel transit", "rtlabel peering"))
    wait_equal(kernel, due | {V4: (b.address, "peering")})
    a.announce(V4, nexthop="100.64.0.1")
    wait_equal(kernel, due | {V4: (b.address, None)})
    assert host.ip(f"route show {V4}").count("\n") == 1


@pytest.mark.parametrize("line, words", [
    ("match from any set rtlabel red", '"red" is neither in'),
    ("match from any set rtlabel 256", '"256" is neither in'),
    ("network inet6 rtlabel transit", "no rtlabel on this system")])
def test_a_label_that_cannot_be_had_is_refused(lab, realms, line, words):
    router = lab.router(lab.host(), f"AS 1\nrouter-id 1.1.1.1\n{line}",
                        start=False)
    done = router.host.run(BGPD, "-df", router.config_file, check=False)
    assert done.returncode == 1 and words in done.stderr
