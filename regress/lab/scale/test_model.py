"""Random events against the real daemon, which must settle as a model does.

BGPD_SOAK is the number of minutes to go on for, and BGPD_SEED repeats a run.
"""

import contextlib
import os
import random
import re
import signal
import subprocess
import threading
import time

import pytest

from kit import wait_equal, wait_for, wire
from kit.network import family_of
from kit.router import resident_kb

SOAK = 60 * int(os.environ.get("BGPD_SOAK", 0))
SEED = int(os.environ.get("BGPD_SEED", 0))

OUR_AS = 65000
PREFIXES = ([f"10.{n}.0.0/{16 + n % 3}" for n in range(30)]
            + [f"2001:db8:a{n:02x}::/48" for n in range(10)])
CRASHES_MAX = 20


class Neighbor:
    """A speaker that knows what it has announced, and can say it again."""

    def __init__(self, speaker):
        self.speaker, self.table = speaker, {}
        self.preference, self.denied = 100, False
        self.lock = threading.Lock()
        speaker.on_refresh = self.repeat

    def put(self, prefix, path):
        with self.lock, contextlib.suppress(OSError, AttributeError):
            if path is None:
                self.table.pop(prefix, None)
                self.speaker.withdraw(prefix)
            else:
                self.table[prefix] = path
                self.speaker.announce(prefix, path=path)

    def repeat(self, *families):
        with self.lock, contextlib.suppress(OSError):
            for prefix, path in self.table.items():
                if family_of(prefix) in families:
                    self.speaker.announce(prefix, path=path)

    def reconnect(self, router):
        if self.speaker.closed:
            router.bgpctl("neighbor", self.speaker.address, "clear",
                          check=False)
            with contextlib.suppress(AssertionError, OSError):
                self.speaker.establish()
                self.repeat(4, 6)


def model(neighbors):
    """What the RIB, the kernel and each neighbor ought to hold."""
    best = {}
    for prefix in PREFIXES:
        if offers := [n for n in neighbors
                      if prefix in n.table and not n.denied]:
            best[prefix] = min(offers, key=lambda n: (
                -n.preference, len(n.table[prefix]), n.speaker.asn == OUR_AS,
                n.speaker.bgpid))

    def sent(to):
        lead = [] if to.speaker.asn == OUR_AS else [OUR_AS]
        return {prefix: lead + n.table[prefix] for prefix, n in best.items()
                if n is not to}
    gateways = {prefix: n.speaker.host.address(family_of(prefix))
                for prefix, n in best.items()}
    return [gateways, gateways, *map(sent, neighbors)]


def observe(router, neighbors):
    for n in neighbors:
        n.reconnect(router)
    log = router.log
    if log.rfind("; the kernel keeps") > log.rfind(" is complete"):
        return "still recovering"
    try:
        rib = {p: path["exit_nexthop"] for p, path in router.best().items()}
    except AssertionError:
        return "no answer"
    return [rib, router.host.gateways(),
            *({p: route.path for p, route in dict(n.speaker.routes).items()}
              for n in neighbors)]


def rules(neighbors):
    return "allow from any\nallow to any\n" + "".join(
        f"{'deny' if n.denied else 'match'} from {n.speaker.address} "
        f"set localpref {n.preference}\n" for n in neighbors)


def play_round(rng, lab, router, head, neighbors, may_crash):
    """Returns whether it has killed a child."""
    crash_at = rng.randrange(120) if may_crash else None
    for step in range(60):
        n, dice = rng.choice(neighbors), rng.random()
        if step == crash_at:
            router.crash(rng.choice(["rde", "rde", "session"]), wait=False)
        elif dice < 0.02:
            n.speaker.close()
            n.speaker.closed = True
        elif dice < 0.03:
            lab.lans[0].unplug(router.host.interfaces[0])
            lab.lans[0].plug(router.host.interfaces[0])
        elif dice < 0.06:
            n.preference = rng.choice([50, 100, 100, 200])
            n.denied = rng.random() < 0.2
            fresh = router.folder / "fresh"
            fresh.write_text(f'socket "{router.socket}"\n' + head
                             + rules(neighbors))
            fresh.rename(router.config_file)
            router.process.send_signal(signal.SIGHUP)
        elif dice < 0.35:
            n.put(rng.choice(PREFIXES), None)
        else:
            own = [n.speaker.asn] * (n.speaker.asn != OUR_AS)
            n.put(rng.choice(PREFIXES), own + [
                rng.randint(100, 199) for _ in range(rng.randint(1, 3))])
    return crash_at is not None and crash_at < 60


@pytest.mark.parametrize("seed", [SEED] if SOAK or SEED else [1, 2, 3])
def test_it_settles_as_the_model_does(lab, seed, monkeypatch):
    seed = seed or random.randrange(1 << 30)
    print(f"BGPD_SEED={seed}")
    monkeypatch.setenv("ASAN_OPTIONS", "quarantine_size_mb=1")
    rng = random.Random(seed)
    router, *speakers = lab.star(1, 2, 3, OUR_AS, rules="", config="""
        rde route-age ignore
        rde selection-deferral 3
        idle-hold 1
    """)
    head, neighbors = router.config, list(map(Neighbor, speakers))
    router.reload(head + rules(neighbors))
    began, rounds, crashes, sizes = time.monotonic(), 0, 0, None

    while (elapsed := time.monotonic() - began) < SOAK or rounds < 8:
        if SOAK and elapsed > SOAK / 2 and sizes is None:
            sizes = {k: resident_kb(pid) for k, pid in router.pids.items()}
        crashes += play_round(rng, lab, router, head, neighbors,
                              crashes < CRASHES_MAX and elapsed <= (
                                  SOAK / 3 or elapsed))
        wait_equal(lambda: observe(router, neighbors), model(neighbors))
        rounds += 1

    print(f"{rounds} rounds, {crashes} crashes")
    for name, halfway in (sizes or {}).items():
        now = resident_kb(router.pids[name])
        print(f"{name}: {halfway} KB halfway, {now} KB at the end")
        assert now < halfway * 1.05 + 1024


def test_the_rde_is_killed_under_a_table_and_churn(lab):
    size, kills = (1_000_000, 20) if SOAK else (20_000, 3)
    table = [f"{20 + (n >> 16)}.{n >> 8 & 255}.{n & 255}.0/24"
             for n in range(size)]
    router, feed, restless, ear = lab.star(1, 2, 3, rules="""
        allow from any
        allow to 198.18.0.4
    """)
    router.host.sysctl("ipv4/ip_forward", 1)
    for name in "all", "eth0":
        router.host.sysctl(f"ipv4/conf/{name}/send_redirects", 0)
    target = table[-1].replace("0/24", "1")
    feed.host.ip(f"address add {target}/32 dev lo")
    ear.host.ip(f"route add default via {router.host.ip4}")
    whole = feed.announcements(*table)
    feed.on_refresh = lambda family: family == 4 and feed.send(whole)
    feed.send(whole)
    wait_for(lambda: len(ear.routes) == size, "the table", 300)
    wait_for(lambda: ear.host.run("ping", "-c1", "-W1", target,
                                  check=False).returncode == 0, "a way", 300)

    churner, over = Neighbor(restless), threading.Event()
    flapping = [f"10.{n >> 8}.{n & 255}.0/24" for n in range(1000)]

    def churn(rng=random.Random(1)):
        while not over.wait(0.002):
            churner.put(rng.choice(flapping),
                        rng.choice([None, [2], [2, 7]]))
    for prefix in flapping[::2]:
        churner.put(prefix, [2])
    thread = threading.Thread(target=churn, daemon=True)
    thread.start()
    ping = ear.host.spawn("ping", "-nq", "-i", "0.01", "-w", "1400", target,
                          stdout=subprocess.PIPE, text=True)
    for _ in range(kills):
        router.crash("rde")
    over.set()
    thread.join()
    ping.send_signal(signal.SIGINT)
    sent, received = map(int, re.search(
        r"(\d+) packets transmitted, (\d+)", ping.communicate()[0]).groups())
    print(f"{kills} crashes under {size} routes: {received} of {sent} pings")
    assert received >= sent - 1  # the last may be on its way

    expected = {**dict.fromkeys(table, [1]), **churner.table}
    wait_equal(lambda: {p: r.path[1:] for p, r in dict(ear.routes).items()},
               expected, 300)
    wait_equal(lambda: {line.split()[0] for line in router.host.run(
        "ip", "route", "show", "proto", "bgp").stdout.splitlines()},
        set(expected))
    stable = set(table)
    assert not any(stable.intersection(m.withdrawn)
                   for m in ear.received(wire.Update))
    assert [router.neighbor(s)["sessions"]["dropped"]
            for s in (feed, restless, ear)] == [0, 0, 0]
