"""Waiting for something to become true, in place of sleeping."""

import reprlib
import time

TIMEOUT = 60  # seconds; only a test that fails ever waits this long

_brief = reprlib.Repr()
_brief.maxdict = _brief.maxlist = _brief.maxset = 20
_brief.maxstring = _brief.maxother = 400


def _polls(seconds):
    """Yields at once, then at growing intervals until the time is up."""
    deadline = time.monotonic() + seconds
    pause = 0.01
    yield
    while time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(pause * 1.5, 0.5)
        yield


def wait_for(probe, what="the condition", timeout=TIMEOUT):
    """Returns the first true value of probe()."""
    __tracebackhide__ = True
    for _ in _polls(timeout):
        if value := probe():
            return value
    raise AssertionError(f"waited {timeout} s for {what}")


def wait_equal(probe, expected, timeout=TIMEOUT):
    """Waits until probe() == expected; a failure shows both."""
    __tracebackhide__ = True
    for _ in _polls(timeout):
        if (value := probe()) == expected:
            return
    raise AssertionError(f"waited {timeout} s for {_brief.repr(expected)}, "
                         f"and have {_brief.repr(value)}")


def holds(probe, seconds, what="the condition"):
    """Fails unless probe() stays true for that long."""
    __tracebackhide__ = True
    for _ in _polls(seconds):
        if not probe():
            raise AssertionError(f"{what} did not last {seconds} s")
