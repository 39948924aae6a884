"""The neighbor or RPKI cache that uses up the memory is shed, and no other."""

import contextlib
import os
import socket
import struct
import subprocess

import pytest

from kit import diagnostic, wait_equal, wait_for, wire
from kit.wait import TIMEOUT
from routing.test_add_path import SENDS
from process.test_faults import limit
from process.test_processes import status_of

MB = 1 << 20
P = "198.51.100.0/24"
UPSTREAM_PATHS = 20000
NO_EXPORT = "allow from any\n"
CEASE, OUT_OF_RESOURCES, HARD_RESET = 6, 8, 9


@pytest.fixture(autouse=True)
def allocations_may_fail(monkeypatch):
    """ASan must return what is freed, and need no mapping of its own."""
    monkeypatch.setenv("ASAN_OPTIONS", "allocator_may_return_null=1:"
                       "quarantine_size_mb=0:"
                       "clear_shadow_mmap_threshold=1000000000")


def slash24s(first, count):
    """NLRI of consecutive prefixes. Number 0 is 20.0.0.0/24."""
    return b"".join(wire.u32(0x18140000 + n)
                    for n in range(first, first + count))


# Each of these makes a neighbor's UPDATE number n.

def prefixes(speaker, n):
    return wire.update(speaker.attributes(), slash24s(1000 * n, 1000))


def ipv6_prefixes(speaker, n):
    return wire.update(speaker.attributes(nexthop=None) + wire.mp_reach(
        6, [speaker.host.ip6], b"".join(
            b"\x30\x2a\x00" + wire.u32(500 * n + i) for i in range(500))))


def attributes(speaker, n):
    filler = wire.attribute(200, wire.u32(n) * 950, 0xc0)
    return wire.update(speaker.attributes(extra=filler), slash24s(n, 1))


def diagnostics(speaker, n):
    """Diagnostic elements are stored beside the routes."""
    trail = diagnostic.attribute(diagnostic.element(
        n + 1, "192.0.2.1", diagnostic.tlv(999, bytes(3800))))
    return wire.update(speaker.attributes(extra=trail), slash24s(n, 1))


def add_paths(speaker, n):
    return wire.update(speaker.attributes(), b"".join(
        wire.u32(i) + slash24s(50 * n + i // 10, 1) for i in range(500)))


def next_hops(speaker, n):
    return b"".join(wire.update(
        speaker.attributes(nexthop=socket.inet_ntoa(wire.u32(0x0a000000 + i))),
        slash24s(i, 1)) for i in range(100 * n, 100 * n + 100))


def flood(speaker, update, first=100, count=30000):
    """Sends until the router hangs up."""
    with contextlib.suppress(OSError):
        for n in range(first, first + count):
            if speaker.closed:
                break
            speaker.send(update(speaker, n))


def received(router, speaker):
    return router.neighbor(speaker)["stats"]["prefixes"]["received"]


def load(router, speaker, first, paths):
    expected = received(router, speaker) + paths
    speaker.send(b"".join(prefixes(speaker, n)
                          for n in range(first, first + paths // 1000)))
    wait_equal(lambda: received(router, speaker), expected)


def with_upstream(lab, config="fib-update no", paths=UPSTREAM_PATHS, **hog):
    router, upstream, hog = lab.star(1, dict(asn=2, **hog), config=config,
                                     rules=NO_EXPORT)
    load(router, upstream, 0, paths)
    return router, upstream, hog


def tighten(pid, name="as", room=-6 * MB):
    """The process's size includes its reserve, of which it may use 8 MB."""
    size = status_of(pid)[{"as": "VmSize", "data": "VmData"}[name]][0]
    limit(pid, name, 1024 * int(size) + room)


def assert_only_shed(router, hog, upstream, paths=UPSTREAM_PATHS, crashes=0):
    router.wait_log(f"neighbor {hog.address}: out of memory.* held off for 60")
    wait_equal(lambda: router.memory()["paths"], paths)
    assert router.neighbor(upstream)["sessions"]["dropped"] == 0
    assert router.log.count(" again in ") == crashes


@pytest.mark.parametrize("update, name", [
    (prefixes, "as"), (prefixes, "data"), (ipv6_prefixes, "as"),
    (attributes, "as"), (diagnostics, "as"), (add_paths, "as"),
    (next_hops, "as")])
def test_a_resource_limit_sheds_the_neighbor_that_grows(lab, update, name):
    router, upstream, hog = with_upstream(lab, **(
        dict(extra_capabilities=SENDS, settings="announce add-path recv yes")
        if update is add_paths else {}))
    tighten(router.pids["rde"], name, 0)
    flood(hog, update)
    hog.expect_notification(CEASE, OUT_OF_RESOURCES)
    assert_only_shed(router, hog, upstream)

    # The memory is free again, for records of other sizes too.
    load(router, upstream, 20, 30000)
    upstream.send(b"".join(attributes(upstream, n) for n in range(300)))
    upstream.announce(P)
    wait_equal(lambda: router.memory()["paths"], UPSTREAM_PATHS + 30001)
    assert_only_shed(router, hog, upstream, UPSTREAM_PATHS + 30001)


def test_a_larger_stable_table_is_not_blamed(lab):
    router, upstream, hog = with_upstream(lab, paths=300000)
    tighten(router.pids["rde"])
    flood(hog, attributes)
    assert_only_shed(router, hog, upstream, 300000)


def test_it_is_held_off_until_cleared_and_keeps_no_stale_routes(lab):
    router, upstream, hog = with_upstream(
        lab, extra_capabilities=[wire.restart(notification=True)],
        settings="announce graceful notification yes")
    tighten(router.pids["rde"], room=0)
    for attempt in 1, 2, 3:
        flood(hog, attributes)
        hog.expect_notification(CEASE, HARD_RESET,
                                bytes([CEASE, OUT_OF_RESOURCES]))
        assert_only_shed(router, hog, upstream)
        assert router.log.count("held off") == attempt
        hog.open_tcp().wait_closed()
        assert hog.received_open is None
        router.bgpctl(f"neighbor {hog.address} clear")
        hog.establish()
    assert "routes are kept" not in router.log


def test_two_that_grow_are_both_shed(lab):
    router, upstream, *hogs = lab.star(1, 2, 3, config="fib-update no",
                                       rules=NO_EXPORT)
    load(router, upstream, 0, UPSTREAM_PATHS)
    tighten(router.pids["rde"], room=0)
    for n in range(20000):
        for hog in hogs:
            flood(hog, attributes, n, 1)
    for hog in hogs:
        assert_only_shed(router, hog, upstream)


def test_the_parents_copy_of_the_routes_counts(lab):
    router, upstream, hog = with_upstream(lab, config="", paths=1000)
    tighten(router.process.pid, room=-7 * MB)
    for n in range(100, 1000, 10):
        flood(hog, prefixes, n, 10)
        last = socket.inet_ntoa(slash24s(1000 * n + 9999, 1)[1:] + b"\0")
        wait_for(lambda: hog.closed or router.ctl("show fib", last).get("fib"),
                 "the parent")
    assert_only_shed(router, hog, upstream, 1000)
    assert "the parent's address space is nearly used up" in router.log
    wait_equal(lambda: len(router.host.gateways()), 1000)
    limit(router.process.pid, "as", "unlimited")


def test_a_cache_that_never_ends_its_answer_is_shed(lab):
    router, upstream, other = with_upstream(lab)
    listener = other.bound_socket(323)
    listener.listen()
    router.reload(router.config + f"rtr {other.address}\n")
    cache, _ = listener.accept()
    cache.settimeout(TIMEOUT)
    version = cache.recv(8)[0]
    tighten(router.pids["rde"])
    with contextlib.suppress(ConnectionError):
        cache.sendall(struct.pack("!BBHI", version, 3, 1, 8))
        for n in range(0, 2000000, 10000):
            cache.sendall(b"".join(struct.pack(
                "!BBHIBBBxII", version, 4, 0, 20, 1, 24, 24, i << 8, 7)
                for i in range(n, n + 10000)))
            if "out of memory" in router.log:
                break
    router.wait_log(f"rtr {other.address}: out of memory")
    wait_equal(lambda: router.memory()["rpki_records"], 0)
    load(router, upstream, 20, 10000)
    assert " again in " not in router.log and "held off" not in router.log


def replace(path, folder):
    """Returns a file that this test's processes see in place of `path`."""
    file = folder / os.path.basename(path)
    file.touch()
    subprocess.run(["mount", "--bind", file, path], check=True)
    return file


def overwrite(file, text):
    """A reader never finds the file empty, as it might after a truncation."""
    with open(file, "r+" if os.path.exists(file) else "w") as stream:
        stream.write(f"{text}\n".ljust(200))


def machine(lab, router):
    meminfo = replace("/proc/meminfo", lab.folder)
    return lambda free, cached=0, swap=0: overwrite(
        meminfo, f"MemTotal: {64 * 1024} kB\nMemFree: {free * 1024} kB\n"
        f"MemAvailable: {(free + cached) * 1024} kB\nSwapFree: {swap * 1024}")


def control_group(lab, router, line, top, limit_file, usage_file, cache_key):
    """The limit is that of the group above the router's."""
    set_machine = machine(lab, router)
    overwrite(replace(f"/proc/{router.process.pid}/cgroup", lab.folder), line)
    subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/sys/fs/cgroup"],
                   check=True)
    os.makedirs(f"{top}/slice/unit")
    overwrite(f"{top}/slice/unit/{limit_file}", "max")
    overwrite(f"{top}/slice/{limit_file}", 64 * MB)

    def leave(free, cached=0, swap=0):
        set_machine(1000, swap=swap)
        overwrite(f"{top}/slice/memory.stat",
                  f"anon 5\n{cache_key} {cached * MB}")
        overwrite(f"{top}/slice/{usage_file}", (64 - free) * MB)
    return leave


def cgroup_v2(lab, router):
    return control_group(lab, router, "0::/slice/unit", "/sys/fs/cgroup",
                         "memory.max", "memory.current", "inactive_file")


def cgroup_v1(lab, router):
    return control_group(lab, router, "5:cpu:/\n4:memory:/slice/unit\n0::/",
                         "/sys/fs/cgroup/memory", "memory.limit_in_bytes",
                         "memory.usage_in_bytes", "total_inactive_file")


@pytest.mark.parametrize("kind, name", [
    (machine, "machine"), (cgroup_v2, "control group"),
    (cgroup_v1, "control group")])
def test_a_limit_that_the_kernel_would_kill_for(lab, kind, name):
    """The files are the test's own, so no memory really runs out."""
    router, upstream, hog = with_upstream(lab)
    leave = kind(lab, router)

    # A cache that can be dropped is as good as free memory, and so is swap.
    leave(1, cached=5, swap=5)
    flood(hog, attributes, 0, 6000)
    wait_equal(lambda: received(router, hog), 6000)
    assert "out of memory" not in router.log

    leave(1)
    flood(hog, attributes, 6000, 3000)
    hog.expect_notification(CEASE, OUT_OF_RESOURCES)
    assert_only_shed(router, hog, upstream)
    assert f"the {name}'s memory is nearly used up" in router.log

    # Memory still seems short, but that is not the upstream's doing.
    load(router, upstream, 20, 40000)
    assert_only_shed(router, hog, upstream, UPSTREAM_PATHS + 40000)


def resend_on_refresh(speaker):
    speaker.on_refresh = lambda family: family == 4 and flood(
        speaker, prefixes, 0, UPSTREAM_PATHS // 1000)


def test_an_rde_that_the_kernel_kills_for_memory_names_the_neighbor(lab):
    vmstat = replace("/proc/vmstat", lab.folder)
    overwrite(vmstat, "pgfault 9\noom_kill 3")
    router, upstream, hog = with_upstream(lab)
    resend_on_refresh(upstream)
    router.crash("rde", wait=False)
    wait_for(lambda: hog.received(wire.RouteRefresh), "the new engine")
    wait_equal(lambda: router.memory()["paths"], UPSTREAM_PATHS)
    assert "out of memory" not in router.log

    flood(hog, attributes, 0, 1000)
    wait_equal(lambda: received(router, hog), 1000)
    overwrite(vmstat, "pgfault 9\noom_kill 4")
    router.crash("rde", wait=False)
    hog.expect_notification(CEASE, OUT_OF_RESOURCES)
    wait_for(lambda: len(upstream.received(wire.RouteRefresh)) == 4,
             "the new engine")
    assert_only_shed(router, hog, upstream, crashes=2)


def test_an_rde_that_exits_for_memory_names_the_neighbor(lab):
    router, upstream, hog = with_upstream(lab)
    resend_on_refresh(upstream)
    flood(hog, attributes, 0, 1000)
    wait_equal(lambda: received(router, hog), 1000)
    limit(router.pids["rde"], "as", 1)
    flood(hog, attributes, 1000)
    hog.expect_notification(CEASE, OUT_OF_RESOURCES)
    wait_for(lambda: upstream.received(wire.RouteRefresh), "the new engine")
    assert_only_shed(router, hog, upstream, crashes=1)
