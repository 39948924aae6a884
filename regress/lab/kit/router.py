"""Our bgpd, and bgpctl to ask it."""

import json
import os
import re
import signal
import textwrap
from pathlib import Path

from .daemon import Daemon
from .wait import TIMEOUT, wait_for

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("BGPD_BUILD", SOURCE / "build")).resolve()
BGPD, BGPCTL = BUILD / "bgpd", BUILD / "bgpctl"

SANITIZER_REPORT = re.compile(r"^.*(\w+Sanitizer|runtime error:).*", re.M)


def assert_no_report(text):
    __tracebackhide__ = True
    if report := SANITIZER_REPORT.search(text):
        raise AssertionError(text[report.start():][:4000])


def without_leak_check():
    """The environment for a program that is polled, or run very many times.

    The search for leaks is half the cost of a sanitized bgpctl. It stays on
    for every other call that a test makes, `show summary` among them.
    """
    options = os.environ.get("ASAN_OPTIONS", "")
    return {**os.environ, "ASAN_OPTIONS": f"{options}:detect_leaks=0"}


def has_openbgpd(root=None):
    """Our own package has a bgpd and a bgpctl in the same place."""
    return os.path.exists(f"{root or ''}/usr/sbin/bgplgd")


def resident_kb(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1])


def neighbor(address, asn, *settings):
    """A neighbor block for bgpd.conf."""
    lines = [f"remote-as {asn}", *filter(None, settings)]
    body = "".join(f"\t{line}\n" for line in lines)
    return f"neighbor {address} {{\n{body}}}\n"


class Router(Daemon):
    def __init__(self, host, folder, config, build=BUILD):
        super().__init__(host, folder)
        self.build = build
        self.config_file = folder / "bgpd.conf"
        self.socket = folder / "control"
        self.configure(config)

    def configure(self, config):
        """Writes the file. Our line comes last, to keep the line numbers."""
        self.config = textwrap.dedent(config)
        self.config_file.write_text(f'{self.config}\nsocket "{self.socket}"\n')
        self.config_file.chmod(0o600)

    def start(self, *flags, wrapper=(), **options):
        """Returns once it answers. `wrapper` is a command to run it under."""
        __tracebackhide__ = True
        self._launch([*wrapper, self.build / "bgpd", "-d", *flags,
                      "-f", self.config_file], self._answers, **options)
        return self

    def _answers(self):
        return self.socket.exists() and self.bgpctl(
            "show summary", check=False,
            env=without_leak_check()).returncode == 0

    def bgpctl(self, command, *words, check=True, **options):
        """Runs bgpctl. `command` is split at spaces, and `words` are not."""
        __tracebackhide__ = True
        done = self.host.run(self.build / "bgpctl", "-s", self.socket,
                             *command.split(), *words, check=check, **options)
        assert_no_report(done.stderr)
        return done

    def ctl(self, command, *words, **options):
        """The parsed JSON of a command that must succeed."""
        __tracebackhide__ = True
        output = self.bgpctl(f"-j {command}", *words, **options).stdout
        return json.loads(output) if output.strip() else None

    def reload(self, config=None, check=True):
        __tracebackhide__ = True
        if config is not None:
            self.configure(config)
        return self.bgpctl("reload", check=check)

    def neighbor(self, who):
        """The record of `show neighbor`, for an address or a speaker."""
        address = getattr(who, "address", who)
        return self.ctl("show neighbor", address)["neighbors"][0]

    def states(self, **options):
        neighbors = self.ctl("show summary", **options).get("neighbors", [])
        return {n["remote_addr"]: n["state"] for n in neighbors}

    def wait_state(self, who, state="Established"):
        __tracebackhide__ = True
        self.wait_states([who], state)

    def wait_states(self, several, state="Established"):
        __tracebackhide__ = True
        wanted = {getattr(who, "address", who): state for who in several}
        env = without_leak_check()
        wait_for(lambda: wanted.items() <= self.states(env=env).items(),
                 f"{', '.join(wanted)} to be {state}")

    def rib(self, selector=""):
        """The paths that `show rib SELECTOR` lists."""
        return self.ctl(f"show rib {selector}").get("rib", [])

    def best(self):
        """{prefix: its best path}"""
        return {p["prefix"]: p for p in self.rib() if p.get("best")}

    def memory(self):
        """{kind of record: how many the RDE holds}"""
        return {name: row.get("count") for name, row
                in self.ctl("show rib memory")["memory"].items()}

    def wait_log(self, pattern, timeout=TIMEOUT):
        """Returns the match of a regular expression in the log."""
        __tracebackhide__ = True
        return wait_for(lambda: re.search(pattern, self.log),
                        f"{pattern!r} in the log", timeout)

    @property
    def pids(self):
        """{"parent": pid, "session": pid, "rde": pid}"""
        pid = self.process.pid
        pids = {"parent": pid}
        for status in Path("/proc").glob("[0-9]*/status"):
            try:
                if f"\nPPid:\t{pid}\n" not in status.read_text():
                    continue
                title = status.with_name("cmdline").read_bytes()
            except OSError:
                continue
            if b"session engine" in title:
                pids["session"] = int(status.parent.name)
            elif b"route decision engine" in title:
                pids["rde"] = int(status.parent.name)
        return pids

    def crash(self, child, wait=True):
        """Kills "rde" or "session", and waits until it has caught up again."""
        __tracebackhide__ = True
        before = self.log.count(" is complete")
        os.kill(wait_for(lambda: self.pids.get(child), child), signal.SIGKILL)
        if wait:
            wait_for(lambda: self.log.count(" is complete") > before,
                     "the recovery")

    def finish(self):
        __tracebackhide__ = True
        expected = self.process is not None
        alive = self.running
        status = self.stop() if expected else 0
        assert_no_report(self.log)
        assert alive or not expected, f"{self.name} exited by itself: {status}"
        assert status == 0, f"{self.name} stopped with status {status}"
