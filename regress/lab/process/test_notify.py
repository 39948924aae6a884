"""What a service manager is told. service.py has a real one."""

import os
import signal
import socket

import pytest

from kit import TIMEOUT
from kit.router import BGPD


def supervised(lab, name):
    """A router, and a function that returns its next notification."""
    router = lab.router(lab.host(), "AS 65000\nrouter-id 192.0.2.1\n",
                        start=False)
    with router.host.entered():
        manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind(name.replace("@", "\0"))
    manager.settimeout(TIMEOUT)
    router.start(env={**os.environ, "NOTIFY_SOCKET": name})
    return router, lambda: dict(
        line.split("=") for line in manager.recv(4096).decode().splitlines())


@pytest.mark.parametrize("name, how, words", [
    ("/run/lab/notify", signal.SIGTERM, "shutting down"),
    ("@notify", signal.SIGUSR2, "stopping gracefully")])
def test_a_start_reloads_and_a_stop_are_told(lab, name, how, words):
    router, told = supervised(lab, name)
    who = "AS 65000, router-id 192.0.2.1"
    assert told() == {"READY": "1", "STATUS": f"{who}: ready"}

    router.bgpctl("reload dry-run")
    router.process.send_signal(signal.SIGHUP)
    assert set(told()) == {"RELOADING", "STATUS", "MONOTONIC_USEC"}
    assert told() == {"READY": "1", "STATUS": f"{who}: reload done"}

    assert router.reload("nonsense", check=False).returncode != 0
    assert told()["RELOADING"] == "1"
    assert told() == {"READY": "1", "STATUS": f"{who}: reload failed: "
                      "the configuration is unchanged"}

    assert router.stop(how) == 0
    assert told() == {"STOPPING": "1", "STATUS": words}


def test_a_manager_that_is_gone_does_no_harm(lab):
    router = lab.router(lab.host(), "AS 65000\nrouter-id 192.0.2.1\n",
                        start=False)
    router.start(env={**os.environ, "NOTIFY_SOCKET": "/run/lab/gone"})
    router.wait_log("cannot notify the service manager")
    router.reload()


@pytest.mark.parametrize("name", ["notify", "/run/lab/" + "n" * 200])
def test_a_name_that_is_no_socket_is_refused(lab, name):
    done = lab.host().run(BGPD, "-d", "-f", os.devnull, check=False,
                          env={**os.environ, "NOTIFY_SOCKET": name})
    assert done.returncode == 1 and "NOTIFY_SOCKET=" in done.stderr
