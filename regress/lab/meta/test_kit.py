"""The promises on which the other tests rest, and the demo."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from kit import wait_for

HERE = Path(__file__).parents[1]

VICTIM = """
from kit import Lab
from kit.isolate import isolated
isolated(lambda: Lab().host().run("setsid", "sleep", "86400", timeout=600))
"""


def sleepers():
    return subprocess.run(["ps", "-C", "sleep"], capture_output=True,
                          text=True).stdout.count("sleep")


def test_nothing_outlives_a_killed_lab():
    victim = subprocess.Popen([sys.executable, "-c", VICTIM], cwd=HERE)
    wait_for(sleepers, "the lab to start its process")
    victim.kill()
    victim.wait()
    wait_for(lambda: not sleepers(), "that process to end")
    assert not Path("/run/netns").exists()


def test_an_unexpected_exit_is_a_failure(lab):
    router, = lab.star()
    router.process.send_signal(signal.SIGTERM)
    wait_for(lambda: not router.running)
    with pytest.raises(AssertionError, match="exited by itself"):
        lab.finish()


def test_a_sanitizer_report_is_a_failure(lab):
    router, = lab.star()
    with open(router.log_file, "a") as log:
        log.write("a.c:1:1: runtime error: signed integer overflow\n")
    with pytest.raises(AssertionError, match="overflow"):
        lab.finish()
    router.log_file.write_text("")


def test_the_demo_fails_over():
    output = subprocess.check_output(
        [sys.executable, "-m", "tools.demo"], text=True,
        env=os.environ | {"PYTHONPATH": str(HERE)})
    before, after = output.split("is pulled out")
    assert "bgpd/" in before
    assert "in 1 hop." in before and "in 2 hops." in after
