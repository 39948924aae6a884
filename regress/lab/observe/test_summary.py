"""`show versions`, `show summary failed`, and what a neighbor's past tells."""

import socket
from contextlib import ExitStack

from kit import wait_equal, wire
from kit.router import BGPCTL, neighbor

HOSTILE = 'x"\x1b[2J\n/1'


def running(asn, version, *more):
    capability = wire.capability(75, version.encode())
    return dict(asn=asn, extra_capabilities=[*more, capability])


def failed(router):
    return {n["remote_addr"]: n
            for n in router.ctl("show summary failed")["neighbors"]}


def reasons(router):
    return {address: n["reason"] for address, n in failed(router).items()}


def test_versions_and_failures(lab):
    router, a, b, c, d = lab.star(
        running(65001, "frr/9", wire.capability(200), wire.capability(71),
                wire.capability(1, bytes([0, 1, 0, 132]))),
        running(65002, "frr/9"), running(65003, HOSTILE), 65004)
    router.wait_states([a, b, c, d])
    assert failed(router) == {}

    shown = router.neighbor(a)
    assert shown["last_open"]["other_families"] == ["AFI 1 SAFI 132"]
    assert shown["last_open"]["other_capabilities"] == [
        dict(code=71, name="long-lived graceful restart"), dict(code=200)]
    assert shown["diagnostic"] == dict(received=0, checksum_errors=0,
                                       discarded=0)
    assert shown["config"]["holdtime"] == 90

    c.send(wire.notification(6, 2, b"\x04bye\x07"))
    b.close()
    router.wait_state(b, "Idle")
    b.extra_capabilities = ()
    b.connect()
    b.send(wire.open_message(65009, "192.0.2.9"))
    wait_equal(lambda: reasons(router), {
        b.address: "they are AS 65009, but we expect AS 65002",
        c.address: "they shut the session down"})
    shown = failed(router)[b.address]
    assert shown["software_version"]["received"] == "frr/9"
    assert (shown["sessions"]["established"],
            shown["sessions"]["dropped"]) == (1, 1)
    assert shown["history"][-1]["reason"] == shown["reason"]
    assert [change["reason"] for change in shown["history"]
            if change["from"] == "Established"] == [shown["earlier_reason"]]

    assert [(v["version"], [n["remote_addr"] for n in v["neighbors"]],
             v["resets"]) for v in router.ctl("show versions")["versions"]
            ] == [("frr/9", [a.address, b.address], 1),
                  (HOSTILE, [c.address], 1), ("", [d.address], 0)]
    for command in "show versions", "show summary failed", "show neighbor":
        text = router.bgpctl(command).stdout
        assert r'x"\x1b[2J\x0a/1' in text
        assert not {"\x1b", "\x07"} & set(text)

    # Only a number other than our own can be the one that they expect.
    for data, reason in [
            (wire.u16(65002), "they expect AS 65002, we sent 65000"),
            (wire.u32(65000), "they expect another AS than our 65000")]:
        b.connect()
        b.send(wire.notification(2, 2, data))
        wait_equal(lambda: reasons(router)[b.address], reason)


def test_neighbors_that_never_came_up(lab):
    ours, theirs = lab.hosts(2)
    router = lab.router(ours, "AS 65000\nrouter-id 192.0.2.1\n" + "".join([
        neighbor(theirs.ip4, 65001), neighbor("203.0.113.1", 65002),
        neighbor("203.0.113.2", 65003, "passive"),
        neighbor("203.0.113.3", 65004, "down"),
        neighbor("198.51.100.0/24", 65005)]))
    wait_equal(lambda: reasons(router), {
        theirs.ip4: "connection refused",
        "203.0.113.1": "no route to the neighbor",
        "203.0.113.2": "waiting for them to connect",
        "203.0.113.3": "we shut the session down"})

    for _ in range(8):
        router.bgpctl(f"neighbor {theirs.ip4} up")
        router.wait_state(theirs.ip4, "Active")
    assert [(change["from"], change["to"])
            for change in router.neighbor(theirs.ip4)["history"]] == [
        ("Idle", "Connect"), ("Active", "Connect"), ("Connect", "Active")]


def test_capabilities_return_when_doing_without_was_no_cure(lab):
    router, a = lab.star(65001, establish=False)
    offered = []
    for subcode in 4, 7, 4:
        a.connect()
        offered.append(bool(a.received_open.capabilities))
        a.send(wire.notification(2, subcode))
        a.wait_closed()
    assert offered == [True, False, True]


def test_stalled_looking_glasses_do_not_lock_the_operator_out(lab):
    glass, decoy = lab.folder / "restricted", lab.folder / "decoy"
    router = lab.router(
        lab.host(),
        f'AS 65000\nrouter-id 192.0.2.1\nsocket "{glass}" restricted\n'
        + "".join(neighbor(f"203.0.113.{n}", 65001, "passive")
                  for n in range(1, 250)))
    with ExitStack() as stack:
        def unix():
            return stack.enter_context(socket.socket(socket.AF_UNIX))

        listener = unix()
        listener.bind(str(decoy))
        listener.listen()
        asker = router.host.spawn(BGPCTL, "-s", decoy, "show", "summary")
        with listener.accept()[0] as connection:
            request = connection.recv(4096)
        asker.wait()

        for _ in range(65):
            reader = unix()
            reader.connect(str(glass))
            reader.sendall(request)
            answer = reader.recv(100)
        assert b"too many control connections" in answer
        assert len(failed(router)) == 249
