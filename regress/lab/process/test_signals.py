"""No signal that an operator sends ends a process uncleanly."""

import os
import signal
import subprocess

import pytest

from kit import wait_equal, wait_for
from kit.router import BGPCTL, BGPD, assert_no_report
from observe.test_dump import prefixes, writers

P, Q = "198.51.100.0/24", "203.0.113.0/24"
MINIMAL = "AS 65000\nrouter-id 192.0.2.1\n"

STOPS = [signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGUSR2]
REQUESTS = [signal.SIGHUP, signal.SIGUSR1]
IGNORED = [signal.SIGALRM, signal.SIGVTALRM, signal.SIGPROF, signal.SIGPIPE,
           signal.SIGIO, signal.SIGPWR, signal.SIGURG, signal.SIGWINCH,
           signal.SIGXCPU, signal.SIGXFSZ, signal.SIGCHLD, signal.SIGCONT,
           *range(signal.SIGRTMIN, signal.SIGRTMAX + 1)]


def wait_loader(host, parent):
    return int(wait_for(lambda: host.run(
        "pgrep", "-P", str(parent), "-x", "bgpd-loader", check=False).stdout,
        "the loader"))


def replace_by_pipe(router):
    """Returns the text of the file, which the loader will now wait for."""
    text = router.config_file.read_text()
    router.config_file.unlink()
    os.mkfifo(router.config_file, 0o600)
    return text


def test_sigusr1_writes_every_table(lab):
    once, hourly = lab.folder / "once", lab.folder / "hourly"
    router, a, b = lab.star(1, 2, config=(
        f'dump table-v2 "{once}"\ndump table "{hourly}" 3600'))
    wait_for(lambda: once.exists() and hourly.exists(), "the first tables")
    a.announce(P)
    b.wait_route(P)
    os.killpg(router.process.pid, signal.SIGUSR1)
    wait_equal(lambda: prefixes(once, hourly), [P, P])
    assert list(router.host.gateways()) == [P] and not a.closed


def test_sigusr1_during_a_table_writes_another(lab):
    file = lab.folder / "table"
    router = lab.router(lab.host(), MINIMAL + f'dump table-v2 "{file}"')
    wait_for(lambda: file.exists() and not writers(), "the first table")
    rde = router.pids["rde"]
    os.kill(rde, signal.SIGSTOP)
    router.process.send_signal(signal.SIGUSR1)
    writer, = wait_for(writers, "a writer")
    router.process.send_signal(signal.SIGUSR1)
    wait_equal(lambda: router.log.count("writing the table dumps"), 2)
    file.unlink()
    os.kill(writer, signal.SIGKILL)
    os.kill(rde, signal.SIGCONT)
    wait_for(file.exists, "the second table")


def test_other_signals_change_nothing(lab):
    journal = lab.folder / "journal"
    router, a, b = lab.star(1, 2, config=f'dump updates in "{journal}"')
    pids, (writer,) = router.pids, wait_for(writers, "the writer")
    text = replace_by_pipe(router)
    asker = router.host.spawn(BGPCTL, "-s", router.socket, "reload")
    loader = wait_loader(router.host, pids["parent"])

    for number in IGNORED:
        os.killpg(pids["parent"], number)
    for pid in pids["session"], pids["rde"], writer, loader:
        for number in STOPS + REQUESTS:
            os.kill(pid, number)
    assert os.path.exists(f"/proc/{loader}")
    router.config_file.write_text(f"network {Q}\n{text}")
    assert asker.wait(60) == 0
    a.announce(P)
    b.wait_prefixes(P, Q)
    wait_equal(lambda: prefixes(journal), [P])
    assert router.pids == pids and writers() == {writer}


def test_sigquit_to_all_stops_in_order(lab):
    router, a = lab.star(1, config=f'dump all in "{lab.folder}/journal"')
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    os.killpg(router.process.pid, signal.SIGQUIT)
    a.expect_notification(6, 2)
    assert router.wait_exit() == 0
    assert router.host.gateways() == {} and not router.socket.exists()
    assert "killed" not in router.log


def start_reading(router):
    """Returns a parent whose loader waits, and the text to give that."""
    text = replace_by_pipe(router)
    parent = router.host.spawn(BGPD, "-d", "-f", router.config_file, text=True,
                               stderr=subprocess.PIPE, start_new_session=True)
    wait_loader(router.host, parent.pid)
    return parent, text


def assert_clean_exit(parent):
    log = parent.communicate(timeout=60)[1]
    assert_no_report(log)
    assert parent.returncode == 0 and "killed" not in log, log


def test_signals_during_the_start_do_not_end_it(lab):
    router = lab.router(lab.host(), MINIMAL, start=False)
    parent, text = start_reading(router)
    for number in IGNORED + [signal.SIGUSR1]:
        os.killpg(parent.pid, number)
    assert parent.poll() is None
    router.config_file.write_text(text)
    wait_for(lambda: router.bgpctl("show rib", check=False).returncode == 0,
             "an answer")
    parent.terminate()
    assert_clean_exit(parent)


@pytest.mark.parametrize("number", STOPS, ids=lambda number: number.name)
def test_a_stop_during_the_start_is_clean(lab, number):
    router = lab.router(lab.host(), MINIMAL, start=False)
    parent, text = start_reading(router)
    with open(router.config_file, "w") as pipe:
        pipe.write(text)
        pipe.flush()
        os.killpg(parent.pid, number)
    assert_clean_exit(parent)
    assert not router.socket.exists()


def test_a_stop_does_not_wait_for_a_file_that_hangs(lab):
    parent, _ = start_reading(lab.router(lab.host(), MINIMAL, start=False))
    parent.terminate()
    assert_clean_exit(parent)
