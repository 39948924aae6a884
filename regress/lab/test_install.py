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
                       env={"PATH": os.environ["PATH"]}, check=True)
        return {str(path.relative_to(tmp_path)): path
                for path in tmp_path.rglob("*") if path.is_file()}
    return run


def test_files_go_to_the_chosen_places_and_leave_again(make):
    places = "PREFIX=/opt", "SYSCONFDIR=/opt/conf"
    files = make("install", *places)
    assert set(files) == {
        "opt/sbin/bgpd", "opt/sbin/bgpctl", "opt/conf/bgpd.conf",
        "opt/share/man/man5/bgpd.conf.5", "opt/share/man/man8/bgpd.8",
        "opt/share/man/man8/bgpctl.8", "opt/lib/sysusers.d/bgpd.conf",
        "opt/lib/systemd/system/bgpd.service"}
    unit = files["opt/lib/systemd/system/bgpd.service"].read_text()
    assert "/opt/sbin/bgpd" in unit and "/usr/local" not in unit
    manual = files["opt/share/man/man8/bgpd.8"].read_text()
    assert "/opt/conf/bgpd.conf" in manual
    assert files["opt/conf/bgpd.conf"].stat().st_mode & 0o077 == 0
    assert make("uninstall", *places) == {}


def test_an_edited_configuration_is_kept(make):
    config = make("install")["etc/bgpd.conf"]
    config.write_text("AS 65000\n")
    make("install")
    assert set(make("uninstall")) == {"etc/bgpd.conf"}
    assert config.read_text() == "AS 65000\n"
