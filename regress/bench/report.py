"""Writes the tables of README.md, and chart.svg, from a file of results."""

import argparse
import math
import sys
from html import escape
from pathlib import Path

import results
from results import OURS, RATIO, Row

HERE = Path(__file__).parent
BEGIN, END = "<!-- figures -->\n", "<!-- end of figures -->\n"
PANELS = {"load_s": "Times faster to load", "peak_mb": "Times less memory"}
LABELS, PANEL, BAR, LINE, TOP = 110, 330, 250, 26, 62

Cases = dict[str, list[Row]]


def latest(rows: list[Row], scale: float) -> Cases:
    """Each case's last comparison, since a ratio holds within one only.

    One beside peers is preferred to a later one without.
    """
    comparisons: dict[str, dict[str, list[Row]]] = {}
    for row in rows:
        if row.scale == scale:
            dates = comparisons.setdefault(row.case, {})
            dates.setdefault(row.date, []).append(row)
    return {case: max(dates.values(), key=lambda found: (
                any(row.who == RATIO for row in found), found[0].date))
            for case, dates in comparisons.items()}


def table(cases: Cases) -> list[str]:
    who = dict.fromkeys(row.who for rows in cases.values() for row in rows)
    columns = sorted(who, key=lambda name: (name != OURS, name == RATIO))
    lines = [["Case", "Figure", *columns, "Target"],
             ["---", "---", *["--:"] * len(columns), "---"]]
    for case, rows in cases.items():
        for i, figure in enumerate(dict.fromkeys(r.figure for r in rows)):
            cells = {row.who: row for row in rows if row.figure == figure}
            lines.append([
                "" if i else f"`{case}`", f"`{figure}`",
                *(cells[c].number if c in cells else "" for c in columns),
                "; ".join(r.verdict for r in cells.values() if r.verdict)])
    return [f"| {' | '.join(line)} |" for line in lines] + [""]


def provenance(cases: Cases) -> list[str]:
    settings: dict[str, list[str]] = {}
    for case, (row, *_) in cases.items():
        runs = "one run" if row.runs == 1 else f"medians of {row.runs} runs"
        key = f"{row.date[:10]}, scale {row.scale:g}, seed {row.seed}, {runs}"
        settings.setdefault(key, []).append(f"`{case}`")
    return [f"- {key}: {', '.join(names)}" for key, names in settings.items()]


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def rect(x: float, y: float, width: float, height: float, fill: str) -> str:
    return (f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" '
            f'height="{height:.1f}" fill="{fill}"/>')


def panel(left: int, title: str, rows: list[Row]) -> list[str]:
    """Bars that start at 1, on a logarithmic scale."""
    logs = [math.log(max(value, 0.01)) for row in rows
            for value in (row.value, row.target or 1)]
    low, high = min(0, *logs), max(math.log(2), *logs)

    def x(value: float) -> float:
        return left + BAR * (math.log(max(value, 0.01)) - low) / (high - low)

    shapes = [text(left, TOP - 12, title, 'font-weight="bold"')]
    for i, row in enumerate(rows):
        y = TOP + i * LINE
        start, end = sorted((x(1), x(row.value)))
        shapes.append(rect(start, y + 4, end - start, LINE - 8,
                           "#d98a2b" if row.missed else "#2f6fb3"))
        if row.target:
            shapes.append(rect(x(row.target) - 1, y + 1, 2, LINE - 2, "#111"))
        shapes.append(text(max(end, x(row.target or 1)) + 6, y + 18,
                           row.number))
    return shapes + [rect(x(1) - 1, TOP, 1, len(rows) * LINE, "#888")]


def chart(cases: Cases) -> str:
    width, height = LABELS + PANEL * len(PANELS), TOP + LINE * len(cases) + 36
    shapes = [rect(0, 0, width, height, "#fff"),
              text(12, 22, "bgpd beside the best other daemon in each case",
                   'font-size="15" font-weight="bold"'),
              text(12, height - 12, "Logarithmic, from 1. A black mark is the "
                   "target, and an orange bar misses it.", 'fill="#555"')]
    shapes += [text(12, TOP + i * LINE + 18, case)
               for i, case in enumerate(cases)]
    for i, (figure, title) in enumerate(PANELS.items()):
        shapes += panel(LABELS + i * PANEL, title,
                        [row for rows in cases.values() for row in rows
                         if (row.who, row.figure) == (RATIO, figure)])
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
        f'height="{height}" font-family="sans-serif" font-size="13">',
        *shapes, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("results", nargs="?", type=Path, default=HERE / "results.tsv")
    add("--scale", type=float, default=1, help="take the runs of this scale")
    add("--folder", type=Path, default=HERE, help="where to write both files")
    args = parser.parse_args()

    cases = latest(results.read(args.results), args.scale)
    if not cases:
        sys.exit(f"report: {args.results} has nothing at scale {args.scale:g}")
    compared = {case: rows for case, rows in cases.items()
                if any(row.who == RATIO for row in rows)}
    alone = {case: cases[case] for case in cases if case not in compared}
    lines = []
    if compared:
        (args.folder / "chart.svg").write_text(chart(compared))
        lines += ["![The ratios of the table below](chart.svg)", "",
                  *table(compared)]
    lines += (table(alone) if alone else []) + provenance(cases)
    head, _, rest = (HERE / "README.md").read_text().partition(BEGIN)
    (args.folder / "README.md").write_text(
        head + BEGIN + "\n".join(lines) + "\n\n" + rest[rest.index(END):])


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"report: {error}")
