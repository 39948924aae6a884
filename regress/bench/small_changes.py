"""What a small change costs beside a large table, in the daemon's CPU time."""

import json
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from kit import wire
from kit.speaker import Speaker

import probe
from daemons import Daemon
from measures import FAR_NETWORK, FAR_NEXTHOP
from rig import FOLDER, Rig
from workload import Failure, Figures, Neighbor, Workload

FEW_ROUTES = 10
PATH_SOURCES = 40  # the daemon takes 256 paths to a prefix from each


def silent_guests(w: Workload, scale: float) -> Workload:
    """The guests are sent nothing."""
    denied = (f"deny to {n.address}" for n in w.neighbors[-w.guests:])
    return replace(w.scaled(scale), rules="\n".join(["allow to any", *denied]))


def own_policies(w: Workload, scale: float) -> Workload:
    """Each receiver gets a community of its own."""
    rules = (f"match to {n.address} set community 65001:{i}"
             for i, n in enumerate(w.neighbors))
    return replace(w.scaled(scale), rules="\n".join(["allow to any", *rules]))


def cpu_ms(rig: Rig, change: Callable[[], object]) -> float:
    """CPU time from the change until the daemon has come to rest."""
    start = rig.cpu_seconds()
    change()
    before, now = start, rig.cpu_seconds()
    for _ in range(10 * rig.w.limit):
        time.sleep(0.1)
        before, now = now, rig.cpu_seconds()
        if now - before < 0.0005:
            return 1000 * (now - start)
    raise Failure("the daemon does not come to rest")


def _guest(rig: Rig, neighbor: Neighbor, add_path: int = 0) -> Speaker:
    """`add_path` is 1 to receive several paths, and 2 to send them."""
    offered = wire.capability(wire.CAP_ADD_PATH,
                              wire.family_code(4) + bytes([add_path]))
    return Speaker(rig.load, neighbor.asn, address=neighbor.address,
                   bgpid=neighbor.address, remote=rig.w.router, families=(4,),
                   extra_capabilities=[offered] if add_path else [],
                   numbered=add_path == 1).establish()


def _valid_paths(rig: Rig, selection: str) -> int:
    shown = json.loads(rig.bgpctl(f"-j show rib {selection}"))
    return sum(bool(path.get("valid")) for path in shown["rib"])


def flaps(rig: Rig, daemon: Daemon) -> Figures:
    """A next hop with a few routes goes, and then a neighbor with one."""
    table = [prefix for _, prefix in rig.table()]
    few = table[::max(1, len(table) // FEW_ROUTES)][:FEW_ROUTES]
    route = f"{FAR_NETWORK} via {rig.w.neighbors[0].address}"
    rig.router.ip(f"route add {route}")
    rig.start(daemon)
    rig.phase("load")
    distant, small = (_guest(rig, n) for n in rig.w.neighbors[-2:])

    def expect(guest: Speaker, prefixes: list[str], count: int) -> None:
        rig.wait(lambda: sum(
            _valid_paths(rig, f"neighbor {guest.address} {prefix}")
            for prefix in prefixes) == count, f"{count} valid paths")

    distant.send(wire.announcements(few, FAR_NEXTHOP, path=[distant.asn]))
    small.send(wire.announcements(few[:1], small.address, path=[small.asn]))
    expect(distant, few, len(few))
    expect(small, few[:1], 1)
    figures = {"nexthop_ms":
               cpu_ms(rig, lambda: rig.router.ip(f"route del {route}"))}
    expect(distant, few, 0)
    figures["neighbor_ms"] = cpu_ms(rig, small.close)
    expect(small, few[:1], 0)
    return figures


def new_description(rig: Rig, daemon: Daemon) -> Figures:
    """A reload changes one `descr`, and the next one a neighbor's rules."""
    def reload(old: str, new: str) -> float:
        file = FOLDER / "config"
        file.write_text(file.read_text().replace(old, new, 1))
        return cpu_ms(rig, lambda: rig.bgpctl("reload"))

    rig.start(daemon)
    load_ms = cpu_ms(rig, lambda: rig.phase("load"))
    before_mb = rig.megabytes("VmRSS")
    descr_ms = reload(" passive\n", " passive\n descr changed\n")
    if "changed" not in rig.bgpctl("show summary"):
        raise Failure("the new description is not shown")
    figures = {"descr_%": 100 * descr_ms / load_ms,
               "growth_mb": rig.megabytes("VmRSS") - before_mb}
    last = f"65001:{len(rig.w.neighbors) - 1}\n"
    return figures | {"rule_%": 100 * reload(last, "65002:1\n") / load_ms}


def with_add_path(w: Workload, scale: float) -> Workload:
    """`prefixes` is the number of paths to one prefix."""
    w = replace(w.scaled(min(scale, 1)), guests=PATH_SOURCES + 1)
    return replace(w, rules="\n".join([
        "announce add-path recv yes", "announce add-path send ecmp",
        f"allow to {w.neighbors[-1].address}"]))


def many_paths(rig: Rig, daemon: Daemon) -> Figures:
    """Some neighbors send many equal paths, and another is sent them all."""
    def announce(source: Speaker, paths: int, last_as: int) -> None:
        source.send(wire.update(
            wire.attributes([source.asn, last_as], nexthop=source.address),
            b"".join(wire.u32(n) + wire.nlri(probe.NETWORK)
                     for n in range(paths))))

    def received(last_as: int) -> int:
        return sum(route.path[-1] == last_as
                   for route in list(sink.routes.values()))

    each = max(1, rig.w.prefixes // PATH_SOURCES)
    count = each * PATH_SOURCES
    rig.start(daemon)
    sources = [_guest(rig, neighbor, add_path=2)
               for neighbor in rig.w.neighbors[-1 - PATH_SOURCES:-1]]
    for source in sources:
        announce(source, each, 1)
    rig.wait(lambda: _valid_paths(rig, probe.NETWORK) == count, "the paths")
    sink = _guest(rig, rig.w.neighbors[-1], add_path=1)
    rig.wait(lambda: received(1) == count, "the paths to be passed on")
    figures = {f"{command.split()[0]}_ms":
               cpu_ms(rig, partial(rig.bgpctl, f"{command} {probe.NETWORK}"))
               for command in ("show rib", "explain")}
    figures["change_ms"] = cpu_ms(rig, lambda: announce(sources[0], 1, 2))
    rig.wait(lambda: received(2) == 1, "the change")
    return figures
