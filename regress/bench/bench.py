"""Times BGP daemons on the same work. README.md describes the cases."""

import argparse
import os
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

from kit.isolate import IsolationError
from kit.router import BGPD, BUILD, has_openbgpd

import results
from cases import CASES, Case
from daemons import DEBIAN, KINDS, Daemon, OpenBgpd
from results import OURS, RATIO, Row
from workload import Failure, Figures, Skip


def is_installed(daemon: Daemon) -> bool:
    if daemon in DEBIAN and isinstance(daemon, OpenBgpd):
        return has_openbgpd()
    return os.path.isfile(daemon.program)


def peer(text: str) -> Daemon:
    """Reads "bird", or "LABEL=bird:PROGRAM"."""
    label, _, rest = text.partition("=")
    kind, _, program = rest.partition(":")
    found = [d for d in DEBIAN if d.label == text]
    if kind in KINDS and label not in (OURS, RATIO):
        found = [KINDS[kind](label, os.path.abspath(program))]
    if not found or not is_installed(found[0]):
        raise argparse.ArgumentTypeError(f"no such daemon: {text}")
    return found[0]


def peers_for(name: str, args: argparse.Namespace) -> list[Daemon]:
    kinds = () if args.alone else CASES[name].peers
    if args.peer and kinds:  # OpenBGPD can run whatever BIRD can
        return [d for d in args.peer if isinstance(d, (*kinds, OpenBgpd))]
    found = []
    for daemon in (d for d in DEBIAN if isinstance(d, kinds)):
        if not is_installed(daemon):
            print(f"{name}: without {daemon.label}, which is not installed")
        elif os.geteuid() != 0 and daemon.label != "bird":
            print(f"{name}: without {daemon.label}, which needs root")
        else:
            found.append(daemon)
    return found


def medians(name: str, daemons: list[Daemon],
            args: argparse.Namespace) -> dict[str, Figures]:
    """The daemons take turns. One that fails in any run is left out."""
    case = CASES[name]
    w = case.prepare(replace(case.workload, seed=args.seed, limit=args.limit),
                     args.scale)
    runs: dict[Daemon, list[Figures]] = {daemon: [] for daemon in daemons}
    for _ in range(args.runs):
        for daemon in list(runs):
            try:
                runs[daemon].append(case.run(w, daemon))
            except Failure as error:
                print(f"{name}: {daemon.label} failed: {error}", flush=True)
                del runs[daemon]
    return {daemon.label: {key: statistics.median(run[key] for run in done)
                           for key in done[0]}
            for daemon, done in runs.items()}


def ratios(figures: dict[str, Figures]) -> Figures:
    peers = [found for who, found in figures.items() if who != OURS]
    return {key: min(found[key] for found in peers) / max(ours, 0.001)
            for key, ours in figures.get(OURS, {}).items()
            if peers and all(found.get(key) for found in peers)}


def rows_of(name: str, case: Case, figures: dict[str, Figures],
            args: argparse.Namespace) -> list[Row]:
    date = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    targets = {OURS: case.limits, RATIO: case.gains}
    return [Row(date, name, args.scale, args.seed, args.runs, who, key, value,
                targets.get(who, {}).get(key))
            for who, found in {**figures, RATIO: ratios(figures)}.items()
            for key, value in found.items()]


def show(name: str, rows: list[Row]) -> None:
    columns = list(dict.fromkeys(row.who for row in rows))
    print(f"{name:18}", *(f"{who:>10}" for who in columns))
    for figure in dict.fromkeys(row.figure for row in rows):
        cells = {row.who: row for row in rows if row.figure == figure}
        print(f"  {figure:16}",
              *(f"{cells[who].number if who in cells else '':>10}"
                for who in columns),
              "", *(row.verdict for row in cells.values() if row.verdict))
    print(flush=True)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", help=f"{', '.join(CASES)}; all unless named")
    add("--runs", type=int, default=1, help="medians of so many runs")
    add("--scale", type=float, default=1, help="multiplies the prefixes")
    add("--seed", type=int, default=1, help="chooses the table")
    add("--limit", type=int, default=400, help="seconds for one phase")
    add("--alone", action="store_true", help="run no peer")
    add("--peer", action="append", type=peer,
        help=f"{', '.join(KINDS)}, or LABEL=KIND:PROGRAM; may be repeated")
    add("--save", type=Path, default=BUILD / "bench/results.tsv",
        help="the file to add the results to")
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.cases if name not in CASES]:
        parser.error(f"no such case: {', '.join(unknown)}")
    if min(args.runs, args.scale, args.limit) <= 0:
        parser.error("--runs, --scale and --limit must be above zero")
    results.append(args.save, [])
    return args


def main() -> int:
    args = arguments()
    status = 0
    for name in args.cases or CASES:
        daemons = [OpenBgpd(OURS, str(BGPD)), *peers_for(name, args)]
        try:
            figures = medians(name, daemons, args)
        except Skip as reason:
            print(f"{name}: skipped: {reason}\n")
            continue
        rows = rows_of(name, CASES[name], figures, args)
        if rows:
            show(name, rows)
        if len(figures) == len(daemons):
            results.append(args.save, rows)
        else:
            status = 1
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (IsolationError, OSError) as error:
        sys.exit(f"bench: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
