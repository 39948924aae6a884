"""Runs each test in namespaces of its own, and supplies the fixtures."""

import os
import signal
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

from kit import Lab
from kit.isolate import IsolationError, isolated
from kit.released import COMMITS, Release

TEST_TIME_LIMIT = 600 + 60 * int(os.environ.get("BGPD_SOAK", 0))  # seconds


@pytest.fixture
def lab(request):
    request.node.lab = Lab()
    return request.node.lab


@pytest.fixture
def data():
    """The folder of real routing tables and captures."""
    folder = os.environ.get("BGPD_TEST_DATA")
    if not folder:
        pytest.skip("needs real tables and captures: set BGPD_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(params=COMMITS, ids=lambda commit: commit[:7])
def release(request):
    """Each released version in turn."""
    found = Release(request.param)
    if not found.is_built():
        pytest.skip(f"release {request.param[:7]} is not built: "
                    "`make released` needs it in git's history")
    return found


def _overdue(*_):
    pytest.fail(f"still running after {TEST_TIME_LIMIT} s")


def _run(item):
    signal.signal(signal.SIGALRM, _overdue)
    signal.alarm(TEST_TIME_LIMIT)
    return [item.ihook.pytest_report_to_serializable(config=item.config,
                                                     report=report)
            for report in runtestprotocol(item, log=False)]


def pytest_runtest_protocol(item):
    hook, place = item.ihook, dict(nodeid=item.nodeid, location=item.location)
    hook.pytest_runtest_logstart(**place)
    try:
        reports = [hook.pytest_report_from_serializable(config=item.config,
                                                        data=report)
                   for report in isolated(lambda: _run(item))]
    except IsolationError as error:
        reports = [pytest.TestReport(**place, keywords={}, outcome="failed",
                                     longrepr=str(error), when="call")]
    for report in reports:
        hook.pytest_runtest_logreport(report=report)
    hook.pytest_runtest_logfinish(**place)
    return True


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item):
    """Runs after the body of a test, if that has passed."""
    __tracebackhide__ = True
    if hasattr(item, "lab"):
        item.lab.finish()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed and hasattr(item, "lab"):
        report.sections += [(member.name, member.transcript())
                            for member in item.lab.members]
