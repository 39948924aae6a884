"""The cases, and their targets."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import igp_move
import links
import measures
import recording
import signed
import small_changes
from daemons import Bird, Daemon, Frr, OpenBgpd
from rig import Rig, on_rig
from workload import DAEMON_AS, Figures, Skip, Workload

Run = Callable[[Workload, Daemon], Figures]
Prepare = Callable[[Workload, float], Workload]


def once(measure: Callable[[Rig, Daemon], Figures]) -> Run:
    return lambda w, daemon: on_rig(w, lambda rig: measure(rig, daemon))


converge = once(measures.convergence)


@dataclass(frozen=True)
class Case:
    workload: Workload
    gains: Figures = field(default_factory=dict)  # the least best/ours
    limits: Figures = field(default_factory=dict)  # the most for our figure
    peers: tuple[type[Daemon], ...] = ()
    run: Run = converge
    prepare: Prepare = Workload.scaled


def beside_kernel(run: Run, **floors: str) -> Run:
    """Adds the kernel's own times, and our figures as multiples of them."""
    def both(w: Workload, daemon: Daemon) -> Figures:
        figures = run(w, daemon)
        if daemon.label == "ours":
            kernel = on_rig(w, measures.kernel_alone)
            for name, floor in floors.items():
                figures[f"kernel_{floor}"] = seconds = kernel[floor]
                figures[f"{name}/kernel"] = figures[f"{name}_s"] / seconds
        return figures
    return both


def grown(grow: Callable[[Workload], Workload]) -> Run:
    """Loads a workload and a larger one, and compares them."""
    def both(w: Workload, daemon: Daemon) -> Figures:
        small, large = converge(w, daemon), converge(grow(w), daemon)
        return {"small_s": small["load_s"], "large_s": large["load_s"],
                "small_mb": small["peak_mb"], "large_mb": large["peak_mb"],
                "time_factor": large["load_s"] / small["load_s"],
                "memory_factor": large["peak_mb"] / small["peak_mb"]}
    return both


def two_sizes(measure: Callable[[Rig, Daemon], Figures]) -> Run:
    """Measures with a quarter of the prefixes, and then with all."""
    def both(w: Workload, daemon: Daemon) -> Figures:
        small = once(measure)(w.scaled(0.25), daemon)
        return {f"small_{name}": value for name, value in small.items()} \
            | once(measure)(w, daemon)
    return both


def _data(name: str) -> Path:
    folder = os.environ.get("BGPD_TEST_DATA")
    if not folder or not Path(folder, name).exists():
        raise Skip(f"BGPD_TEST_DATA names no folder that has {name}")
    return Path(folder, name)


def _dump(scale: float) -> recording.Feeds:
    return recording.table(_data("mrt/rv-jinx.rib.20140530.bz2"), scale)


def routeviews(w: Workload, scale: float) -> Workload:
    return recording.workload(w, _dump(scale))


def shuffled(w: Workload, scale: float) -> Workload:
    return recording.workload(w, recording.shuffled(_dump(scale), w.seed))


def single(w: Workload, scale: float) -> Workload:
    return recording.workload(
        w, recording.shuffled(recording.unpacked(_dump(scale)), w.seed))


def updates(w: Workload, scale: float) -> Workload:
    return recording.workload(
        w, recording.stream(_data("mrt/updates.20260222.1530.bz2"), scale))


def arouteserver(w: Workload, scale: float) -> Workload:
    """One client's outbound rules for each member, and then the common ones.

    That client has a four-octet AS, as our members do, and so a private AS
    that stands for it in standard communities.
    """
    text = _data("conf/ars-rich.conf").read_text()
    macros = re.findall(r"^INTCOMM_\w+=.*", text, re.M)
    client = text.split("# client AS197000_1, outbound")[1].split("# ----")[0]
    common = text.split("# Scrub communities from outbound routes")[1]
    members = [re.sub(r":64512(?=\s)", f":{64512 + i}", client)
               .replace("192.0.2.33", address).replace("197000", str(asn))
               for i, (address, asn) in enumerate(w.neighbors)]
    rules = "\n".join([*macros, *members, common])
    return replace(w.scaled(scale), rules=rules)


def with_probes(w: Workload, scale: float) -> Workload:
    return replace(w.scaled(scale), rules=measures.probe_rules(w))


FULL = Workload()
TRANSIT = Workload(feeders=5)
IXP = Workload(feeders=200, prefixes=200_000, route_server=True)
FULL_GAINS = {"load_s": 3, "loss_s": 2, "peak_mb": 1.7}
POLICY_GAINS = {"load_s": 10, "peak_mb": 1.5}
BOTH = Bird, Frr

CASES = {
    "full": Case(FULL, FULL_GAINS, peers=BOTH),
    "full6": Case(Workload(prefixes=250_000, ipv6=True),
                  {"load_s": 3, "loss_s": 2, "peak_mb": 1.3}, peers=BOTH),
    "transit": Case(TRANSIT, {"load_s": 5, "loss_s": 3, "peak_mb": 2},
                    peers=BOTH),
    "fanout": Case(Workload(sinks=30),
                   {"load_s": 10, "loss_s": 5, "peak_mb": 1.5}, peers=BOTH),
    "ixp": Case(IXP, {"load_s": 8, "peak_mb": 1.5}, peers=BOTH),
    "policy": Case(replace(IXP, policy=True, control_as=DAEMON_AS),
                   POLICY_GAINS | {"reload_s": 10}, peers=(Bird,)),
    "fib": Case(Workload(fib=True), {"load_s": 2.5, "peak_mb": 1.3},
                {"load/kernel": 1.5}, BOTH,
                beside_kernel(converge, load="add_s")),

    "growth": Case(FULL, limits={"time_factor": 13, "memory_factor": 11},
                   run=grown(lambda w: w.scaled(10))),
    "members": Case(IXP, limits={"time_factor": 5.5},
                    run=grown(lambda w: replace(w, feeders=1000))),
    "rounds": Case(FULL, limits={"last/first": 1.05},
                   run=once(measures.rounds)),

    "flaps": Case(replace(TRANSIT, guests=2),
                  prepare=small_changes.silent_guests,
                  run=two_sizes(small_changes.flaps)),
    "descr": Case(Workload(sinks=200, prefixes=100_000),
                  limits={"descr_%": 2}, prepare=small_changes.own_policies,
                  run=two_sizes(small_changes.new_description)),
    "paths": Case(Workload(prefixes=10_000),
                  limits={"show_ms": 50, "explain_ms": 50, "change_ms": 50},
                  prepare=small_changes.with_add_path,
                  run=two_sizes(small_changes.many_paths)),

    "routeviews": Case(FULL, FULL_GAINS, peers=(Bird,), prepare=routeviews),
    "shuffled": Case(FULL, FULL_GAINS, peers=(Bird,), prepare=shuffled),
    "single": Case(FULL, FULL_GAINS, peers=(Bird,), prepare=single),
    "updates": Case(FULL, {"load_s": 3}, peers=(Bird,), prepare=updates),
    "arouteserver": Case(replace(IXP, prefixes=20_000, control_as=999),
                         POLICY_GAINS, peers=(OpenBgpd,),
                         prepare=arouteserver),

    "responsive": Case(
        replace(TRANSIT, guests=3), prepare=with_probes,
        run=once(measures.responsiveness),
        limits={"silence_s": 3, "summary_ms": 100, "route_ms": 100,
                "route_behind_ms": 100, "idle_route_ms": 2,
                "idle_cpu_%": 0.01}),
    "signed": Case(
        Workload(sinks=2000, guests=1, prefixes=20_000), run=signed.two_sizes,
        limits={"large_late_ms": 100, "large_summary_ms": 100}),
    "links": Case(Workload(prefixes=1), run=links.two_sizes,
                  limits={"session_factor": 1.5, "cpu_factor": 1.5}),
    "failover": Case(
        Workload(fib=True, nexthop=measures.FAR_NEXTHOP),
        limits={"objects": 1, "couple/kernel": 1.5, "decouple/kernel": 1.5},
        run=beside_kernel(once(measures.failover), couple="add_s",
                          decouple="delete_s")),
    "igp_move": Case(
        Workload(fib=True, nexthop=measures.FAR_NEXTHOP, nexthops=200),
        limits={"objects": 1, "many/one": 1.5}, run=igp_move.compare),
}
