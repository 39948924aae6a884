"""Each daemon's configuration for a workload, and how it is started."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from workload import DAEMON_AS, Workload

Owned = dict[int, list[str]]  # the prefixes that each AS may announce
Command = list[str]


@dataclass(frozen=True)
class Daemon:
    label: str
    program: str

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        """With a policy, every route leaves with the community 65000:tag."""
        raise NotImplementedError

    def commands(self, w: Workload, folder: Path) -> list[Command]:
        raise NotImplementedError


class OpenBgpd(Daemon):
    """Also our own, which is given the same file."""

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        lines = [f"AS {DAEMON_AS}", "router-id 198.18.0.1", "holdtime 240",
                 f"listen on {w.router}", f'socket "{folder}/control"',
                 f"fib-update {'yes' if w.fib else 'no'}",
                 f"transparent-as {'yes' if w.route_server else 'no'}"]
        if w.recording:  # or the order of arrival would break its ties
            lines.append("rde route-age ignore")
        blocks = [f"neighbor {address} {{\n remote-as {asn}\n passive\n}}"
                  for address, asn in w.neighbors]
        lines += ["group clients {", *blocks, "}"] if w.rules else blocks
        for asn, prefixes in owned.items():
            lines += [f"prefix-set m{asn} {{", *prefixes, "}"]
        lines += [f"allow from {address} prefix-set m{asn}"
                  for address, asn in w.neighbors
                  if asn in owned] or ["allow from any"]
        lines.append(w.rules or "allow to any")
        if w.policy:
            lines += [
                f"deny to any large-community {w.control_as}:0:neighbor-as",
                f"match to any set {{ large-community delete {w.control_as}"
                f":*:* community {DAEMON_AS}:{tag} }}"]
        return lines

    def commands(self, w: Workload, folder: Path) -> list[Command]:
        return [[self.program, "-d", "-f", f"{folder}/config"]]


class Bird(Daemon):
    def _has_threads(self) -> bool:
        said = subprocess.run([self.program, "--version"], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return said.stdout.split()[-1].lstrip("v").startswith("3")

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        family = "ipv6" if w.ipv6 else "ipv4"
        lines = ["router id 198.18.0.1;", "protocol device {}"]
        if self._has_threads():
            lines.append(f"threads {os.cpu_count()};")
        if w.fib:
            lines.append(f"protocol kernel {{ {family} {{ export all; }}; }}")
        for address, asn in w.neighbors:
            accept = send = "all"
            if asn in owned:
                accept = f"where net ~ [{', '.join(owned[asn])}]"
            if w.policy:
                send = f"""filter {{
                    if ({w.control_as}, 0, {asn}) ~ bgp_large_community
                        then reject;
                    bgp_large_community.delete([({w.control_as}, *, *)]);
                    bgp_community.add(({DAEMON_AS}, {tag}));
                    accept;
                }}"""
            lines.append(f"""protocol bgp m{asn} {{
                local {w.router} as {DAEMON_AS};
                neighbor {address} as {asn};
                passive; {'rs client;' if w.route_server else ''}
                {family} {{ import {accept}; export {send}; }};
            }}""")
        return lines

    def commands(self, w: Workload, folder: Path) -> list[Command]:
        return [[self.program, "-f", "-c", f"{folder}/config",
                 "-s", f"{folder}/control"]]


class Frr(Daemon):
    # It writes to fixed places, which the machine's own FRR may be using.
    APART = ["unshare", "--mount", "sh", "-ec", """
        for tree in /var/tmp /var/lib; do mount -t tmpfs tmpfs $tree; done
        exec "$@"
    """, "sh"]

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        lines = [f"router bgp {DAEMON_AS}", " bgp router-id 198.18.0.1",
                 " no bgp ebgp-requires-policy",
                 " no bgp default ipv4-unicast", " timers bgp 80 240"]
        for address, asn in w.neighbors:
            lines += [f" neighbor {address} remote-as {asn}",
                      f" neighbor {address} passive"]
        lines.append(f" address-family {'ipv6' if w.ipv6 else 'ipv4'} unicast")
        for address, _ in w.neighbors:
            lines.append(f"  neighbor {address} activate")
            if w.route_server:
                lines.append(f"  neighbor {address} attribute-unchanged")
        return lines

    def commands(self, w: Workload, folder: Path) -> list[Command]:
        both = ["-P", "0", "--vty_socket", str(folder), "-z", f"{folder}/api"]
        zebra = [str(Path(self.program).with_name("zebra")), *both,
                 "-f", os.devnull, "-i", f"{folder}/zebra.pid",
                 "-s", "90000000"]
        bgpd = [self.program, *both, "-f", f"{folder}/config",
                "-i", f"{folder}/bgpd.pid", *([] if w.fib else ["-n"])]
        return [self.APART + zebra, self.APART + bgpd]


KINDS = {"bird": Bird, "frr": Frr, "openbgpd": OpenBgpd}
DEBIAN = [Bird("bird", "/usr/sbin/bird"), Frr("frr", "/usr/lib/frr/bgpd"),
          OpenBgpd("openbgpd", "/usr/sbin/bgpd")]
