"""usage: run.py [pytest arguments]

Runs the unit tests and the lab on the programs in $BGPD_BUILD, and ends on
one line that counts both. With arguments, it runs only the lab.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

REGRESS = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("BGPD_BUILD", REGRESS.parent / "build")).resolve()
CORES = len(os.sched_getaffinity(0))
# A lab test spends most of its time waiting, unless it is being emulated.
LAB_WORKERS = os.environ.get("BGPD_TEST_WORKERS", min(4 * CORES, 24))
UNIT_TIME_LIMIT = 300  # seconds

OUTCOMES = {"OK": "passed", "FAILED": "failed", "ERROR": "failed",
            "SKIPPED": "skipped"}


def summary(counts):
    return ", ".join(f"{counts[outcome]} {outcome}"
                     for outcome in ("passed", "failed", "skipped"))


def run_unit(name):
    """Returns the counts of one cmocka program, and what to say of it."""
    done = subprocess.run(
        ["timeout", "-v", str(UNIT_TIME_LIMIT), BUILD / "unit" / name],
        cwd=REGRESS.parent, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, errors="backslashreplace",
        env={**os.environ, "CMOCKA_MESSAGE_OUTPUT": "stdout"})

    # A test without a verdict crashed. So did a program that failed with no
    # test to blame, as it does when it has leaked.
    counts = Counter()
    for test in done.stdout.split("[ RUN      ]")[1:]:
        verdict = re.search(rf"\[ +({'|'.join(OUTCOMES)}) +\] \w", test)
        counts[OUTCOMES[verdict[1]] if verdict else "failed"] += 1
    if (done.returncode != 0 or not counts) and not counts["failed"]:
        counts["failed"] = 1

    detail = done.stdout if counts["failed"] or counts["skipped"] else ""
    verdict = "FAILED" if counts["failed"] else "ok"
    return counts, f"{detail}{name:<24}{sum(counts.values()):>4}  {verdict}"


def run_units():
    names = sorted(source.stem for source in REGRESS.glob("unit/*_test.c"))
    total = Counter()
    with ThreadPoolExecutor(CORES) as pool:
        for counts, report in pool.map(run_unit, names):
            print(report, flush=True)
            total += counts
    return total


def outcome_of(case):
    tags = {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in tags else "passed"


def run_lab(arguments):
    if not any(os.path.exists(word.split("::")[0]) for word in arguments):
        arguments = [*arguments, REGRESS / "lab"]
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.xml")
        status = subprocess.call([
            sys.executable, "-m", "pytest", "-qq", f"-n{LAB_WORKERS}",
            f"--junitxml={results}", f"--basetemp={folder}/tmp", *arguments])
        counts = Counter()
        if results.exists():
            counts.update(map(outcome_of,
                              ElementTree.parse(results).iter("testcase")))
    if status != 0 and not counts["failed"]:
        counts["failed"] = 1
    return counts


def main(arguments):
    os.environ.setdefault("UBSAN_OPTIONS", "print_stacktrace=1")
    counts = Counter() if arguments else run_units()
    counts += run_lab(arguments)
    print(summary(counts))
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
