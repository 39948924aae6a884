"""A daemon on one host, and bgpload on another, in private namespaces."""

import os
import re
import resource
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from kit import isolate, wait_for
from kit.network import Host
from kit.router import BGPCTL, BUILD

from daemons import Daemon, Frr, Owned
from workload import FIRST_AS, Failure, Figures, Workload

BGPLOAD = BUILD / "bench/bgpload"
FOLDER = Path("/run/bench")
LOAD_MAC = "02:00:00:00:00:02"
REST_SECONDS = 0.5


class Rig:
    def __init__(self, w: Workload) -> None:
        self.w = w
        self.tag = int(w.policy)
        self.router, self.load = Host("router"), Host("load")
        self._processes: list[subprocess.Popen] = []
        self._owned: Owned = {}
        for folder in FOLDER, Path("/run/openbgpd"):
            folder.mkdir()
        FOLDER.chmod(0o777)
        (FOLDER / "log").touch()
        (FOLDER / "recording").write_bytes(w.recording)
        self._connect()

    def _connect(self) -> None:
        w = self.w
        addresses = [n.address for n in w.neighbors]
        mask = "64 nodad" if w.ipv6 else "16"
        self.router.ip("link add eth0 type veth peer name eth0 "
                       f"address {LOAD_MAC} netns load")
        for number, host, own in ((1, self.router, [w.router]),
                                  (2, self.load, addresses)):
            host.ip("link set eth0 up",
                    f"address add fe80::{number}/64 nodad dev eth0",
                    *(f"address add {a}/{mask} dev eth0" for a in own))
        # The kernel would learn no more than 1,024, in all namespaces.
        self.router.ip(*(f"neighbor add {a} lladdr {LOAD_MAC} dev eth0"
                         for a in addresses))
        for host in self.router, self.load:
            wait_for(lambda: host.has_carrier("eth0"), "a carrier")

    # bgpload

    def _bgpload(self, *more: str) -> list[str]:
        w = self.w
        values = {"-f": w.feeders, "-s": w.sinks, "-n": w.prefixes,
                  "-r": w.seed, "-t": w.limit, "-c": w.control_as,
                  "-x": w.nexthop, "-X": w.nexthops,
                  "-i": w.recording and FOLDER / "recording"}
        options = [f"{flag}{value}" for flag, value in values.items()
                   if value not in ("", b"")]
        return [str(BGPLOAD), *more, *options, *["-d"] * w.route_server,
                w.router, w.neighbors[0].address]

    def table(self) -> Iterator[tuple[int, str]]:
        """Each generated prefix, after the AS that has its best path."""
        for line in self.load.run(*self._bgpload("-l")).stdout.splitlines():
            feeder, prefix = line.split()
            yield FIRST_AS + int(feeder), prefix

    def kernel_alone(self) -> tuple[float, float]:
        """Seconds to add the table to the kernel, and to delete it."""
        done = self.router.run(*self._bgpload("-k"), timeout=self.w.limit)
        add, delete = map(float, done.stdout.split())
        return add, delete

    def event(self, name: str) -> float:
        """Waits for bgpload's next line, and returns the time on it."""
        words = self._tester.stdout.readline().split()
        if words[:1] != [name]:
            raise Failure(self._tester.stderr.read().strip())
        return float(words[1])

    def begin(self, phase: str) -> float:
        print(phase, self.tag, file=self._tester.stdin, flush=True)
        return self.event("start")

    def finish(self) -> float:
        self.event("correct")
        return self.event("end")

    def phase(self, name: str) -> float:
        start = self.begin(name)
        return self.finish() - start

    # The daemon

    def _configure(self) -> None:
        lines = self._daemon.configuration(self.w, FOLDER, self._owned,
                                           self.tag)
        file = FOLDER / "config"
        file.write_text("\n".join(lines) + "\n")
        file.chmod(0o644 if isinstance(self._daemon, Frr) else 0o600)

    def _listens(self) -> bool:
        if any(p.poll() is not None for p in self._processes):
            raise Failure("the daemon exited")
        return bool(self.router.run("ss", "-Hltn", "sport = 179").stdout)

    def _rests(self) -> bool:
        """FRR listens while it is still reading its configuration."""
        before = self.cpu_seconds()
        time.sleep(1)
        return self.cpu_seconds() - before < 0.02

    def start(self, daemon: Daemon) -> None:
        """Returns when all of bgpload's sessions are up."""
        self._daemon = daemon
        if self.w.policy:
            for asn, prefix in self.table():
                self._owned.setdefault(asn, []).append(prefix)
        self._configure()
        with open(FOLDER / "log", "a") as log:
            for command in daemon.commands(self.w, FOLDER):
                self._processes.append(self.router.spawn(
                    *command, stdin=subprocess.DEVNULL, stdout=log,
                    stderr=log))
                time.sleep(1)
        wait_for(self._listens, "the daemon to listen", self.w.limit)
        self.wait(self._rests, "the daemon to settle")
        self._tester = self.load.spawn(
            *self._bgpload(), text=True, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.event("ready")

    def reload(self) -> float:
        """Changes the tag on every route; returns the seconds until done."""
        self.tag += 1
        self._configure()
        start = self.begin("load")
        self._processes[-1].send_signal(signal.SIGHUP)
        return self.finish() - start

    def bgpctl(self, command: str) -> str:
        return self.router.run(BGPCTL, "-s", FOLDER / "control",
                               *command.split(), timeout=self.w.limit).stdout

    def _proc(self) -> Iterator[Path]:
        """The folders in /proc of all the daemon's processes."""
        for process in self._processes:
            yield Path(f"/proc/{process.pid}")
        for status in Path("/proc").glob("[0-9]*/status"):
            if any(f"\nPPid:\t{p.pid}\n" in status.read_text()
                   for p in self._processes):
                yield status.parent

    def cpu_seconds(self) -> float:
        return sum(int(file.read_text().split()[0]) for folder in self._proc()
                   for file in folder.glob("task/*/schedstat")) / 1e9

    def megabytes(self, field: str) -> float:
        """`field` is VmHWM for the peak, or VmRSS for the present."""
        texts = ((folder / "status").read_text() for folder in self._proc())
        return sum(int(text.split(f"{field}:")[1].split()[0])
                   for text in texts) / 1024

    # The kernel

    def kernel_count(self) -> int:
        """Its IPv4 prefixes, those of its own addresses among them."""
        text = Path(f"/proc/{self._processes[0].pid}/net/fib_triestat")
        return int(text.read_text().split("Prefixes:")[1].split()[0])

    def wait_at_rest(self, probe: Callable[[], bool], what: str) -> float:
        """Returns the time of the daemon's last work before probe() held.

        Reading the kernel's routes stalls a program that writes them, so
        probe() is called only while the daemon rests.
        """
        busy_at, used = time.monotonic(), self.cpu_seconds()

        def done() -> bool:
            nonlocal busy_at, used
            before, used = used, self.cpu_seconds()
            if used - before > 0.001:
                busy_at = time.monotonic()
            return time.monotonic() - busy_at > REST_SECONDS and probe()

        self.wait(done, what, 0.02)
        return busy_at

    def wait(self, probe: Callable[[], bool], what: str,
             pause: float = 0.1) -> float:
        """Returns the time at which probe() was found true."""
        deadline = time.monotonic() + self.w.limit
        while not probe():
            if time.monotonic() > deadline:
                raise Failure(f"out of time, waiting for {what}")
            time.sleep(pause)
        return time.monotonic()

    def verify_kernel(self, gateway: str) -> set[str]:
        """Every prefix of the table must have a route by that gateway.

        Returns the ids of the next-hop objects in use.
        """
        shown = self.router.run("ip", "route", timeout=self.w.limit).stdout
        routed = {line.partition(" ")[0] for line in shown.splitlines()
                  if f" via {gateway} " in line}
        if wrong := sum(prefix not in routed for _, prefix in self.table()):
            raise Failure(f"{wrong} kernel routes do not go by {gateway}")
        return set(re.findall(r" nhid (\d+)", shown))


def on_rig(w: Workload, measure: Callable[[Rig], Figures]) -> Figures:
    """Calls measure() with a new rig, of which nothing is left afterwards."""
    def inside() -> Figures | Failure:
        os.environ["PATH"] += ":/usr/sbin:/sbin"
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))
        try:
            return measure(Rig(w))
        except (Failure, AssertionError, OSError,
                subprocess.SubprocessError) as error:
            log = (FOLDER / "log").read_text(errors="backslashreplace")
            return Failure(f"{error}\n{log[-600:]}".strip())

    result = isolate.isolated(inside)
    if isinstance(result, Failure):
        raise result
    return result
