"""Many neighbors with TCP MD5 keys are fed, beside one with hold time 3."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import probe
from daemons import Daemon, OpenBgpd, Owned
from rig import Rig, on_rig
from workload import Failure, Figures, Skip, Workload

KEY = "benchmark"
HOLD_TIME = 3
OPTION_MEMORY = 1 << 22  # a listener needs about 150 bytes for each key


class Signing(OpenBgpd):
    """Has a key for each neighbor that bgpload plays."""

    def configuration(self, w: Workload, folder: Path, owned: Owned,
                      tag: int) -> list[str]:
        text = "\n".join(super().configuration(w, folder, owned, tag))
        return [text.replace(" passive", f" passive\n tcp md5sig password "
                             f"{KEY}", w.feeders + w.sinks)]


def _summary_ms(rig: Rig) -> float:
    start = time.monotonic()
    answer = rig.bgpctl("show summary")
    seconds = time.monotonic() - start
    if len(answer.splitlines()) <= rig.w.sinks:
        raise Failure(f"neighbors are missing from the summary:\n{answer}")
    return seconds * 1000


def _feed(rig: Rig, daemon: Daemon) -> Figures:
    try:
        rig.router.sysctl("core/optmem_max", OPTION_MEMORY)
    except OSError:
        return {}
    os.environ["BGPLOAD_MD5_KEY"] = KEY
    rig.start(Signing(daemon.label, daemon.program))
    hasty = probe.Probe(rig, rig.w.neighbors[-1], [], HOLD_TIME)
    idle = min(_summary_ms(rig) for _ in range(3))
    with ThreadPoolExecutor() as pool:
        start = rig.begin("load")
        loaded = pool.submit(rig.finish)
        summaries = [_summary_ms(rig)]
        while not loaded.done():
            time.sleep(0.25)
            summaries.append(_summary_ms(rig))
    if not hasty.up:
        raise Failure(f"the session with hold time {HOLD_TIME} has ended")
    return {"load_s": loaded.result() - start, "cpu_s": rig.cpu_seconds(),
            "late_ms": max(0, hasty.longest_silence - HOLD_TIME / 3) * 1000,
            "summary_ms": max(summaries), "idle_ms": idle}


def two_sizes(w: Workload, daemon: Daemon) -> Figures:
    figures = {}
    for size, sinks in ("small", w.sinks // 4), ("large", w.sinks):
        found = on_rig(replace(w, sinks=sinks), lambda rig: _feed(rig, daemon))
        if not found:
            raise Skip("this kernel has no optmem_max for each namespace")
        figures |= {f"{size}_{name}": value for name, value in found.items()}
    return figures
