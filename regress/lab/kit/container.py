"""A Debian system that boots under systemd, with a host's network."""

import contextlib
import os
import shutil
import signal
import tempfile
from pathlib import Path

from .daemon import Daemon
from .wait import wait_for

# It sees its own control group as the root, and no other hierarchy.
LAUNCH = """
    echo $$ >"$0/cgroup.procs"
    exec unshare --cgroup --pid --mount-proc --kill-child sh -ec '
        mount -t tmpfs tmpfs /sys/fs/cgroup
        mount -t cgroup2 cgroup2 /sys/fs/cgroup
        exec "$@"
    ' sh "$@"
"""


def _own_cgroup():
    mounts = map(str.split, Path("/proc/mounts").read_text().splitlines())
    top = next(m[1] for m in mounts if m[2] == "cgroup2")
    return top + Path("/proc/self/cgroup").read_text().split("0::")[1].strip()


class Container(Daemon):
    """What it writes goes to memory, so `image` stays as it is."""

    def __init__(self, host, folder, image):
        super().__init__(host, folder)
        self.root, upper, work = (folder / n for n in ("root", "up", "work"))
        for made in self.root, upper, work:
            made.mkdir()
        host.run("mount", "-t", "overlay", "overlay", self.root, "-o",
                 f"lowerdir={image},upperdir={upper},workdir={work}")
        self.init = None

    @contextlib.contextmanager
    def booted(self):
        cgroup = tempfile.mkdtemp(prefix="bgpd-test-", dir=_own_cgroup())
        try:
            self._launch([
                "sh", "-ec", LAUNCH, cgroup, shutil.which("systemd-nspawn"),
                "--boot", "--directory", self.root, "--machine=router",
                "--register=no", "--keep-unit", "--link-journal=no",
                "--resolv-conf=off", "--console=read-only",
                "--capability=CAP_NET_ADMIN",
                f"--network-namespace-path=/run/netns/{self.host.name}"],
                lambda: self._is_up(cgroup))
            yield self
        finally:
            self.init = None
            self.stop(signal.SIGKILL)
            wait_for(lambda: "populated 0" in Path(
                cgroup, "cgroup.events").read_text(), "the container's end")
            for group, _, _ in os.walk(cgroup, topdown=False):
                os.rmdir(group)

    def _is_up(self, cgroup):
        scope = Path(cgroup, "payload/init.scope/cgroup.procs")
        if scope.exists():
            self.init = min(map(int, scope.read_text().split()), default=None)
        return self.init and self.run(
            "systemctl is-active multi-user.target", False).returncode == 0

    def run(self, script, check=True, **options):
        """Runs a shell command inside, and returns its CompletedProcess."""
        __tracebackhide__ = True
        return self.host.run(
            "nsenter", "--all", "--target", str(self.init), "env", "-i",
            "PATH=/usr/sbin:/usr/bin:/sbin:/bin",
            "DEBIAN_FRONTEND=noninteractive", "sh", "-ec", script,
            check=check, **options)

    def transcript(self):
        if not self.init:
            return super().transcript()
        return self.run("journalctl -u bgpd -n 100", False).stdout
