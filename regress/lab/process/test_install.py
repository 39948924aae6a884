"""`make install` and `make uninstall`."""

import os
import subprocess

import pytest

from kit.router import BUILD, SOURCE


@pytest.fixture
def make(tmp_path):
    """Runs a target, builds nothing, and returns the files in DESTDIR."""
    def run(target, *variables):
        subprocess.run(["make", "-C", SOURCE, "--old-file=all", target,
                        f"BUILD={BUILD}", f"DESTDIR={tmp_path}", *variables],
                       env={"PATH": os.environ["PATH"]}, check=True,
                       umask=0o077)
        return {str(path.relative_to(tmp_path)): path
                for path in tmp_path.rglob("*") if path.is_file()}
    return run


def test_files_go_to_the_chosen_places_and_leave_again(make):
    places = "PREFIX=/opt", "SYSCONFDIR=/opt/conf"
    files = make("install", *places)
    examples = [*SOURCE.glob("etc/examples/*"), SOURCE / "etc/bgpd.conf",
                SOURCE / "etc/bgpd.yaml", SOURCE / "etc/bgpd-alerts.yml"]
    assert set(files) == {
        *(f"opt/share/doc/bgpd/examples/{file.name}" for file in examples),
        "opt/sbin/bgpd", "opt/sbin/bgpctl", "opt/conf/bgpd.conf",
        "opt/share/man/man5/bgpd.conf.5", "opt/share/man/man8/bgpd.8",
        "opt/share/man/man8/bgpctl.8", "opt/lib/sysusers.d/bgpd.conf",
        "opt/share/bash-completion/completions/bgpctl",
        "opt/lib/systemd/networkd.conf.d/bgpd.conf",
        "opt/share/zsh/site-functions/_bgpctl",
        "opt/lib/tmpfiles.d/bgpd.conf", "opt/lib/systemd/system/bgpd.service"}
    unit = files["opt/lib/systemd/system/bgpd.service"].read_text()
    assert "/opt/sbin/bgpd" in unit and "/usr/local" not in unit
    manual = files["opt/share/man/man8/bgpd.8"].read_text()
    assert "/opt/conf/bgpd.conf" in manual
    assert files["opt/conf/bgpd.conf"].stat().st_mode & 0o077 == 0
    assert files["opt/share/man/man8/bgpd.8"].stat().st_mode & 0o777 == 0o644
    assert files["opt/sbin/bgpd"].parent.stat().st_mode & 0o777 == 0o755
    assert make("uninstall", *places) == {}


@pytest.mark.parametrize("system, script, manual", [
    ("openbsd", "etc/rc.d/bgpd_local", "opt/man/man8/bgpd.8"),
    ("freebsd", "opt/etc/rc.d/bgpd", "opt/share/man/man8/bgpd.8")])
def test_a_bsd_gets_its_own_script(make, system, script, manual):
    places = f"SYSTEM={system}", "PREFIX=/opt"
    files = make("install", *places)
    assert files[script].stat().st_mode & 0o777 == 0o555
    assert "/opt/sbin/bgpd" in files[script].read_text()
    assert " /var/run/bgpd/bgpd.sock" in files[manual].read_text()
    assert not any(name.startswith("opt/lib/") for name in files)
    assert ("opt/sbin/bgpctl_local" in files) == (system == "openbsd")
    assert make("uninstall", *places) == {}


def test_an_edited_configuration_is_kept(make):
    config = make("install")["etc/bgpd.conf"]
    config.write_text("AS 65000\n")
    make("install")
    assert set(make("uninstall")) == {"etc/bgpd.conf"}
    assert config.read_text() == "AS 65000\n"
