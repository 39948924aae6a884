"""Dry runs, reloads on probation, and the process that reads the file."""

import os
import signal
import subprocess

from kit import holds, wait_equal, wait_for, wire
from kit.router import BGPCTL, BGPD, neighbor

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


def test_a_dry_run_names_the_sessions_that_a_reload_ends(lab):
    changes = [
        (dict(settings="holdtime 30"), "holdtime has changed"),
        (dict(settings="down"), "it is set down"),
        (dict(settings="depend on eth9"), "it depends on eth9"),
        (dict(settings="max-prefix 1"), "max-prefix of 1"),
        (dict(settings="announce refresh no"), "announce refresh has"),
        (dict(asn=65099), "65099"),
        (None, "it is no longer configured"),
        (dict(settings='descr "only this"'), None),
    ]
    hosts = lab.hosts(2)
    addresses = [f"198.18.0.{10 + i}" for i in range(len(changes))]
    hosts[1].ip(*(f"address add {a}/24 dev eth0" for a in addresses))

    def config(rows):
        return "AS 65000\nallow from any\n" + "".join(
            neighbor(address, row.get("asn", 65001), "passive",
                     row.get("settings"))
            for address, row in zip(addresses, rows) if row is not None)

    router = lab.router(hosts[0], config([{}] * len(changes)))
    speakers = [lab.speaker(hosts[1], 65001, address=a, remote=hosts[0].ip4)
                for a in addresses]
    for speaker in speakers:
        speaker.establish()
        speaker.announce(A, B)
    wait_equal(lambda: len(router.rib()), 2 * len(speakers))

    told = dry_run(router, config([row for row, _ in changes]))
    reasons = {r["remote_addr"]: r["reason"] for r in told["resets"]}
    assert sorted(reasons) == addresses[:-1]
    for address, (_, words) in zip(addresses, changes[:-1]):
        assert words in reasons[address]
    text = router.bgpctl("reload dry-run").stdout
    assert text.startswith("A reload would reset 7 sessions")
    assert "\nReset 198.18.0.10: holdtime has changed\n" in text
    assert set(router.states().values()) == {"Established"}

    router.reload()
    for speaker in speakers[:-1]:
        speaker.wait_closed()
    assert router.states()[addresses[-1]] == "Established"


def networks(router):
    return {n["prefix"] for n in router.ctl("network show")["fib"]}


def announcing(prefix, more=""):
    return (f"AS 65000\nrouter-id 192.0.2.1\nprefix-set ours {{ {prefix} }}\n"
            f"network prefix-set ours\n{more}\n")


def test_a_reload_that_is_not_confirmed_is_undone(lab):
    spare = lab.folder / "spare.sock"
    router = lab.router(lab.host(), announcing(
        A, f'listen on 127.0.0.1 port 1179\nsocket "{spare}" restricted'))

    router.configure(announcing(B, "listen on 127.0.0.1 port 2179"))
    router.bgpctl("reload confirm 600")
    assert networks(router) == {B}
    assert ports(router) == {"1179", "2179"}

    router.configure(announcing(C, f'socket "{spare}"'))
    router.bgpctl("reload confirm 1")
    router.config_file.unlink()
    router.wait_log("(?s)not confirmed in time.*is in force again")
    assert networks(router) == {A}
    wait_equal(lambda: ports(router), {"1179"})
    refused = router.host.run(BGPCTL, "-s", spare, "reload", check=False)
    assert "restricted" in refused.stderr

    late = router.bgpctl("confirm", check=False)
    assert (late.returncode, late.stderr) == (
        1, "bgpctl: no reload is waiting to be confirmed\n")

    router.configure(announcing(B))
    router.bgpctl("reload confirm 1")
    assert router.reload("nonsense", check=False).returncode == 1
    wait_equal(lambda: router.log.count("is in force again"), 2)
    assert networks(router) == {A}


def ports(router):
    listing = router.host.run("ss", "-Hltn").stdout
    return {line.split()[3].split(":")[-1] for line in listing.splitlines()}


def test_a_confirmed_reload_stays(lab):
    spare = lab.folder / "spare.sock"
    router = lab.router(lab.host(), announcing(A, f'socket "{spare}"'))

    router.configure(announcing(B))
    router.bgpctl("reload confirm 600")
    router.host.run(BGPCTL, "-s", spare, "confirm")
    assert "reload confirmed" in router.log
    assert (networks(router), spare.exists()) == ({B}, False)

    router.configure(announcing(C))
    router.bgpctl("reload confirm 2")
    router.process.send_signal(signal.SIGHUP)
    router.wait_log("confirms the one before it")
    holds(lambda: networks(router) == {C}, 2.5)
    assert router.bgpctl("confirm", check=False).returncode == 1


def start_stuck_reload(router):
    """Returns bgpctl, and the process that waits for the file."""
    def loaders():
        found = router.host.run("pgrep", "-P", str(router.process.pid), "-x",
                                "bgpd-loader", check=False)
        return found.stdout.split()

    asker = router.host.spawn(BGPCTL, "-s", router.socket, "reload",
                              stderr=subprocess.PIPE, text=True)
    return asker, int(wait_for(loaders, "the file to be read")[0])


def test_reading_the_file_holds_nothing_up(lab):
    router, a = lab.star(65001)
    a.announce(A, nexthop="100.64.0.1")
    wait_for(router.rib, "the route")
    router.config_file.unlink()
    os.mkfifo(router.config_file, 0o600)
    writer = os.open(router.config_file, os.O_RDWR)

    asker, loader = start_stuck_reload(router)
    router.host.ip(f"route add 100.64.0.0/24 via {a.address}")
    wait_equal(lambda: set(router.best()), {A})
    os.kill(loader, signal.SIGKILL)
    assert "was killed by signal 9" in asker.communicate()[1]
    assert asker.returncode == 1

    asker, loader = start_stuck_reload(router)
    assert router.stop() == 0
    assert asker.wait() == 1
    os.close(writer)


def test_large_sets_arrive_whole(lab):
    def config(count):
        prefixes = "\n".join(f"10.{i >> 8}.{i & 255}.0/24"
                             for i in range(count))
        numbers = " ".join(map(str, range(1, count + 1)))
        return announcing(A, f"prefix-set many {{\n{prefixes}\n}}\n"
                             f"as-set all {{ {numbers} }}")

    def sizes():
        return {s["name"]: s.get("num_IPv4", s.get("num_ASnum"))
                for s in router.ctl("show sets")["sets"]}

    router = lab.router(lab.host(), config(20000))
    wait_equal(sizes, {"ours": 1, "many": 20000, "all": 20000})
    assert dry_run(router, config(50000))["harmless"]
    router.reload()
    assert sizes() == {"ours": 1, "many": 50000, "all": 50000}


def test_a_setting_that_does_not_work_is_refused_by_name(lab):
    demoted = announcing(B, neighbor("192.0.2.9", 1, "demote carp"))
    router = lab.router(lab.host(), announcing(A))
    router.configure(demoted)

    refusals = [router.bgpctl(command, check=False) for command
                in ("reload", "reload dry-run", "reload confirm 60")]
    assert networks(router) == {A}
    assert router.stop() == 0
    refusals.append(router.host.run(BGPD, "-df", router.config_file,
                                    check=False))
    for refusal in refusals:
        assert refusal.returncode == 1 and "demote" in refusal.stderr


def test_spelling_out_the_defaults_changes_nothing(lab):
    router, a, b = lab.star(65001, 65002, config=f"network {C} set med 5")
    a.announce(A)
    b.wait_prefixes(A, C)
    before = len(b.received(wire.Update))
    router.reload(router.config + """
        holdtime 90
        announce restart yes
        announce add-path recv no
        restart-time 120
        role none
        rde multipath 1
        prefix-set empty { }
        roa-set { 10/8 maxlen 9 source-as 1, 10/8 maxlen 10 source-as 1 }
    """)
    a.announce(B)
    b.wait_prefixes(A, B, C)
    assert len(b.received(wire.Update)) == before + 1

    router.reload(router.config.replace("med 5", "med 6"))
    b.wait_route(C, med=6)
    router.reload(router.config.replace("set med 6", ""))
    b.wait_route(C, med=None)


def test_a_neighbor_twice_leaves_the_old_configuration(lab):
    router, a = lab.star(65001, config=f"network {C}")
    router.configure(router.config.replace(C, B) + neighbor(a.address, 7))
    answer = router.bgpctl("reload", check=False)
    assert answer.returncode == 1 and "is already defined at" in answer.stderr
    assert answer.stderr.count(f"{router.config_file}:") == 2
    assert networks(router) == {C}
    assert router.neighbor(a)["state"] == "Established"
