"""The IGP route behind many BGP next hops moves to another gateway."""

import time
from dataclasses import replace

from daemons import Daemon
from measures import FAR_NETWORK, load
from rig import Rig, on_rig
from workload import Figures, Workload


def _move(rig: Rig, daemon: Daemon) -> Figures:
    old, new = (n.address for n in rig.w.neighbors[:2])
    rig.router.ip(f"route add {FAR_NETWORK} via {old}")
    rig.start(daemon)
    load(rig)
    start, used = time.monotonic(), rig.cpu_seconds()
    rig.router.ip(f"route replace {FAR_NETWORK} via {new}")
    end = rig.wait_at_rest(
        lambda: f" via {old} " not in rig.router.ip("nexthop"), "the move")
    return {"s": end - start, "cpu_s": rig.cpu_seconds() - used,
            "objects": len(rig.verify_kernel(new))}


def compare(w: Workload, daemon: Daemon) -> Figures:
    small, large, one = (
        on_rig(each, lambda rig: _move(rig, daemon))
        for each in (w.scaled(0.5), w, replace(w, nexthops=1)))
    return {"small_cpu_s": small["cpu_s"], "large_cpu_s": large["cpu_s"],
            "large_s": large["s"], "objects": large["objects"],
            "one_cpu_s": one["cpu_s"],
            "many/one": large["cpu_s"] / one["cpu_s"]}
