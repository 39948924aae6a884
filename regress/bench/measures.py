"""The measurements. Each takes a new rig, and fails on a wrong result."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import probe
from daemons import Daemon
from rig import Rig
from workload import Failure, Figures, Workload

ROUNDS = 10
IDLE_SECONDS = 3
FAR_NETWORK, FAR_NEXTHOP = "198.19.255.0/24", "198.19.255.1"


def load(rig: Rig) -> float:
    if not rig.w.fib:
        return rig.phase("load")
    full = rig.kernel_count() + rig.w.prefixes
    start = rig.begin("load")
    rig.event("correct")
    installed = rig.wait_at_rest(lambda: rig.kernel_count() >= full,
                                 "the kernel")
    return max(installed, rig.event("end")) - start


def convergence(rig: Rig, daemon: Daemon) -> Figures:
    rig.start(daemon)
    figures = {"load_s": load(rig), "cpu_s": rig.cpu_seconds(),
               "peak_mb": rig.megabytes("VmHWM")}
    if rig.w.fib:
        rig.verify_kernel(rig.w.neighbors[0].address)
    if rig.w.policy:
        figures["reload_s"] = rig.reload()
    return figures | {"loss_s": rig.phase("loss")}


def kernel_alone(rig: Rig) -> Figures:
    return dict(zip(("add_s", "delete_s"), rig.kernel_alone()))


def rounds(rig: Rig, daemon: Daemon) -> Figures:
    rig.start(daemon)
    resident = []
    for _ in range(ROUNDS):
        rig.phase("load")
        rig.phase("withdraw")
        resident.append(rig.megabytes("VmRSS"))
    return {"first_mb": resident[0], "last_mb": resident[-1],
            "last/first": resident[-1] / resident[0]}


def probe_rules(w: Workload) -> str:
    """Of the three guests, the last alone is sent the table."""
    source, spared, _ = w.neighbors[-3:]
    return (f"allow to any\ndeny to {source.address}\n"
            f"deny to {spared.address}\n"
            f"allow to {spared.address} prefix {probe.NETWORK} or-longer")


def _summary_seconds(rig: Rig) -> float:
    start = time.monotonic()
    answer = rig.bgpctl("show summary")
    seconds = time.monotonic() - start
    if not all(n.address in answer for n in rig.w.neighbors):
        raise Failure(f"a neighbor is missing from the summary:\n{answer}")
    return seconds


def responsiveness(rig: Rig, daemon: Daemon) -> Figures:
    rig.start(daemon)
    sent: list[float] = []
    source, spared, hasty = (
        probe.Probe(rig, neighbor, sent, holdtime)
        for neighbor, holdtime in zip(rig.w.neighbors[-3:], (240, 240, 3)))

    def delivered() -> bool:
        if not (source.up and spared.up and hasty.up):
            raise Failure("the daemon dropped a session")
        return spared.has_all() and hasty.has_all()

    source.announce()  # shows that all three are up, and is not counted
    rig.wait(delivered, "the first route")
    with ThreadPoolExecutor() as pool:
        rig.begin("load")
        loaded = pool.submit(rig.event, "correct")

        def summaries() -> float:
            worst = _summary_seconds(rig)
            while not loaded.done():
                time.sleep(0.1)
                worst = max(worst, _summary_seconds(rig))
            return worst

        summary = pool.submit(summaries)
        source.announce()
        while not loaded.done():
            time.sleep(0.02)
            source.announce()
        loaded.result()
    rig.event("end")
    rig.wait(delivered, "the routes")
    busy = range(1, len(sent))
    figures = {"silence_s": hasty.longest_silence,
               "summary_ms": summary.result() * 1000,
               "route_ms": max(spared.delays[i] for i in busy) * 1000,
               "route_behind_ms": max(hasty.delays[i] for i in busy) * 1000}
    hasty.close()
    return figures | _idle(rig, source, spared)


def _idle(rig: Rig, source: probe.Probe, sink: probe.Probe) -> Figures:
    time.sleep(1)
    before = rig.cpu_seconds()
    time.sleep(IDLE_SECONDS)
    cpu = rig.cpu_seconds() - before
    earlier = len(sink.delays)
    for _ in range(50):
        source.announce()
        time.sleep(0.02)
    rig.wait(sink.has_all, "the routes")
    delays = [d * 1000 for i, d in sink.delays.items() if i >= earlier]
    return {"idle_route_ms": statistics.median(delays),
            "idle_worst_ms": max(delays),
            "idle_cpu_%": 100 * cpu / IDLE_SECONDS}


def _move(rig: Rig, gateway: str, sample: list[str]) -> float:
    """Seconds until the kernel forwards the sample by the new gateway."""
    lookups = [f"route get {prefix.partition('/')[0]}" for prefix in sample]
    start = time.monotonic()
    rig.router.ip(f"route replace {FAR_NETWORK} via {gateway}")
    return rig.wait(lambda: rig.router.ip(*lookups).count(f" via {gateway} ")
                    == len(sample), "the routes to move", 0.005) - start


def _fib(rig: Rig, command: str, count: int) -> float:
    start = time.monotonic()
    rig.bgpctl(f"fib {command}")
    return rig.wait_at_rest(lambda: rig.kernel_count() == count,
                            command) - start


def failover(rig: Rig, daemon: Daemon) -> Figures:
    old, new = (n.address for n in rig.w.neighbors[:2])
    table = [prefix for _, prefix in rig.table()]
    sample = random.Random(rig.w.seed).sample(table, min(len(table), 200))
    rig.router.ip(f"route add {FAR_NETWORK} via {old}")
    rig.start(daemon)
    empty = rig.kernel_count()
    load(rig)
    objects = rig.verify_kernel(old)

    figures = {"move_s": _move(rig, new, sample)}
    objects |= rig.verify_kernel(new)
    # In this mode, the default, the kernel reports every route that follows.
    rig.router.sysctl("ipv4/nexthop_compat_mode", 0)
    figures["move_nocompat_s"] = _move(rig, old, sample)
    rig.router.sysctl("ipv4/nexthop_compat_mode", 1)
    figures["objects"] = len(objects | rig.verify_kernel(old))

    figures["decouple_s"] = _fib(rig, "decouple", empty)
    figures["couple_s"] = _fib(rig, "couple", empty + len(table))
    rig.verify_kernel(old)
    return figures
