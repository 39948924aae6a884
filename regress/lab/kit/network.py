"""Hosts, and the cables between them.

Network N, counted from 0, is 198.18.N.0/24 and 2001:db8:N::/64. Its members
are numbered from 1: the second is 198.18.N.2, 2001:db8:N::2 and fe80::2.
"""

import contextlib
import fcntl
import ipaddress
import json
import os
import socket
import struct
import subprocess
from pathlib import Path

from . import isolate
from .wait import TIMEOUT, wait_for

SIOCSIFFLAGS, IFF_UP, IFF_RUNNING = 0x8914, 0x1, 0x40
RTM_NEWLINK, RTM_GETLINK, NLM_F_REQUEST = 16, 18, 1

SYSCTLS = {
    "ipv4/ip_forward": 1,
    "ipv4/conf/all/rp_filter": 0,
    "ipv4/conf/default/rp_filter": 0,
    "ipv6/conf/all/forwarding": 1,
    "ipv6/conf/default/accept_dad": 0,
    "ipv6/conf/default/addr_gen_mode": 1,  # we choose the link-local address
    "ipv6/conf/default/keep_addr_on_down": 1,
}


def family_of(address):
    """4 or 6, for an address or a prefix."""
    return 6 if ":" in address else 4


def socket_family(address):
    return socket.AF_INET6 if ":" in address else socket.AF_INET


@contextlib.contextmanager
def _excursion():
    """Brings this thread back to its network namespace afterwards."""
    with open("/proc/thread-self/ns/net") as home:
        try:
            yield
        finally:
            isolate.syscall("setns", home.fileno(), isolate.CLONE_NEWNET)


def _add_namespace(name):
    """As `ip netns add` and `ip link set lo up`, without two processes."""
    handle = Path("/run/netns", name)
    handle.parent.mkdir(exist_ok=True)
    handle.touch(exist_ok=False)
    with _excursion():
        isolate.syscall("unshare", isolate.CLONE_NEWNET)
        isolate.syscall("mount", b"/proc/thread-self/ns/net", bytes(handle),
                        None, isolate.MS_BIND, None)
        for key, value in SYSCTLS.items():
            Path("/proc/sys/net", key).write_text(str(value))
        with socket.socket() as sock:
            fcntl.ioctl(sock, SIOCSIFFLAGS,
                        struct.pack("16sH22x", b"lo", IFF_UP))


class Host:
    """A network namespace. Its interfaces are eth0, eth1 and so on."""

    def __init__(self, name):
        assert isolate.inside, "hosts are made only inside isolated()"
        self.name = name
        self.interfaces = []
        _add_namespace(name)

    ip4 = property(lambda self: self.interfaces[0].ip4)
    ip6 = property(lambda self: self.interfaces[0].ip6)
    link_local = property(lambda self: self.interfaces[0].link_local)

    def address(self, family):
        return self.ip4 if family == 4 else self.ip6

    @contextlib.contextmanager
    def entered(self):
        """Sockets and processes that this thread makes belong to the host."""
        with _excursion(), open(f"/run/netns/{self.name}") as here:
            isolate.syscall("setns", here.fileno(), isolate.CLONE_NEWNET)
            yield

    def has_carrier(self, name):
        """Asks by netlink, which makes the kernel act on a pending change."""
        with self.entered(), socket.socket(socket.AF_NETLINK,
                                           socket.SOCK_RAW) as sock:
            sock.send(struct.pack("IHH12xi8x", 32, RTM_GETLINK, NLM_F_REQUEST,
                                  socket.if_nametoindex(name)))
            kind, flags = struct.unpack_from("4xH18xI", sock.recv(1 << 15))
        return kind == RTM_NEWLINK and bool(flags & IFF_RUNNING)

    def sysctl(self, key, value):
        with self.entered():
            Path("/proc/sys/net", key).write_text(str(value))

    def spawn(self, *argv, **options):
        """Starts a program, and returns its Popen."""
        with self.entered():
            return subprocess.Popen([os.fspath(a) for a in argv], **options)

    def run(self, *argv, check=True, input=None, timeout=TIMEOUT, **options):
        """Runs a program to its end, and returns its CompletedProcess."""
        __tracebackhide__ = True
        with self.entered():
            done = subprocess.run(
                argv, input=input or "", capture_output=True, text=True,
                errors="backslashreplace", timeout=timeout, **options)
        if check and done.returncode != 0:
            raise AssertionError(
                f"{self.name}: {' '.join(map(str, argv))}: exit status "
                f"{done.returncode}\n{done.stdout[-2000:]}{done.stderr}")
        return done

    def ip(self, *commands):
        """Runs ip(8) commands, and returns what they print."""
        __tracebackhide__ = True
        script = "".join(f"{command}\n" for command in commands)
        return self.run("ip", "-batch", "-", input=script).stdout

    def routes(self, protocol="bgp", table="main"):
        """The kernel's routes, as {prefix: what `ip -json route` says}."""
        found = {}
        for family, default, bits in (4, "0.0.0.0/0", 32), (6, "::/0", 128):
            # A table does not exist until it has had a route.
            done = self.run("ip", f"-{family}", "-json", "route", "show",
                            "table", str(table), "protocol", str(protocol),
                            check=False)
            if "does not exist" in done.stderr:
                continue
            done.check_returncode()
            for route in json.loads(done.stdout):
                prefix = route["dst"].replace("default", default)
                found[prefix if "/" in prefix else f"{prefix}/{bits}"] = route
        return found

    def gateways(self, **selector):
        """The same routes, as {prefix: gateway}."""
        return {prefix: route.get("gateway")
                for prefix, route in self.routes(**selector).items()}


class Interface:
    """One end of a cable."""

    def __init__(self, host, network, member):
        self.host = host
        self.name = f"eth{len(host.interfaces)}"
        self.ip4 = f"198.18.{network}.{member}"
        self.ip6 = str(ipaddress.ip_address(f"2001:db8:{network}::{member}"))
        self.link_local = f"fe80::{member}"
        host.interfaces.append(self)

    def up(self):
        """Brings it up, with its addresses."""
        self.host.ip(f"address replace {self.ip4}/24 dev {self.name}",
                     f"address replace {self.ip6}/64 dev {self.name} nodad",
                     f"address replace {self.link_local}/64 dev {self.name} "
                     "nodad",
                     f"link set {self.name} up")

    def down(self):
        """Takes it down. The other end sees a pulled cable."""
        self.host.ip(f"link set {self.name} down")

    def wait_running(self):
        """The kernel takes up to a second to act on a new carrier."""
        wait_for(lambda: self.host.has_carrier(self.name),
                 f"a carrier on {self.name} of {self.host.name}")


def link(network, a, b):
    """Joins two hosts by a cable, and returns its ends."""
    ends = Interface(a, network, 1), Interface(b, network, 2)
    a.ip(f"link add {ends[0].name} type veth "
         f"peer name {ends[1].name} netns {b.name}")
    for end in ends:
        end.up()
    for end in ends:
        end.wait_running()
    return ends


class Lan:
    """A switch."""

    def __init__(self, network):
        self.network = network
        self.members = []
        self._switch = Host(f"switch{network}")
        self._switch.ip("link add lan up type bridge mcast_snooping 0")

    def _port(self, interface):
        return f"port{self.members.index(interface) + 1}"

    def attach(self, host):
        """Gives the host an interface on this LAN, and returns it."""
        interface = Interface(host, self.network, len(self.members) + 1)
        self.members.append(interface)
        self._switch.ip(
            f"link add {self._port(interface)} up master lan type veth "
            f"peer name {interface.name} netns {host.name}")
        interface.up()
        self._wait_connected(interface)
        return interface

    def unplug(self, interface):
        """The interface loses its carrier. Other members see nothing."""
        self._switch.ip(f"link set {self._port(interface)} down")

    def plug(self, interface):
        self._switch.ip(f"link set {self._port(interface)} up")
        self._wait_connected(interface)

    def _wait_connected(self, interface):
        port = self._port(interface)
        interface.wait_running()
        wait_for(lambda: self._switch.has_carrier(port),
                 f"{port} of the switch")
