"""A dump's name that recurs loses no data, unless it is meant to come round.

The daemon runs on a clock that the test sets, and that stands still otherwise.
"""

import os
import signal
import struct
import subprocess
from datetime import datetime

import pytest

from kit import wait_equal, wait_for
from observe.test_dump import prefixes, writers

P, Q, R = "10.1.0.0/16", "10.2.0.0/16", "10.3.0.0/16"

# Summer time ends on 2026-10-25, when 03:00+02:00 becomes 02:00+01:00.
ZONE = "CET-1CEST,M3.5.0,M10.5.0/3"

# The file is mapped before a child enters its sandbox.
SHIM = r"""
    #include <sys/mman.h>
    #include <sys/syscall.h>
    #include <fcntl.h>
    #include <stdlib.h>
    #include <time.h>
    #include <unistd.h>

    static volatile long long *seconds;

    __attribute__((constructor)) static void map(void) {
        int fd = open(getenv("CLOCK_FILE"), O_RDONLY);

        seconds = mmap(NULL, 8, PROT_READ, MAP_SHARED, fd, 0);
        close(fd);
    }
    int clock_gettime(clockid_t id, struct timespec *t) {
        if (id != CLOCK_REALTIME || seconds == NULL)
            return syscall(SYS_clock_gettime, id, t);
        *t = (struct timespec){ *seconds, 0 };
        return 0;
    }
"""


class Recorder:
    """A router with one dump, whose files are in a folder of their own."""

    def __init__(self, lab, dump, pattern, interval, time):
        self.folder, self.clock = lab.folder / "dumps", lab.folder / "clock"
        self.folder.mkdir()
        self.clock.touch()
        self.set_clock(time)
        self.shim = lab.folder / "clock.so"
        subprocess.run([*os.environ.get("CC", "cc").split(), "-shared",
                        "-fPIC", "-xc", "-o", self.shim, "-"],
                       input=SHIM, text=True, check=True)
        self.router, self.speaker = lab.star(1, config="fib-update no",
                                             establish=False)
        self.router.configure(self.router.config + (
            f'dump {dump} "{self.folder}/{pattern}" {interval}\n'))
        self.restart()

    def restart(self):
        assert self.router.stop() == 0
        self.router.start(wrapper=[
            "env", f"LD_PRELOAD={self.shim}", f"CLOCK_FILE={self.clock}",
            f"TZ={ZONE}"])
        self.router.wait_log("(?s)starting(?!.*starting).*ready")
        self.speaker.establish()

    def set_clock(self, time):
        seconds = int(datetime.fromisoformat(f"2026-10-{time}").timestamp())
        with open(self.clock, "r+b") as file:
            file.write(struct.pack("q", seconds))

    def contents(self):
        return {file.name: prefixes(file) for file in self.folder.iterdir()
                if not file.name.startswith(".")}

    def record(self, name, prefix):
        """Waits until the journal has that name, and adds the prefix to it."""
        file = self.folder / name
        writer, = wait_for(writers, "the writer")
        wait_for(lambda: str(file) in subprocess.run(
            ["ls", "-l", f"/proc/{writer}/fd"], text=True,
            capture_output=True).stdout.split(), f"{name} to be opened")
        self.speaker.announce(prefix)
        wait_for(lambda: prefix in prefixes(file), "the record")

    def dump(self, name, prefix):
        """Has a table written that holds only this prefix."""
        self.speaker.withdraw(P, Q, R)
        self.speaker.announce(prefix)
        wait_equal(lambda: list(self.router.best()), [prefix])
        self.wait_for_writers()
        asked = self.router.log.count("writing the table dumps")
        self.router.process.send_signal(signal.SIGUSR1)
        wait_equal(lambda: self.router.log.count("writing the table dumps"),
                   asked + 1)
        self.wait_for_writers()
        assert prefixes(self.folder / name) == [prefix]

    def wait_for_writers(self):
        """Waits until the engines are the parent's only children."""
        wait_equal(lambda: self.router.host.run(
            "pgrep", "-cP", str(self.router.process.pid)).stdout, "2\n")


SUMMER = ["25 02:55+02:00", "25 02:00+01:00", "25 02:55+01:00"]
SET_BACK = ["20 12:55+02:00", "20 12:00+02:00", "20 12:55+02:00"]
FAR_BACK = ["20 12:55+02:00", "18 12:00+02:00", "20 12:55+02:00"]
NEXT_DAY = ["24 12:55+02:00", "24 12:56+02:00", "25 12:55+01:00"]
NEXT_WEEK = ["12 12:55+02:00", "13 12:55+02:00", "19 00:05+02:00"]


def names(pattern, times):
    return [datetime.fromisoformat(f"2026-10-{time}").strftime(pattern)
            for time in times]


@pytest.mark.parametrize("pattern, times, kept", [
    ("%Y%m%d-%H%M", SUMMER, [P]), ("%H%M", SUMMER, [P]),
    ("%H%M", SET_BACK, [P]), ("%Y%m%d-%H%M", FAR_BACK, [P]),
    ("%H%M", NEXT_DAY, []), ("%u", NEXT_WEEK, [])])
def test_a_journal_is_emptied_only_when_its_name_comes_round(
        lab, pattern, times, kept):
    first, second, _ = names(pattern, times)
    r = Recorder(lab, "updates in", pattern, 1, times[0])
    r.record(first, P)
    r.set_clock(times[1])
    r.record(second, Q)
    r.set_clock(times[2])
    r.record(first, R)
    assert r.contents() == {first: kept + [R], second: [Q]}


def test_a_journal_outlasts_restarts_in_the_repeated_hour(lab):
    r = Recorder(lab, "updates in", "%H%M", 1, SUMMER[0])
    r.record("0255", P)
    r.set_clock(SUMMER[1])
    r.restart()
    r.record("0200", Q)
    r.set_clock(SUMMER[2])
    r.record("0255", R)
    r.restart()
    r.record("0255", Q)
    assert r.contents()["0255"] == [P, Q, R]


@pytest.mark.parametrize("pattern, times, kept", [
    ("%Y%m%d-%H%M", SUMMER, [P]), ("%Y%m%d-%H", SUMMER[::2], [P]),
    ("%H%M", SET_BACK, [P]), ("%H%M", NEXT_DAY, []),
    ("%H%M", NEXT_DAY[::2], []), ("fixed", SUMMER, []),
    ("%Y%m%d", ["20 01:00+02:00", "20 23:00+02:00"], [])])
def test_a_table_is_replaced_only_where_that_is_meant(
        lab, pattern, times, kept):
    name = names(pattern, times)[0]
    r = Recorder(lab, "table-v2", pattern, 0, times[0])
    r.dump(name, P)
    if len(times) == 3:
        r.set_clock(times[1])
        r.dump(names(pattern, times)[1], Q)
    r.set_clock(times[-1])
    r.dump(name, R)
    assert [prefix for other, found in r.contents().items()
            if other.startswith(f"{name}.earlier")
            for prefix in found] == kept


def test_a_table_outlasts_a_restart_and_goes_when_its_name_comes_round(lab):
    r = Recorder(lab, "table-v2", "%H%M", 0, NEXT_DAY[0])
    r.dump("1255", P)
    r.restart()
    r.dump("1255", Q)
    assert [P] in r.contents().values()
    r.set_clock(NEXT_DAY[2])
    r.dump("1255", R)
    assert r.contents() == {"1255": [R]}
