"""Dry runs, reloads on probation, and the process that reads the file."""

import os
import signal
import subprocess

from kit import holds, wait_equal, wait_for
from kit.router import BGPCTL, resident_kb

A, B, C = "198.51.100.0/24", "203.0.113.0/24", "192.0.2.0/24"


def counts(tallies):
    return tallies["gained"], tallies["lost"], tallies["changed"]


def dry_run(router, config):
    router.configure(config)
    return router.ctl("reload dry-run")


def test_a_dry_run_counts_routes_and_changes_nothing(lab):
    router, a, b = lab.star(65001, 65002)
    a.announce(A, B)
    b.wait_prefixes(A, B)
    original = router.config

    assert router.ctl("reload dry-run")["harmless"]
    assert router.bgpctl("reload dry-run").stdout == (
        "A reload would reset no session and change no route.\n")

    extra = router.folder / "extra.sock"
    told = dry_run(router, original + f"""
        socket "{extra}"
        network {C}
        deny from any prefix {A}
        match to any prefix {B} set community 1:2
    """)
    assert (told["harmless"], told["resets"]) == (False, [])
    assert counts(told["routes"]) == (1, 1, 1)
    assert told["routes"]["lost_examples"] == [A]
    first, second = told["neighbors"]
    assert first["remote_addr"] == a.address
    assert counts(first["accepted"]) == (0, 1, 0)
    assert counts(first["sent"]) == (1, 0, 0)
    assert counts(second["sent"]) == (1, 1, 1)
    assert second["sent"]["changed_examples"] == [B]
    text = router.bgpctl("reload dry-run").stdout
    assert "Routes: 1 gained, 1 lost, 1 changed." in text
    assert f"1 lost, such as {A}" in text
    assert not extra.exists()
    assert set(router.best()) == set(b.routes) == {A, B}

    router.host.ip(f"route add 100.64.0.0/24 via {a.address}")
    router.configure(original + "network inet static\n")
    wait_equal(
        lambda: router.ctl("reload dry-run")["routes"]["gained_examples"],
        ["100.64.0.0/24"])

    router.configure(original + "nonsense\n")
    failed = router.bgpctl("reload dry-run", check=False)
    assert (failed.returncode, failed.stdout) == (1, "")
    assert f"{router.config_file}:" in failed.stderr
    assert "nonsense" in failed.stderr
    assert "reloading" not in router.log
