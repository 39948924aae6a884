"""IPsec. Most of it needs a kernel with ESP and AH, as `make test-vm` has."""

import signal

import pytest

from kit import wait_equal, wait_for
from kit.keying import StrongSwan, Tap, flows, has_ipsec, is_answered, spis
from kit.peers import Bird
from kit.router import neighbor

HEAD = ("AS 65000\nrouter-id 192.0.2.1\nconnect-retry 2\nidle-hold 1\n"
        "network 198.51.100.0/24\nnetwork 2001:db8:a00::/48\n"
        "allow from any\nallow to any\n")
THEIR_ROUTES = {4: "203.0.113.0/24", 6: "2001:db8:b00::/48"}
OUR_ROUTES = {4: "198.51.100.0/24", 6: "2001:db8:a00::/48"}
MARKER = b"\xff" * 16

# Our name: the kernel's, the key's size, and the digest's bits.
MACS = {"md5": ("hmac(md5)", 16, 96), "sha1": ("hmac(sha1)", 20, 96),
        "sha256": ("hmac(sha256)", 32, 128)}
CIPHERS = {"": ("ecb(cipher_null)", 0), "3des": ("cbc(des3_ede)", 24),
           "aes": ("cbc(aes)", 16), "aes-256": ("cbc(aes)", 32)}


def key(spi, size):
    return bytes((spi * 7 + n * 11) % 256 for n in range(size)).hex()


def statements(protocol="esp", mac="sha256", cipher="aes-256", spi=1000):
    """Our inbound SPI is `spi`, and the outbound one the next."""
    return "\n".join(
        f"ipsec {protocol} {way} spi {n} {mac} {key(n, MACS[mac][1])} "
        + (cipher and f"{cipher} {key(n + 9, CIPHERS[cipher][1])}")
        for way, n in (("in", spi), ("out", spi + 1)))


class Link:
    """Our router, and BIRD on a host that iproute2 or strongSwan keys."""

    def __init__(self, lab, family=4, needs_ipsec=True):
        self.lab, self.family = lab, family
        self.ours, self.theirs = lab.hosts(2)
        if needs_ipsec and not has_ipsec(self.ours):
            pytest.skip("this kernel lacks ESP and AH; see `make test-vm`")
        self.local = self.ours.address(family)
        self.remote = self.theirs.address(family)
        self.tap = Tap(self.ours)

    def config(self, *settings):
        return HEAD + neighbor(self.remote, 65001,
                               f"local-address {self.local}", *settings)

    def key_them(self, protocol="esp", mac="sha256", cipher="aes-256",
                 spi=1000):
        name, size, bits = MACS[mac]
        for way, n, source, target in (
                ("out", spi, self.remote, self.local),
                ("in", spi + 1, self.local, self.remote)):
            ends = f"src {source} dst {target}"
            secret = key(n + 9, CIPHERS[cipher][1])
            rest = ("flag align4" * (self.family == 4) if protocol == "ah" else
                    f"enc {CIPHERS[cipher][0]} {secret and '0x' + secret}")
            self.theirs.run(
                "ip", *f"xfrm state add {ends} proto {protocol} spi {n} "
                f"auth-trunc {name} 0x{key(n, size)} {bits} {rest}".split(),
                *[""] * (protocol == "esp" and not cipher))
            self.theirs.ip(f"xfrm policy update {ends} proto tcp dir {way} "
                           f"tmpl proto {protocol}")

    def start(self, *settings, they_connect=False):
        """Whoever listens starts first."""
        self.router = self.lab.router(
            self.ours, self.config("passive" * they_connect, *settings),
            start=they_connect)
        self.bird = self.lab.peer(Bird, self.theirs, f"""
            protocol static {{
                ipv{self.family}; route {THEIR_ROUTES[self.family]} blackhole;
            }}
            protocol bgp {{
                local {self.remote} as 65001; neighbor {self.local} as 65000;
                {"" if they_connect else "passive;"} hold time 30;
                connect delay time 1; connect retry time 5;
                error wait time 1, 2;
                ipv{self.family} {{ import all; export all; }};
            }}""")
        return self.router if they_connect else self.router.start()

    def wait_routes(self):
        wait_for(lambda: THEIR_ROUTES[self.family] in self.router.best(),
                 "their route")
        wait_for(lambda: OUR_ROUTES[self.family] in self.bird.paths(), "ours")

    def pass_a_route(self, prefix):
        self.router.bgpctl("network add", prefix)
        wait_for(lambda: prefix in self.bird.paths(), prefix)

    def sessions(self):
        counts = self.router.neighbor(self.remote)["sessions"]
        return counts["established"], counts["dropped"]

    def stop(self, protocol, encrypted):
        assert self.router.stop() == 0
        assert flows(self.ours) == []
        assert self.tap.counts["clear"] == 0 and self.tap.counts[protocol] > 4
        assert (MARKER in self.tap.octets) != encrypted


@pytest.mark.parametrize("protocol, mac, cipher, family, they_connect", [
    ("esp", "sha256", "aes-256", 4, False), ("esp", "sha1", "aes", 6, True),
    ("esp", "md5", "3des", 4, True), ("esp", "sha1", "", 6, False),
    ("ah", "sha256", "", 4, True), ("ah", "sha256", "", 6, False),
    ("ah", "md5", "", 4, False)])
def test_static_keys(lab, protocol, mac, cipher, family, they_connect):
    link = Link(lab, family)
    link.key_them(protocol, mac, cipher, spi=10)
    link.start(statements(protocol, mac, cipher, spi=10),
               they_connect=they_connect)
    link.wait_routes()
    link.stop(protocol, encrypted=cipher != "")
    assert spis(link.ours) == set()


def test_new_keys_a_flush_and_a_crash(lab):
    link = Link(lab)
    link.key_them()
    router = link.start(statements())
    link.wait_routes()

    link.key_them(spi=2000)
    router.reload(link.config(statements(spi=2000)))
    wait_equal(lambda: spis(link.ours), {2000, 2001})
    link.pass_a_route("10.1.0.0/16")

    link.ours.ip("xfrm state flush")
    wait_equal(lambda: spis(link.ours), {2000, 2001})
    link.pass_a_route("10.2.0.0/16")
    assert link.sessions() == (1, 0)

    router.stop(signal.SIGKILL)
    assert len(flows(link.ours)) == 4
    link.theirs.ip("xfrm state flush")
    link.key_them(mac="sha1", spi=2001)
    router.configure(link.config(statements(mac="sha1", spi=2001)))
    router.start()
    assert spis(link.ours) == {2001, 2002}
    wait_for(lambda: "Established" in router.states().values(), "the session",
             90)
    link.stop("esp", encrypted=True)


def test_wrong_keys_are_hinted_at(lab):
    link = Link(lab)
    link.key_them(cipher="aes")
    router = link.start(statements())
    wait_for(lambda: "IPsec keys" in router.bgpctl(
        "show summary failed").stdout, "a hint")
    assert link.sessions() == (0, 0) and link.tap.counts["clear"] == 0


@pytest.mark.parametrize("protocol, family, they_connect", [
    ("esp", 4, False), ("esp", 6, True), ("ah", 4, True), ("ah", 6, False)])
def test_ike_and_rekeying(lab, protocol, family, they_connect):
    link = Link(lab, family)

    # Theirs knows nothing of bgpd, and installs flows of its own.
    proposal = "aes256-sha256" if protocol == "esp" else "sha256"
    theirs = lab.peer(StrongSwan, link.theirs, f"""
        connections {{
            us {{
                remote_addrs = {link.local}
                local {{\nauth = psk\n}}
                remote {{\nauth = psk\n}}
                children {{
                    bgp {{
                        {protocol}_proposals = {proposal}
                        mode = transport
                        local_ts = dynamic[tcp]
                        remote_ts = dynamic[tcp]
                        start_action = trap
                    }}
                }}
            }}
        }}
        secrets {{
            ike {{\nsecret = "replace this with a long random string"\n}}
        }}""")
    ours = lab.peer(StrongSwan, link.ours,
                    StrongSwan.shipped(protocol, link.local, link.remote))
    link.start(f"ipsec {protocol} ike", they_connect=they_connect)
    link.wait_routes()

    for n, daemon in enumerate([ours, theirs]):
        before = spis(link.ours)
        daemon.ask("--rekey", "--child", "bgp")
        wait_for(lambda: not before & spis(link.ours), "the old keys to go")
        link.pass_a_route(f"10.{n}.0.0/16" if family == 4 else
                          f"2001:db8:c{n}::/48")
    assert link.sessions() == (1, 0)
    link.stop(protocol, encrypted=protocol == "esp")


@pytest.mark.parametrize("family", [4, 6])
def test_without_keys_nothing_passes_in_the_clear(lab, family):
    link = Link(lab, family, needs_ipsec=False)
    router = lab.router(link.ours, link.config("ipsec esp ike"))
    wait_for(lambda: "IKE daemon" in router.bgpctl(
        "show summary failed").stdout, "a hint")
    assert link.tap.counts["clear"] == 0

    assert not is_answered(link.theirs, link.remote, link.local)
    link.ours.ip("xfrm policy flush")
    wait_for(lambda: len(flows(link.ours)) == 4, "the flows to come back")
    assert not is_answered(link.theirs, link.remote, link.local)

    router.reload(link.config("passive"))
    wait_equal(lambda: flows(link.ours), [])
    assert is_answered(link.theirs, link.remote, link.local, patience=60)


def test_flows_outlast_a_listener_as_its_sessions_do(lab):
    link = Link(lab, needs_ipsec=False)
    router = lab.router(link.ours, link.config("ipsec esp ike", "port 1179"))
    for _ in range(2):
        router.reload(link.config("ipsec esp ike", "port 2179")
                      + "listen on ::1 port 3179")
    wait_for(lambda: "1179" not in str(flows(link.ours)), "old flows to go")
    assert sum("port 179 " in flow for flow in flows(link.ours)) == 2


def test_only_our_own_leftovers_are_removed(lab):
    link = Link(lab, needs_ipsec=False)
    link.ours.ip("xfrm policy add src 10.0.0.1 dst 10.0.0.2 dir out "
                 "tmpl proto esp reqid 17950")
    foreign = flows(link.ours)
    router = lab.router(link.ours, link.config("ipsec ah ike"))
    router.stop(signal.SIGKILL)

    assert lab.router(link.ours, HEAD + "listen on ::1 port 1790").stop() == 0
    assert len(flows(link.ours)) == 5
    router.configure(HEAD)
    router.start()
    assert flows(link.ours) == foreign


def test_a_kernel_without_esp_keeps_the_neighbor_down(lab):
    link = Link(lab, needs_ipsec=False)
    if has_ipsec(link.ours):
        pytest.skip("this kernel has ESP")
    router = lab.router(link.ours, link.config(statements()))
    assert "cannot install its IPsec keys" in router.bgpctl(
        "show summary failed").stdout
    assert link.tap.counts["clear"] == 0
    assert not is_answered(link.theirs, link.remote, link.local)
