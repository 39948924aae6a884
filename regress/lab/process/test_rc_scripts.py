"""The BSDs' rc.d scripts, with the real `bgpd -n` and a model of rc.subr."""

import socket
import subprocess

import pytest

from kit.router import BUILD, SOURCE

# These stand for rc.subr and for the programs that the scripts call.
RC_SUBR = """
pkill() { echo "signal $1"; }
kill() { echo "signal $1"; }
check_process() { echo 4711; }
pw() { echo "pw $1 $2"; }
id() { [ -n "$HAS_USER" ]; }
load_rc_config() { bgpd_flags=$FLAGS bgpd_ctl_flags=$CTL_FLAGS; }
run_rc_command() { eval "\\$$1_precmd && \\${$1_cmd:-echo $1}"; }
daemon_flags=$FLAGS
: "${daemon_timeout:=30}"
rc_exec() { sh -c "$1"; }
rc_timeout() { echo "$daemon_timeout"; }
rc_cmd() { "rc_$1"; }
"""
BGPCTL = '#!/bin/sh\necho "bgpctl $*"\nexit "${STATUS:-0}"\n'

both_systems = pytest.mark.parametrize("system", ["openbsd", "freebsd"])


@pytest.fixture
def rc(tmp_path):
    """Runs a script's action, and returns its status and its output."""
    (tmp_path / "rc.subr").write_text(RC_SUBR)
    (tmp_path / "bgpd").symlink_to((BUILD / "bgpd").resolve())
    (tmp_path / "bgpctl").write_text(BGPCTL)
    (tmp_path / "bgpctl").chmod(0o755)

    def run(system, action, config="", **env):
        (tmp_path / "other.conf").write_text(f"AS 65000\n{config}\n")
        (tmp_path / "other.conf").chmod(0o600)
        script = (SOURCE / f"etc/rc.{system}").read_text()
        for path in "/usr/local/sbin/", "/etc/rc.d/", "/etc/":
            script = script.replace(path, "./")
        done = subprocess.run(
            ["sh", "-c", script, "rc", action], cwd=tmp_path, text=True,
            env={"PATH": "/usr/bin:/bin", "FLAGS": "-f other.conf", **env},
            stdout=subprocess.PIPE, timeout=60)
        return done.returncode, done.stdout.strip()
    return run


@pytest.fixture
def control(tmp_path_factory):
    """The path of a control socket that exists."""
    path = tmp_path_factory.mktemp("rc") / "a b.sock"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
    return path


@both_systems
@pytest.mark.parametrize("status", [0, 1])
def test_a_reload_uses_the_files_socket(rc, control, system, status):
    config = f'socket "{control}.ro" restricted\nsocket "{control}"'
    assert rc(system, "reload", config, STATUS=str(status)) == (
        status, f"bgpctl -s {control} reload")


@both_systems
def test_a_reload_that_moves_the_socket_is_a_signal(rc, control, system):
    assert rc(system, "reload", f'socket "{control}.new"') == (
        0, "signal -HUP")


def test_freebsds_flags_for_bgpctl_come_first(rc, control):
    assert rc("freebsd", "reload", f'socket "{control}"',
              CTL_FLAGS="-s chosen") == (0, "bgpctl -s chosen reload")


def test_openbsd_leaves_time_to_remove_a_full_table(rc):
    assert rc("openbsd", "timeout") == (0, "300")


def test_freebsd_creates_only_the_default_user(rc):
    status, output = rc("freebsd", "start")
    assert status == 0 and output.endswith("pw useradd _bgpd\nstart")
    assert rc("freebsd", "start", HAS_USER="yes") == (0, "start")
    assert rc("freebsd", "start", "user nobody") == (0, "start")
    assert rc("freebsd", "start", "nonsense") == (1, "")
