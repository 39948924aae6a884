"""An address comes and goes, on a router with a link for each neighbor."""

import socket
import time
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

from kit import wire

import probe
from daemons import Daemon, OpenBgpd, Owned
from rig import LOAD_MAC, Rig, on_rig
from workload import Failure, Figures, Workload

SMALL, LARGE = 500, 2000
EVENTS = 40
LINK_AS = 64999
ROUTER_MAC = "02:00:00:00:00:01"


def _ends(link: int) -> tuple[str, str]:
    """The router's address on a link, and the neighbor's."""
    first = ip_address("198.19.0.0") + 2 * link
    return str(first), str(first + 1)


@dataclass(frozen=True)
class Linked(OpenBgpd):
    links: int

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        lines = super().configuration(w, folder, owned, tag)
        lines[lines.index(f"listen on {w.router}")] = "listen on 0.0.0.0"
        return lines + [
            f"neighbor {_ends(i)[1]} {{\n remote-as {LINK_AS}\n passive\n"
            f" depend on link{i}\n}}" for i in range(self.links)]


def _make_links(rig: Rig, links: int) -> None:
    for host in rig.router, rig.load:
        host.sysctl("ipv6/conf/default/disable_ipv6", 1)
    rig.router.ip(*(f"link add link{i} address {ROUTER_MAC} type veth "
                    f"peer name link{i} address {LOAD_MAC} netns load"
                    for i in range(links)))
    for host, end, mac in (rig.router, 0, LOAD_MAC), (rig.load, 1, ROUTER_MAC):
        host.ip(*(command for i in range(links) for command in (
            f"link set link{i} up",
            f"address add {_ends(i)[end]}/31 dev link{i}",
            f"neighbor add {_ends(i)[1 - end]} lladdr {mac} dev link{i}")))
    rig.wait(lambda: all(rig.router.has_carrier(f"link{i}")
                         for i in range(links)), "the carriers")


def _connect(rig: Rig, link: int) -> socket.socket:
    ours, theirs = _ends(link)
    with rig.load.entered():
        sock = socket.create_connection((ours, 179))
    hold_time, parameters = bytes(2), bytes(1)
    sock.sendall(probe.message(
        probe.OPEN, b"\4" + LINK_AS.to_bytes(2, "big") + hold_time
        + socket.inet_aton(theirs) + parameters) + wire.keepalive())
    return sock


def _established(rig: Rig) -> int:
    return rig.bgpctl("show neighbor").count("BGP state = Established")


def _session_engine_seconds() -> float:
    """The rig has a PID namespace of its own, with one session engine."""
    folder, = (file.parent for file in Path("/proc").glob("[0-9]*/cmdline")
               if b"session engine" in file.read_bytes())
    return int((folder / "schedstat").read_text().split()[0]) / 1e9


def _event_ms(rig: Rig, daemon: Daemon, links: int) -> Figures:
    _make_links(rig, links)
    rig.start(Linked(daemon.label, daemon.program, links))
    sockets = [_connect(rig, i) for i in range(links)]
    sessions = len(sockets) + len(rig.w.neighbors)
    rig.wait(lambda: _established(rig) == sessions, "the sessions", 1)
    time.sleep(1)
    total, session = rig.cpu_seconds(), _session_engine_seconds()
    for verb in ["add", "delete"] * (EVENTS // 2):
        rig.router.ip(f"address {verb} 192.0.2.1/24 dev link{links // 2}")
        time.sleep(0.1)
    total = rig.cpu_seconds() - total
    session = _session_engine_seconds() - session
    if _established(rig) != sessions:
        raise Failure("the daemon dropped a session")
    return {"cpu_ms": 1000 * total / EVENTS,
            "session_ms": 1000 * session / EVENTS}


def two_sizes(w: Workload, daemon: Daemon) -> Figures:
    figures = {}
    for size, links in ("small", SMALL), ("large", LARGE):
        found = on_rig(w, lambda rig: _event_ms(rig, daemon, links))
        figures |= {f"{size}_{name}": value for name, value in found.items()}
    return figures | {
        f"{name}_factor":
        figures[f"large_{name}_ms"] / figures[f"small_{name}_ms"]
        for name in ("cpu", "session")}
