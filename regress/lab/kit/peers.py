"""Other daemons, each started from a configuration in its own terms.

paths() gives the routes that each has learned, as {prefix: AS path}. With
`root`, the programs are those of another system's file tree.
"""

import json
import os
import re
import signal
import textwrap
from pathlib import Path

import pytest

from .daemon import Daemon
from .router import has_openbgpd


def parse_path(text):
    """Reads "1 2 {3,4}", or "1 2 { 3 4 }", as [1, 2, {3, 4}]."""
    return [int(hop) if hop.isdigit()
            else set(map(int, re.findall(r"\d+", hop)))
            for hop in re.findall(r"\{.*?\}|\d+", text)]


class Peer(Daemon):
    PROGRAM = None

    def __init__(self, host, folder, config, root=None):
        if not Path(f"{root or ''}{self.PROGRAM}").exists():
            pytest.skip(f"{self.PROGRAM} is not installed")
        super().__init__(host, folder)
        self._chroot = ["chroot", root] if root else []
        if root and not os.path.ismount(f"{root}/run"):
            host.run("mount", "--bind", root, root)
            for tree in "/dev", "/proc", "/run":
                host.run("mount", "--rbind", tree, f"{root}{tree}")
        self.socket = folder / "control"
        self.config_file = folder / "config"
        self.configure(config)

    def configure(self, config):
        self.config_file.write_text(self._complete(textwrap.dedent(config)))
        self.config_file.chmod(0o600)

    def _complete(self, config):
        return config

    def _start(self, *argv):
        self._launch([*self._chroot, *argv],
                     lambda: self._ask(self.PROBE, False).returncode == 0)
        return self

    def _ask(self, command, check):
        return self.host.run(*self._chroot, *self._client(command),
                             check=check)

    def ask(self, command):
        """What its own control program prints."""
        return self._ask(command, True).stdout


class Bird(Peer):
    PROGRAM = "/usr/sbin/bird"
    PROBE = "show status"

    def _complete(self, config):
        return (f"log stderr all;\nrouter id {self.host.ip4};\n"
                f"protocol device {{}}\n{config}")

    def _client(self, command):
        return "/usr/sbin/birdc", "-s", self.socket, command

    def start(self):
        return self._start(self.PROGRAM, "-f", "-c", self.config_file,
                           "-s", self.socket)

    def paths(self):
        found = {}
        for line in self.ask("show route all").splitlines():
            if match := re.match(r"[0-9a-f:.]+/\d+", line):
                prefix = match[0]
            elif match := re.match(r"\tBGP\.as_path:(.*)", line):
                found.setdefault(prefix, parse_path(match[1]))
        return found


class Frr(Peer):
    """Its bgpd, with a zebra to tell it of interfaces and next hops."""

    PROGRAM = "/usr/lib/frr/bgpd"
    PROBE = "show bgp summary"

    # It writes to fixed places, which the machine's own FRR may be using.
    APART = ("unshare", "--mount", "sh", "-ec", """
        for tree in /var/tmp /var/lib; do mount -t tmpfs tmpfs $tree; done
        exec "$@"
    """, "sh")

    def _client(self, command):
        return ("env", f"HOME={self.folder}", "vtysh",
                "--vty_socket", self.folder, "--config_dir", self.folder,
                "-d", "bgpd", "-c", command)

    def _command(self, name, *arguments):
        return (*self.APART, f"/usr/lib/frr/{name}", *arguments,
                "--vty_socket", self.folder, "-P", "0", "--log", "stdout",
                "-i", self.folder / f"{name}.pid", "-z", self.folder / "zserv")

    def start(self):
        if os.geteuid() != 0:
            pytest.skip("FRR changes to a user of its own, which needs root")
        (self.folder / "vtysh.conf").touch()
        self.folder.chmod(0o777)
        self.config_file.chmod(0o644)
        zebra = self._command("zebra", "-f", os.devnull)
        self._launch([*self._chroot, *zebra], (self.folder / "zserv").exists)
        return self._start(*self._command("bgpd", "-f", self.config_file))

    def json(self, command):
        return json.loads(self.ask(f"{command} json"))

    def paths(self):
        return {prefix: parse_path(path["path"])
                for family in ("ipv4", "ipv6")
                for prefix, paths in self.json(
                    f"show bgp {family} unicast").get("routes", {}).items()
                for path in paths
                if path.get("valid") and path["peerId"] != "(unspec)"}


class FrrIgp(Frr):
    """Its zebra, and an ospfd and an ospf6d for the lines that each knows."""

    PROGRAM = "/usr/lib/frr/ospfd"

    def start(self):
        if os.geteuid() != 0:
            pytest.skip("FRR changes to a user of its own, which needs root")
        self.folder.chmod(0o777)
        (self.folder / "vtysh.conf").touch()
        self._processes = []
        for name in "zebra", "ospfd", "ospf6d":
            ready = self.folder / f"{name}.vty"
            ready.unlink(missing_ok=True)
            self._launch(self._command(name, "-f", os.devnull), ready.exists)
            self._processes.append(self.process)
        self.host.run(*self._vtysh(), "-f", self.config_file)
        return self

    def stop(self, how=signal.SIGTERM):
        for self.process in reversed(self._processes):
            status = super().stop(how)
        return status

    def _vtysh(self):
        return ("env", f"HOME={self.folder}", "vtysh", "--vty_socket",
                self.folder, "--config_dir", self.folder)

    def _client(self, command):
        return *self._vtysh(), "-c", command


class OpenBgpd(Peer):
    PROGRAM = "/usr/sbin/bgpd"
    PROBE = "show summary"

    def __init__(self, host, folder, config, root=None):
        if not has_openbgpd(root):
            pytest.skip("OpenBGPD is not installed")
        super().__init__(host, folder, config, root)

    def _complete(self, config):
        return f'socket "{self.socket}"\nfib-update no\n{config}'

    def _client(self, command):
        return "/usr/sbin/bgpctl", "-s", self.socket, *command.split()

    def start(self):
        if os.geteuid() != 0:
            pytest.skip("OpenBGPD runs only as root")
        os.makedirs("/run/openbgpd", exist_ok=True)
        return self._start(self.PROGRAM, "-d", "-f", self.config_file)

    def reload(self, config):
        __tracebackhide__ = True
        self.configure(config)
        answer = self._ask("reload", False).stdout
        assert "request processed" in answer, answer + self.log[-500:]

    def json(self, command):
        return json.loads(self.ask(f"-j {command}"))

    def paths(self):
        return {path["prefix"]: parse_path(path["aspath"])
                for path in self.json("show rib").get("rib", [])
                if not path.get("announced")}


class GoBgp(Peer):
    PROGRAM = "/usr/bin/gobgpd"
    PROBE = "neighbor"

    def _client(self, command):
        return "gobgp", "-u", "127.0.0.1", *command.split()

    def start(self):
        return self._start(self.PROGRAM, "-t", "toml", "-f", self.config_file,
                           "--api-hosts=127.0.0.1:50051", "--pprof-disable")

    def table(self, family):
        """{route, in its own words: paths}"""
        return json.loads(self.ask(f"-j global rib -a {family}")) or {}


class ExaBgp(Peer):
    PROGRAM = "/usr/sbin/exabgp"

    def start(self):
        self._launch(["env", "exabgp.daemon.drop=false", "exabgp.tcp.bind=",
                      "exabgp.daemon.user=root", "exabgp.api.cli=false",
                      self.PROGRAM, self.config_file],
                     lambda: "loaded new configuration" in self.log)
        return self


class StayRtr(Peer):
    """An RPKI cache on port 323. Its configuration is rpki-client's JSON."""

    PROGRAM = "/usr/bin/stayrtr"

    def configure(self, config):
        fresh = self.folder / "fresh"
        fresh.write_text(config)
        fresh.rename(self.config_file)

    def start(self, *flags):
        started = self.log.count("Server started")
        self._launch([self.PROGRAM, "-cache", self.config_file, "-bind",
                      ":323", "-checktime=false", "-refresh", "1",
                      "-metrics.addr", "", *flags],
                     lambda: self.log.count("Server started") > started)
        return self
