"""The file of results: tab-separated, with a line for each figure."""

import csv
from pathlib import Path
from typing import NamedTuple

OURS, RATIO = "ours", "best/ours"


class Row(NamedTuple):
    date: str  # the same for all rows of one comparison
    case: str
    scale: float
    seed: int
    runs: int
    who: str
    figure: str
    value: float
    target: float | None  # the least for a ratio, and otherwise the most

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        if self.who == RATIO:
            return self.value < self.target
        return self.value > self.target

    @property
    def number(self) -> str:
        return format(self.value, ".0f" if self.value >= 100 else ".3g")

    @property
    def verdict(self) -> str:
        if self.target is None:
            return ""
        bound = "at least" if self.who == RATIO else "at most"
        return f"{bound} {self.target:g}{', missed' if self.missed else ''}"


def append(file: Path, rows: list[Row]) -> None:
    with open(file, "a", newline="") as out:
        writer = csv.writer(out, delimiter="\t", lineterminator="\n")
        if out.tell() == 0:
            writer.writerow(Row._fields)
        writer.writerows(r._replace(value=round(r.value, 4)) for r in rows)


def read(file: Path) -> list[Row]:
    with open(file, newline="") as lines:
        return [Row(r["date"], r["case"], float(r["scale"]), int(r["seed"]),
                    int(r["runs"]), r["who"], r["figure"], float(r["value"]),
                    float(r["target"]) if r["target"] else None)
                for r in csv.DictReader(lines, delimiter="\t")]
