"""TCP MD5 (RFC 2385) and TTL security (RFC 5082)."""

import re
import socket
from pathlib import Path

import pytest

from kit import wait_for
from kit.keying import is_answered, memory_of, sign
from kit.pairing import OUR_AS, THEIR_ROUTES, pair
from kit.peers import Bird, Frr
from kit.router import neighbor
from kit.wait import TIMEOUT

HEAD = f"AS {OUR_AS}\nrouter-id 192.0.2.1\nallow from any\nallow to any\n"
KEY, OTHER = "a-key-of-some-length", "another-key-altogether"
LONGEST = ("0123456789" * 8)
PASSWORD = {Bird: 'password "{}";', Frr: "password {}"}
GTSM = {Bird: "ttl security on;", Frr: "ttl-security hops 1"}


def signed(key):
    return f'tcp md5sig password "{key}"' if key else ""


def failure(router, address):
    """Its line in `show summary failed`."""
    text = router.bgpctl("show summary failed").stdout
    return "".join(re.findall(rf"^{re.escape(address)} .*", text, re.M))


def admits(router, host, source, key=None, **options):
    return is_answered(host, source, router.host.address(6 if ":" in source
                                                         else 4),
                       key and key.encode(), patience=TIMEOUT, **options)


def shuts_out(router, host, source, key=None, **options):
    return not is_answered(host, source,
                           router.host.address(6 if ":" in source else 4),
                           key and key.encode(), **options)


@pytest.mark.parametrize("kind, over", [
    (Bird, "ip4"), (Bird, "ip6"), (Bird, "link_local"), (Frr, "ip4"),
    (Frr, "ip6")])
def test_we_connect_with_a_key_and_a_ttl(lab, kind, over):
    key = LONGEST if kind is Bird else KEY
    theirs = PASSWORD[kind].format(key) + (
        "\n" if kind is Bird else "\nneighbor {remote} ") + GTSM[kind]
    remote = {"ip4": "198.18.0.1", "ip6": "2001:db8::1"}.get(over)
    router, _, peer = pair(lab, kind, over=over,
                           ours=f"{signed(key)}\nttl-security yes",
                           theirs=theirs.replace("{remote}", str(remote)))

    wait_for(lambda: THEIR_ROUTES[1] in router.best(), "their route")
    config = router.neighbor(peer)["config"]
    assert config["tcp_md5sig"] and config["ttl_security"]


@pytest.mark.parametrize("family", [4, 6])
def test_bird_connects_to_a_template_with_a_key_and_a_ttl(lab, family):
    ours, theirs = lab.hosts(2)
    template = {4: "198.18.0.0/24", 6: "2001:db8::/64"}[family]
    router = lab.router(ours, HEAD + neighbor(
        template, 65001, f"tcp md5sig key {KEY.encode().hex()}",
        "ttl-security yes"))
    lab.peer(Bird, theirs, f"""
        protocol bgp {{
            local as 65001; neighbor {ours.address(family)} as {OUR_AS};
            connect delay time 1; password "{KEY}"; ttl security on;
            ipv{family} {{ import all; export none; }};
        }}""")
    router.wait_state(theirs.address(family))


@pytest.mark.parametrize("kind", [Bird, Frr])
@pytest.mark.parametrize("ours, theirs", [(KEY, OTHER), (KEY, ""), ("", KEY)],
                         ids=["wrong", "they-lack", "we-lack"])
def test_a_wrong_or_missing_key_is_hinted_at(lab, kind, ours, theirs):
    router, _, peer = pair(lab, kind, ours=signed(ours),
                           theirs=theirs and PASSWORD[kind].format(theirs))

    wait_for(lambda: "TCP MD5 key" in failure(router, peer.address), "a hint")
    assert router.neighbor(peer)["sessions"]["established"] == 0


def test_a_passive_neighbor_that_signs_unasked_is_hinted_at(lab):
    router, a = lab.star(65001, establish=False)
    assert "MD5" not in failure(router, a.address)
    assert shuts_out(router, a.host, a.address, KEY)
    assert "TCP MD5 key" in failure(router, a.address)


@pytest.mark.parametrize("family", [4, 6])
def test_reloads_add_change_and_remove_a_key(lab, family):
    router, a, b = lab.star(65001, 65002, family=family)
    plain = router.config

    def keyed(key, more=""):
        return plain.replace("remote-as 65001",
                             f"remote-as 65001\n{signed(key)}") + more

    def connect(key):
        sock = a.bound_socket()
        a.open_tcp(sock=sign(sock, a.remote, key.encode()) if key else sock)
        a.handshake()
        router.wait_state(a)

    for old, new in ("", KEY), (KEY, OTHER), (OTHER, ""):
        router.configure(keyed(new))
        reset, = router.ctl("reload dry-run")["resets"]
        assert "TCP MD5 key" in reset["reason"]
        router.reload()
        a.expect_notification(6, 6)
        assert shuts_out(router, a.host, a.address, old)
        connect(new)

        # A new listener has it too, and the same key again is no change.
        router.reload(keyed(new, f"listen on {a.remote}"))
        assert new == "" or shuts_out(router, a.host, a.address)
        router.reload(keyed(new))
        assert router.neighbor(a)["state"] == "Established"
    assert router.neighbor(b)["sessions"]["dropped"] == 0


def test_a_key_comes_back_with_an_unconfirmed_reload(lab):
    ours, theirs = lab.hosts(2)
    config = HEAD + neighbor(theirs.ip4, 65001, "passive", signed(KEY))
    router = lab.router(ours, config)
    router.configure(config.replace(KEY, OTHER))
    router.bgpctl("reload confirm 1")
    router.wait_log("in force again")
    assert shuts_out(router, theirs, theirs.ip4, OTHER)
    assert admits(router, theirs, theirs.ip4, KEY)


def test_each_address_has_the_key_of_its_nearest_block(lab):
    ours, theirs = lab.hosts(2)
    keys = {"198.18.0.2": KEY, "198.18.0.70": None, "198.18.0.71": KEY,
            "198.18.0.130": None, "198.18.0.140": OTHER, "198.18.0.200": KEY}
    theirs.ip(*(f"address replace {a}/24 dev eth0" for a in keys))
    router = lab.router(ours, HEAD + "".join(
        neighbor(who, 65001, "passive", signed(key)) for who, key in [
            ("198.18.0.0/24", KEY), ("198.18.0.70", None),
            ("198.18.0.128/26", None), ("198.18.0.140", OTHER)]))

    for address, key in keys.items():
        assert shuts_out(router, theirs, address, None if key else KEY,
                         patience=0.3)
        assert admits(router, theirs, address, key)


def test_a_neighbor_whose_key_cannot_be_installed_stays_down(lab):
    ours, theirs = lab.hosts(2)
    with ours.entered():
        limit = Path("/proc/sys/net/core/optmem_max").exists()
    if not limit:
        pytest.skip("this kernel's optmem_max is not for each namespace")
    ours.sysctl("core/optmem_max", 4096)
    crowd = "".join(neighbor(f"10.0.0.{n}", 1, "passive", signed(KEY))
                    for n in range(1, 100))
    router = lab.router(ours, HEAD + crowd + neighbor(theirs.ip4, 65001,
                                                      signed(KEY)))

    assert "optmem_max" in failure(router, theirs.ip4)
    assert shuts_out(router, theirs, theirs.ip4)
    ours.sysctl("core/optmem_max", 1 << 20)
    router.reload()
    assert admits(router, theirs, theirs.ip4, KEY)


def test_keys_are_in_the_parent_alone_and_only_while_needed(lab):
    ours, theirs = lab.hosts(2)
    config = HEAD + f'dump all in "{lab.folder}/journal"\n' + neighbor(
        theirs.ip4, 65001, "connect-retry 1", signed(KEY))
    router = lab.router(ours, config, start=False).start("-v")

    def holders(key):
        pids = [int(p.parent.name) for p in Path("/proc").glob("[0-9]*/comm")
                if p.read_text().startswith("bgpd")]
        assert len(pids) == 4
        return {pid for pid in pids if key.encode() in memory_of(pid)}

    router.wait_log("ready")
    assert holders(KEY) == {router.pids["parent"]}
    router.reload(config.replace(KEY, OTHER))
    assert holders(KEY) == set()
    assert holders(OTHER) == {router.pids["parent"]}
    said = router.log + router.bgpctl("-j show neighbor").stdout
    assert KEY not in said and OTHER not in said


@pytest.mark.parametrize("family", [4, 6])
def test_a_syn_from_too_far_is_refused(lab, family):
    ours, near, far = lab.hosts(3)
    router = lab.router(ours, HEAD + "passive\nttl-security yes\n"
                        + neighbor(near.address(family), 65001)
                        + neighbor(far.address(family), 65002, "multihop 3"))

    for host, least in (near, 255), (far, 253):
        address = host.address(family)
        assert shuts_out(router, host, address, ttl=least - 1)
        wait_for(lambda: f"their TTL is {least - 1}" in failure(
            router, address), "the reason")
        assert admits(router, host, address, ttl=least)


@pytest.mark.parametrize("family", [4, 6])
@pytest.mark.parametrize("we_connect", [False, True])
def test_a_segment_from_too_far_is_dropped(lab, family, we_connect):
    ours, theirs = lab.hosts(2)
    option = {4: (socket.IPPROTO_IP, socket.IP_TTL),
              6: (socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS)}[family]
    theirs.sysctl("ipv4/ip_default_ttl", 255)
    theirs.sysctl("ipv6/conf/eth0/hop_limit", 255)
    a = lab.speaker(theirs, 65001, address=theirs.address(family),
                    remote=ours.address(family), families=(family,))
    if we_connect:
        a.listen()
    router = lab.router(ours, HEAD + neighbor(
        a.address, 65001, "ttl-security yes", "" if we_connect else "passive"))
    (a.accept() if we_connect else a.connect()).handshake()
    router.wait_state(a)
    prefix = {4: "203.0.113.0/24", 6: "2001:db8:b00::/48"}[family]

    a.socket.setsockopt(*option, 254)
    a.announce(prefix)
    wait_for(lambda: re.search(r"TCPMinTTLDrop\s+[1-9]", ours.run(
        "nstat", "-asz").stdout), "the kernel to drop it")
    assert router.best() == {}
    a.socket.setsockopt(*option, 255)
    wait_for(lambda: prefix in router.best(), "the retransmission")
