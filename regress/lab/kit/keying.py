"""TCP MD5 and IPsec as others speak them, and a look at the cable."""

import ipaddress
import os
import re
import socket
import struct
import threading
from pathlib import Path

import pytest

from .daemon import Daemon
from .network import socket_family
from .router import SOURCE

TCP_MD5SIG = 14
ETH_P_ALL, ETH_P_IP, ETH_P_IPV6 = 0x0003, 0x0800, 0x86dd


def sign(sock, peer, key):
    """Has the kernel sign the socket's segments to that address."""
    packed = ipaddress.ip_address(peer).packed
    address = struct.pack("H2x", socket_family(peer)) + (
        packed if len(packed) == 4 else bytes(4) + packed)
    sock.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG,
                    struct.pack("128s2xH4x80s", address, len(key), key))
    return sock


def is_answered(host, source, target, key=None, ttl=None, patience=1.0):
    """Does a connection to port 179 get as far as our first message?

    Only "no" takes all of `patience`, so give more where "yes" is expected.
    """
    with host.entered():
        sock = socket.socket(socket_family(target))
    with sock:
        sock.settimeout(patience)
        sock.bind((source, 0))
        if key:
            sign(sock, target, key)
        if ttl and ":" in target:
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS, ttl)
        elif ttl:
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, ttl)
        try:
            sock.connect((target, 179))
            return len(sock.recv(19)) > 0
        except (TimeoutError, ConnectionError):
            return False


def memory_of(pid):
    """All that a process has written, but for a sanitizer's vast shadow."""
    found = bytearray()
    with open(f"/proc/{pid}/mem", "rb", 0) as memory, \
            open(f"/proc/{pid}/pagemap", "rb", 0) as pagemap:
        for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
            first, end = (int(n, 16) for n in line.split()[0].split("-"))
            if "rw" not in line.split()[1] or end - first >= 1 << 27:
                continue
            pages = os.pread(pagemap.fileno(), (end - first) // 512,
                             first // 512)
            for n, (entry,) in enumerate(struct.iter_unpack("Q", pages)):
                if entry >> 62:  # present, or swapped out
                    found += os.pread(memory.fileno(), 4096, first + n * 4096)
    return found


class Tap:
    """Counts what crosses a host's eth0 as "esp", "ah", or BGP in "clear"."""

    def __init__(self, host):
        with host.entered():
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
        self._socket.bind(("eth0", ETH_P_ALL))
        self.counts = {"esp": 0, "ah": 0, "clear": 0}
        self.octets = bytearray()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        while True:
            packet, (_, kind, *_) = self._socket.recvfrom(65536)
            if kind == ETH_P_IP:
                self._count(packet[9], packet[(packet[0] & 15) * 4:])
            elif kind == ETH_P_IPV6:
                self._count(packet[6], packet[40:])

    def _count(self, protocol, payload):
        self.octets += payload
        if protocol == socket.IPPROTO_TCP:
            self.counts["clear"] += 179 in struct.unpack_from("!HH", payload)
        self.counts["esp"] += protocol == socket.IPPROTO_ESP
        self.counts["ah"] += protocol == socket.IPPROTO_AH


def flows(host):
    """The kernel's IPsec policies, each on one line."""
    return host.run("ip", "-o", "xfrm", "policy", "list",
                    "nosock").stdout.splitlines()


def spis(host):
    text = host.run("ip", "xfrm", "state").stdout
    return {int(spi, 16) for spi in re.findall(r"spi (0x\w+)", text)} - {0}


def has_ipsec(host):
    probe = "xfrm state add src ::1 dst ::2 proto ah spi 1 auth md5 0x"
    done = host.run("ip", *f"{probe}{16 * '00'}".split(), check=False)
    host.ip("xfrm state flush")
    return done.returncode == 0


class StrongSwan(Daemon):
    PROGRAM = "/usr/lib/ipsec/charon"
    PLUGINS = ("random nonce aes sha1 sha2 hmac kdf gmp openssl "
               "kernel-netlink socket-default vici")

    # It keeps its process id in a fixed place.
    APART = ("unshare", "--mount", "sh", "-ec",
             'mount -t tmpfs tmpfs /var; mkdir /var/run; exec "$@"', "sh")

    def __init__(self, host, folder, config):
        if not Path(self.PROGRAM).exists():
            pytest.skip("strongSwan is not installed; see `make test-vm`")
        super().__init__(host, folder)
        self._uri = f"unix://{folder}/vici"
        self._env = {**os.environ, "STRONGSWAN_CONF": f"{folder}/settings"}
        (folder / "config").write_text(config)
        (folder / "settings").write_text(
            f"charon {{\nload = {self.PLUGINS}\n"
            f"plugins {{\nvici {{\nsocket = {self._uri}\n}}\n}}\n"
            "filelog {\nstderr {\ndefault = 1\n}\n}\n}\n")

    @staticmethod
    def shipped(protocol, local, remote):
        """The example configuration, for this neighbor."""
        text = (SOURCE / "etc/examples/swanctl.conf").read_text()
        text = text.replace("m : bgpd-esp", f"m : bgpd-{protocol}")
        return text.replace("192.0.2.1", local).replace("198.51.100.1", remote)

    def start(self):
        self._launch([*self.APART, self.PROGRAM],
                     (self.folder / "vici").exists, env=self._env)
        self.ask("--load-all", "--file", self.folder / "config")
        return self

    def ask(self, *words):
        return self.host.run("swanctl", *words, "--uri", self._uri,
                             env=self._env).stdout
