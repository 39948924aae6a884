"""Hosts, and the cables between them.

Network N, counted from 0, is 198.18.N.0/24 and 2001:db8:N::/64. Its members
are numbered from 1: the second is 198.18.N.2, 2001:db8:N::2 and fe80::2.
"""

import contextlib
import ipaddress
import json
import os
import socket
import subprocess
from pathlib import Path

from . import isolate
from .wait import TIMEOUT, wait_for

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


class Host:
    """A network namespace. Its interfaces are eth0, eth1 and so on."""

    def __init__(self, name):
        assert isolate.inside, "hosts are made only inside isolated()"
        self.name = name
        self.interfaces = []
        subprocess.run(["ip", "netns", "add", name], check=True)
        for key, value in SYSCTLS.items():
            self.sysctl(key, value)
        self.ip("link set lo up")

    ip4 = property(lambda self: self.interfaces[0].ip4)
    ip6 = property(lambda self: self.interfaces[0].ip6)
    link_local = property(lambda self: self.interfaces[0].link_local)

    def address(self, family):
        return self.ip4 if family == 4 else self.ip6

    @contextlib.contextmanager
    def entered(self):
        """Sockets and processes that this thread makes belong to the host."""
        with open("/proc/thread-self/ns/net") as home, \
                open(f"/run/netns/{self.name}") as here:
            isolate.syscall("setns", here.fileno(), isolate.CLONE_NEWNET)
            try:
                yield
            finally:
                isolate.syscall("setns", home.fileno(), isolate.CLONE_NEWNET)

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
        wait_for(lambda: "state UP" in self.host.ip(f"link show {self.name}"),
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
        self.plug(interface)
        return interface

    def unplug(self, interface):
        """The interface loses its carrier. Other members see nothing."""
        self._switch.ip(f"link set {self._port(interface)} down")

    def plug(self, interface):
        port = self._port(interface)
        self._switch.ip(f"link set {port} up")
        interface.wait_running()
        wait_for(lambda: "state UP" in self._switch.ip(f"link show {port}"),
                 f"{port} of the switch")
