"""Faults from below, floods from above, and files past the limits."""

import os
import subprocess

import pytest

from kit import holds, wait_equal, wait_for, wire
from kit.router import BGPCTL, BGPD, resident_kb
from process.test_processes import status_of

P, Q = "198.51.100.0/24", "203.0.113.0/24"

# The wall clock goes ten years ahead, then ten back, every 0.3 s.
JUMPY_CLOCK = """
    #include <sys/syscall.h>
    #include <time.h>
    #include <unistd.h>

    int clock_gettime(clockid_t id, struct timespec *t) {
        struct timespec up;
        int result = syscall(SYS_clock_gettime, id, t);

        syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &up);
        if (id == CLOCK_REALTIME || id == CLOCK_REALTIME_COARSE)
            t->tv_sec += (up.tv_nsec / 300000000 % 2 ? 1 : -1) * 315360000L;
        return result;
    }
    int gettimeofday(struct timeval *t, void *zone) {
        struct timespec now;

        clock_gettime(CLOCK_REALTIME, &now);
        *t = (struct timeval){ now.tv_sec, now.tv_nsec / 1000 };
        return 0;
    }
    time_t time(time_t *t) {
        struct timespec now;

        clock_gettime(CLOCK_REALTIME, &now);
        return t != NULL ? *t = now.tv_sec : now.tv_sec;
    }
"""


def table(size):
    return [f"20.{n >> 8}.{n & 255}.0/24" for n in range(size)]


def limit(pid, name, value):
    """Sets a soft limit, as the process's own user; returns what it was."""
    owner = status_of(pid)
    prlimit = ["prlimit", f"--pid={pid}"]
    if int(owner["Uid"][0]) != os.geteuid():
        prlimit[:0] = ("setpriv", "--clear-groups", "--reuid", owner["Uid"][0],
                       "--regid", owner["Gid"][0])
    old = subprocess.check_output([*prlimit, f"--{name}", "--noheadings",
                                   "--output=SOFT"], text=True).strip()
    subprocess.run([*prlimit, f"--{name}={value}:"], check=True)
    return old


def test_a_jumping_clock_moves_no_timer(lab):
    shim = lab.folder / "clock.so"
    subprocess.run([*os.environ.get("CC", "cc").split(), "-shared", "-fPIC",
                    "-include", "sys/select.h", "-xc", "-o", shim, "-"],
                   input=JUMPY_CLOCK, text=True, check=True)
    router, a, b = lab.star(dict(asn=1, holdtime=3), 2, establish=False,
                            config="diagnostic send all")
    router.stop()
    router.start(wrapper=["env", f"LD_PRELOAD={shim}"])
    a.establish().announce(P)
    b.establish().wait_route(P)
    holds(lambda: not a.closed and P in b.routes, 4)
    assert router.rib("detail")[0]["last_update_sec"] < 600
    a.keepalives = False
    a.expect_notification(4)


def test_an_rde_without_memory_is_replaced(lab, monkeypatch):
    # ASan itself must not need a mapping, as it does to clear a large shadow.
    monkeypatch.setenv("ASAN_OPTIONS", "allocator_may_return_null=1:"
                       "clear_shadow_mmap_threshold=1000000000")
    router, a, b = lab.star(1, 2, config="fib-update no")
    routes = table(50000)
    a.on_refresh = lambda family: family == 4 and a.announce(*routes)
    limit(router.pids["rde"], "as", 1)
    a.announce(*routes)
    router.wait_log("out of memory")
    b.wait_prefixes(*routes)
    assert router.neighbor(a)["sessions"]["dropped"] == 0


def test_a_parent_without_descriptors_refuses_a_reload(lab):
    router, a = lab.star(1, config=f"network {P}")
    a.wait_prefixes(P)
    router.configure(router.config.replace(P, Q))
    usual = limit(router.process.pid, "nofile", 3)
    assert router.bgpctl("reload", check=False).returncode == 1
    router.process.send_signal(1)
    router.wait_log("Too many open files")
    limit(router.process.pid, "nofile", usual)
    assert set(a.routes) == {P}
    router.reload()
    a.wait_prefixes(Q)


def test_a_journal_goes_on_when_the_disk_has_room_again(lab):
    disk = lab.folder / "disk"
    disk.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", disk],
                   check=True)
    (disk / "filler").write_bytes(bytes(65536))
    router, a = lab.star(1, config=f"dump updates in {disk}/journal")
    a.announce(P)
    router.wait_log("No space")
    (disk / "filler").unlink()
    wait_for(lambda: a.announce(Q) or wire.nlri(Q)
             in (disk / "journal").read_bytes(), "a record")
    assert not a.closed


def test_clients_that_vanish_in_mid_reply_leave_nothing(lab):
    router, a = lab.star(1)
    a.announce(*table(20000))
    wait_equal(lambda: router.memory()["paths"], 20000)

    def descriptors():
        return [len(os.listdir(f"/proc/{pid}/fd"))
                for pid in router.pids.values()]
    before = max(descriptors(), descriptors())
    for command in ["show rib detail", "show fib"] * 5:
        client = router.host.spawn(BGPCTL, "-s", router.socket,
                                   *command.split(), stdout=subprocess.PIPE)
        assert client.stdout.read(1000)
        client.kill()
        client.wait()
    wait_for(lambda: all(now <= then for now, then
                         in zip(descriptors(), before)), "their sockets to go")
    assert len(router.rib()) == 20000


@pytest.mark.parametrize("reads", [True, False])
def test_a_flood_of_refreshes_is_one_piece_of_work(lab, reads, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "quarantine_size_mb=1")
    router, a, flooder, c = lab.star(1, 2, dict(asn=3, holdtime=3),
                                     config="fib-update no")
    a.announce(*table(20000))
    wait_for(lambda: len(flooder.routes) == len(c.routes) == 20000, "all")
    before = {pid: resident_kb(pid) for pid in router.pids.values()}
    sent = len(c.received(wire.Update))
    flooder.reading = reads
    for _ in range(20):
        flooder.send(wire.route_refresh(4) * 10000)
    a.announce(P)
    c.wait_route(P)
    wait_equal(lambda: router.neighbor(flooder)["stats"]["message"][
        "received"]["route_refresh"], 200000)
    assert len(c.received(wire.Update)) == sent + 1
    assert all(resident_kb(pid) - kb < 20000 for pid, kb in before.items())
    flooder.reading = True
    flooder.wait_route(P)


@pytest.mark.parametrize("text, refusal", [
    ("remote-as 2\n" + "".join(f"neighbor 10.{n >> 16}.{n >> 8 & 255}."
                               f"{n & 255}\n" for n in range(65537)),
     "more than 65536 neighbors"),
    ("deny from any " + "AS { 1 2 3 4 5 6 7 8 9 10 } " * 12,
     "more than 1000000 rules"),
    ("a = 1\n" + 'a = $a $a $a $a\n' * 40, "more than 32 MB"),
    ('include "conf"\n', "conf"),
    ("descr " + "x" * 20_000_000, "63"),
    ("".join(f"rtr 10.0.0.{n}\n" for n in range(17)), "more than 16 rtr"),
], ids=["neighbors", "rules", "macros", "includes", "line", "caches"])
def test_a_file_past_a_limit_is_refused_within_bounds(lab, text, refusal):
    """The caps are a gigabyte, and 30 seconds of the processor's time."""
    (lab.folder / "conf").write_text("AS 1\n" + text)
    sanitized = b"__asan_init" in BGPD.read_bytes()
    done = subprocess.run(
        ["prlimit", "--cpu=30",
         *([] if sanitized else [f"--as={1 << 30}"]),
         BGPD, "-nf", lab.folder / "conf"], capture_output=True, text=True,
        env={"ASAN_OPTIONS": "hard_rss_limit_mb=1024", "PATH": os.defpath})
    assert done.returncode == 1 and refusal in done.stderr
    assert len(done.stderr) < 20000 and "Sanitizer" not in done.stderr
