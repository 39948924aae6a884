"""A graceful restart, or a crash, changes nothing that the operator set up."""

import re
import signal
import struct
import subprocess

import pytest

from kit import ALLOW_ALL, holds, wait_equal, wait_for, wire
from kit.peers import Bird
from kit.router import neighbor
from session.test_restart import able, restart
from policy.test_rpki import RULES, Script, answer, roa

P, Q, R, V6 = ("198.51.100.0/24", "10.1.0.0/16", "10.2.0.0/16",
               "2001:db8:a00::/48")
ABSENT = """
    neighbor 198.18.0.99 { remote-as 65099 }
    neighbor 2001:db8::99 { remote-as 65099 }
    neighbor 198.18.0.128/25 { remote-as 65098 }
    rtr 198.18.0.98
"""


def kill_parent(router):
    router.stop(signal.SIGKILL)
    wait_for(lambda: not router.host.run("ss", "-Hltn").stdout, "the port")
    router.start()


def crash(child):
    def run(router):
        before = router.log.count("running again")
        router.crash(child, wait=False)
        wait_for(lambda: router.log.count("running again") > before, "it")
    return run


UPSETS = {"restart": restart, "session": crash("session"), "rde": crash("rde"),
          "parent": kill_parent}
upsets = pytest.mark.parametrize("upset", UPSETS.values(), ids=UPSETS)
ALWAYS = "graceful-restart always\n"


def status(router):
    return router.ctl("show status")


def awaited(router):
    rows = status(router)["deferral"]["awaited"]
    return {row["remote_addr"] for row in rows}


def restart_file(router):
    return router.socket.with_name("control.restart")


def come_back(router, speaker, *prefixes):
    """After the upset, the speaker has a session and has sent its table."""
    if router.neighbor(speaker)["state"] != "Established":
        speaker.wait_closed()
        speaker.establish()
    speaker.announce(*prefixes)
    speaker.send(wire.end_of_rib(4, 6))


@pytest.mark.parametrize("upset", ["restart", "session", "parent"])
def test_only_those_that_were_up_are_waited_for(lab, upset):
    router, a, b = lab.star(able(65001), dict(able(65002), family=6),
                            config=ALWAYS + ABSENT
                            + "rde selection-deferral 999")
    a.announce(P, Q)
    wait_equal(lambda: set(router.host.gateways()), {P, Q})
    UPSETS[upset](router)
    assert awaited(router) == {a.address, b.address}
    come_back(router, a, P)
    wait_equal(lambda: awaited(router), {b.address})
    assert set(router.host.gateways()) == {P, Q}
    come_back(router, b)
    wait_equal(lambda: set(router.host.gateways()), {P})
    assert not status(router)["deferral"]["active"]


def test_a_neighbor_from_a_template_is_waited_for(lab):
    router, b = lab.star(able(65002), config="rde selection-deferral 999\n"
                         "neighbor 198.18.0.0/24 { remote-as 65001 }")
    host = lab.lans[0].attach(lab.host()).host
    a = lab.speaker(host, 65001, remote=router.host.ip4,
                    extra_capabilities=[wire.restart()])
    a.establish().announce(P, Q)
    b.wait_prefixes(P, Q)
    restart(router)
    come_back(router, b)
    wait_equal(lambda: awaited(router), {a.address})
    restart(router)
    assert awaited(router) == {a.address, b.address}
    come_back(router, b)
    come_back(router, a, P)
    wait_equal(lambda: set(router.host.gateways()), {P})


def test_a_crash_during_the_restart_still_waits_for_end_of_rib(lab):
    router, a = lab.star(able(65001), config="rde selection-deferral 999")
    a.announce(P, Q)
    wait_equal(lambda: set(router.host.gateways()), {P, Q})
    restart(router)
    a.wait_closed()
    a.establish()
    wait_equal(lambda: router.neighbor(a)["state"], "Established")
    a.on_refresh = lambda family: None
    UPSETS["rde"](router)
    holds(lambda: set(router.host.gateways()) == {P, Q}, 1.5)
    assert awaited(router) == {a.address}
    come_back(router, a, P)
    wait_equal(lambda: set(router.host.gateways()), {P})
    assert not a.closed


@pytest.mark.parametrize("how", ["down", "removed", "notification"])
def test_one_that_cannot_come_is_no_longer_waited_for(lab, how):
    router, a = lab.star(able(65001), config="rde selection-deferral 999")
    a.announce(P)
    wait_for(router.host.gateways, "the route")
    restart(router)
    if how == "down":
        router.bgpctl(f"neighbor {a.address} down")
    elif how == "removed":
        router.reload(router.config.replace(a.address, "198.18.0.99"))
    else:
        a.establish().send(wire.notification(6, 2))
    wait_equal(router.host.gateways, {})


@pytest.mark.parametrize("upset", ["restart", "session", "rde"])
def test_each_cache_that_was_up_is_waited_for(lab, upset):
    router, a = lab.star(able(65001), rules=RULES, establish=False,
                         config="rde selection-deferral 999")
    first, second, lost = (Script(a.host, port) for port in (1, 2, 3))
    router.reload(router.config + "".join(
        f"rtr {a.address} {{ port {port} }}\n" for port in (1, 2, 3, 4)))
    for cache in first, second, lost:
        cache.accept().sendall(answer(roa(P, 7)))
    wait_equal(lambda: router.log.count("synchronized"), 3)
    lost.listener.close()
    lost.socket.shutdown(2)
    router.wait_log("closed the connection")
    UPSETS[upset](router)
    assert status(router)["deferral"]["caches"] == 2
    first.accept().sendall(answer(roa(P, 7)))
    wait_equal(lambda: status(router)["deferral"]["caches"], 1)
    second.accept().sendall(answer(roa(Q, 7)))
    wait_for(lambda: not status(router)["deferral"]["active"], "the end")


@upsets
def test_what_bgpctl_did_to_neighbors_stays(lab, upset):
    router, shut, raised, limited = lab.star(
        dict(asn=65001, family=6), dict(asn=65002, settings="down"),
        dict(asn=65003, settings="max-prefix 1"), establish=False,
        config=ALWAYS + "neighbor 198.18.0.128/25 { remote-as 65098 }")
    router.bgpctl(f"neighbor {shut.address} down", "wörk on \"the\" line")
    router.bgpctl("neighbor 198.18.0.128/25 down")
    router.bgpctl(f"neighbor {raised.address} up")
    limited.establish().announce(P, Q)
    limited.expect_notification(6, 1)

    def seen():
        return {n["remote_addr"]: (n["state"], n["config"].get("down"),
                                   n.get("my_shutdown_reason"),
                                   n["waiting_for"])
                for n in router.ctl("show neighbor")["neighbors"]}
    before = seen()
    assert before[shut.address][1:3] == (True, "wörk on \"the\" line")
    assert before[limited.address][3] == "the operator to clear it"
    upset(router)
    assert seen() == before
    raised.establish()

    router.bgpctl(f"neighbor {shut.address} up")
    router.bgpctl(f"neighbor {limited.address} clear")
    restart(router)
    shut.establish()
    limited.establish()


def test_a_new_down_in_the_file_overrules_bgpctl_at_a_restart_too(lab):
    router, a = lab.star(dict(asn=65001, settings='down "old"'),
                         establish=False)
    router.bgpctl(f"neighbor {a.address} up")
    restart(router)
    assert not router.neighbor(a)["config"].get("down")
    router.configure(router.config.replace('"old"', '"new"'))
    restart(router)
    assert router.neighbor(a)["config"].get("down")


def test_a_new_limit_lifts_the_bar_at_a_restart_too(lab):
    router, a = lab.star(dict(asn=65001, settings="max-prefix 1"))
    a.announce(P, Q)
    a.expect_notification(6, 1)
    router.configure(router.config.replace("max-prefix 1", "max-prefix 2"))
    restart(router)
    a.establish()


@upsets
def test_what_bgpctl_did_to_networks_stays(lab, upset):
    router, a = lab.star(able(65001), config=ALWAYS + f"""
        network {P}
        network {R}
        network inet static
    """)
    router.host.ip(f"route add 10.9.0.0/16 via {a.address}")
    a.wait_prefixes(P, R, "10.9.0.0/16")
    router.bgpctl(f"network add {Q} community 65535:666 prepend-self 2 "
                  "weight 7 nexthop 198.18.0.77")
    router.bgpctl(f"network add {V6} med 5")
    router.bgpctl("network add 10.8.0.0/16")
    for prefix in "10.8.0.0/16", "10.9.0.0/16", P, R:
        router.bgpctl(f"network delete {prefix}")
    router.bgpctl(f"network add {R} med 9")
    a.wait_prefixes(Q, R, V6)

    def seen():
        return [{k: v for k, v in path.items() if "last_update" not in k}
                for path in router.rib("detail")]
    before = seen()
    a.on_refresh = lambda family: None
    upset(router)
    come_back(router, a)
    wait_for(lambda: not status(router)["deferral"]["active"], "the end")
    assert seen() == before
    a.wait_prefixes(Q, R, V6)

    router.reload()
    a.wait_prefixes(P, Q, R, V6, "10.9.0.0/16")
    restart(router)
    assert P in router.best()


def test_a_deleted_kernel_network_returns_with_its_route(lab):
    router, a = lab.star(65001, config="network inet static")
    route = f"{Q} via {a.address}"
    router.host.ip(f"route add {route}")
    a.wait_prefixes(Q)
    router.bgpctl(f"network delete {Q}")
    lab.link(router.host, lab.host())
    router.host.ip(f"route add {R} via {a.address}")
    a.wait_prefixes(R)
    router.host.ip(f"route del {route}", f"route del {R}")
    a.wait_prefixes()
    router.host.ip(f"route add {route}")
    a.wait_prefixes(Q)


def test_a_deletion_ends_if_its_kernel_route_goes_during_a_restart(lab):
    router, a = lab.star(65001, establish=False,
                         config=f"network inet static\nnetwork {P}")
    gone, stays = (f"{prefix} via {a.address}" for prefix in (Q, R))
    router.host.ip(f"route add {gone}", f"route add {stays}")
    wait_equal(lambda: set(router.best()), {P, Q, R})
    for prefix in P, Q, R:
        router.bgpctl(f"network delete {prefix}")
    router.bgpctl("stop graceful")
    assert router.wait_exit() == 0
    router.host.ip(f"route del {gone}")
    router.start()
    wait_for(lambda: not status(router)["deferral"]["active"], "the end")
    router.host.ip(f"route add {gone}")
    wait_equal(lambda: set(router.best()), {Q})
    restart(router)
    assert set(router.best()) == {Q}


@upsets
def test_coupling_and_logging_stay(lab, upset):
    router, = lab.star(config=ALWAYS + "rde rib A rtable 7 fib-update no")
    for command in "fib decouple", "fib table 7 couple", "log verbose":
        router.bgpctl(command)
    before = router.ctl("show tables")
    upset(router)
    assert router.ctl("show tables") == before
    assert status(router)["kernel"]["decoupled_tables"] == 1
    router.reload()
    wait_for(lambda: "to all routes" in router.log.split("reloading")[-1],
             "a debugging line")


def test_a_pending_rollback_outlasts_restarts(lab):
    router, a = lab.star(65001, config=f"network {P}", establish=False)
    old = router.config
    router.configure(old.replace(P, Q))
    router.bgpctl("reload confirm 1000")
    restart(router)
    assert 900 < status(router)["rollback"]["remaining_sec"] <= 1000
    router.bgpctl("reload confirm 3")
    restart(router)
    wait_equal(lambda: set(router.best()), {P})
    wait_for(lambda: not status(router)["rollback"]["pending"], "the end")
    assert not list(router.folder.glob("control.r*"))


def test_a_picked_router_id_stays(lab):
    host, _ = lab.hosts(2)
    router = lab.router(host, "AS 65000\nneighbor 198.18.0.2 { remote-as 1 }")
    speaker = lab.speaker(_, 1, remote=host.ip4)
    before = speaker.establish().received_open.bgpid
    host.ip("address add 203.0.113.1/32 dev lo")
    restart(router)
    assert speaker.establish().received_open.bgpid == before


def test_a_plain_stop_forgets_everything(lab):
    router, a = lab.star(65001, config=ALWAYS, establish=False)
    router.bgpctl(f"neighbor {a.address} down")
    router.bgpctl(f"network add {P}")
    assert router.stop() == 0
    router.start()
    assert not router.rib()
    a.establish()


def fnv(data):
    value = 2166136261
    for octet in data:
        value = (value ^ octet) * 16777619 % 2**32
    return data + wire.u32(value)


def record(kind, body):
    return struct.pack("!HI", kind, len(body)) + body


def test_version_2_as_it_is_specified(lab):
    """These bytes must open in every later release."""
    router, a, b = lab.star(able(65001), able(65002), establish=False,
                            config=f"network {R}")
    router.stop()

    def peer(speaker, presence, order, reason):
        return record(3, b"\4" + wire.packed(speaker.address) + b"\x20\0\0\0"
                      + bytes([presence, order, len(reason)]) + reason
                      + bytes(17) + b"a later field")
    restart_file(router).write_bytes(fnv(
        b"BGPDRST\n" + wire.u32(2) + record(1, bytes(13))
        + record(2, bytes(5)) + record(999, b"a later record")
        + peer(a, 1, 0, b"") + peer(b, 0, 2, b"why")
        + record(4, b"\4\x0a\1\0\0\x10\0\2\0\0\0\7\0\0\7\x40\1\1\2\x40\2\0")
        + record(5, b"\4\x0a\2\0\0\x10")))
    router.start()
    assert awaited(router) == {a.address}
    assert router.neighbor(b)["my_shutdown_reason"] == "why"
    assert status(router)["kernel"]["decoupled_tables"] == 1
    (path,) = router.rib("detail")
    assert (path["prefix"], path["aspath"], path["weight"], path["origin"]) \
        == (Q, "65000 65000", 7, "incomplete")


@pytest.mark.parametrize("damage, warning", [
    (lambda data: b"", None),
    (lambda data: data[:-9], "checksum"),
    (lambda data: data[:20] + b"\xff" + data[21:], "checksum"),
    (lambda data: b"x", "no restart file"),
    (lambda data: fnv(data[:11] + b"\3"), "later release"),
    (lambda data: fnv(data[:-4] + record(3, b"\4")), "malformed")],
    ids=["empty", "cut", "flipped", "other", "later", "malformed"])
def test_without_a_sound_file_everybody_is_waited_for(lab, damage, warning):
    router, a, b = lab.star(able(65001), able(65002), establish=False)
    a.establish().announce(P)
    wait_for(router.host.gateways, "the route")
    router.bgpctl("stop graceful")
    assert router.wait_exit() == 0
    file = restart_file(router)
    assert file.stat().st_mode & 0o777 == 0o600
    file.write_bytes(damage(file.read_bytes()))
    router.start()
    assert awaited(router) == {a.address, b.address}
    assert set(router.host.gateways()) == {P}
    logged = re.search(rf"control.restart: .*{warning or ''}", router.log)
    assert bool(logged) == bool(warning)
    come_back(router, a)
    b.establish().send(wire.end_of_rib(4, 6))
    wait_equal(router.host.gateways, {})


def test_a_ping_loses_nothing_beside_the_dead(lab):
    left, center, right = (lab.host() for _ in range(3))
    links = lab.link(center, left), lab.link(center, right)
    center.sysctl("ipv4/ip_forward", 1)
    birds = []
    for n, (host, (ours, _)) in enumerate(zip((left, right), links), 1):
        host.ip(f"address add 10.{n}.0.1/32 dev lo")
        birds.append(lab.peer(Bird, host, f"""
            protocol kernel {{ ipv4 {{ export where source = RTS_BGP; }}; }}
            protocol static {{ ipv4; route 10.{n}.0.0/24 blackhole; }}
            protocol static extra {{ ipv4; route 10.{n}.1.0/24 blackhole; }}
            protocol bgp {{
                local as 6500{n}; neighbor {ours.ip4} as 65000;
                graceful restart; passive; ipv4 {{ import all; export all; }};
            }}
        """))
    router = lab.router(
        center, "AS 65000\nrde selection-deferral 999\n" + ABSENT
        + neighbor(links[0][1].ip4, 65001) + neighbor(links[1][1].ip4, 65002)
        + ALLOW_ALL)
    ping = "ping", "-nq", "-I", "10.1.0.1", "10.2.0.1"
    wait_for(lambda: left.run(*ping, "-c1", "-W1", check=False).returncode
             == 0, "a first answer")
    stream = left.spawn(*ping, "-i", "0.01", "-w", "150",
                        stdout=subprocess.PIPE, text=True)
    restart(router)
    birds[1].ask("disable extra")
    wait_for(lambda: "10.2.1.0/24" not in {*center.gateways(),
                                           *birds[0].paths()}, "it to go")
    holds(lambda: len(center.gateways()) == 3, 1)
    stream.send_signal(signal.SIGINT)
    sent, received = map(int, re.search(
        r"(\d+) packets transmitted, (\d+)", stream.communicate()[0]).groups())
    assert sent > 50 and received >= sent - 1  # the last may be on its way
