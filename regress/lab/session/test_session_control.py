"""Sessions under the operator's hand: bgpctl, reloads, limits, templates."""

import signal
import socket
import struct

import pytest

from kit import wire
from kit.router import BGPCTL, neighbor

HEAD = "AS 65000\nrouter-id 198.18.0.1\n"
ROUTES = [f"198.51.{i}.0/24" for i in range(3)]


def assert_refused(speaker):
    speaker.open_tcp().wait_closed()
    assert speaker.messages == []


def assert_undisturbed(router, speaker):
    record = router.neighbor(speaker)
    assert record["state"] == "Established"
    assert record["stats"]["message"]["sent"]["open"] == 1


def counted(text):
    return bytes([len(text.encode())]) + text.encode()


def test_down_lasts_across_a_reload_and_up_connects(lab):
    ours, theirs = lab.hosts(2)
    speaker = lab.speaker(theirs, 65001, remote=ours.ip4).listen()
    router = lab.router(ours, HEAD + neighbor(theirs.ip4, 65001))
    speaker.accept().send(wire.notification(6, 8))
    router.wait_state(speaker, "Idle")

    router.bgpctl(f"neighbor {theirs.ip4} down")
    router.reload(HEAD + neighbor(theirs.ip4, 65001, "holdtime 30"))
    assert_refused(speaker)
    assert router.neighbor(speaker)["timers"] == []
    router.bgpctl(f"neighbor {theirs.ip4} up")
    speaker.accept().handshake()
    router.bgpctl(f"neighbor {theirs.ip4} clear")
    speaker.expect_notification(6, 4, b"")
    speaker.accept().handshake()


@pytest.mark.parametrize("order, subcode, text", [
    ("down", 2, "zurück um 5"), ("clear", 4, "x" * 255)])
def test_our_reason_is_sent(lab, order, subcode, text):
    router, speaker = lab.star(65001)
    router.bgpctl(f"neighbor {speaker.address} {order}", text)
    speaker.expect_notification(6, subcode, counted(text))


def test_their_reason_is_shown_and_stays_text(lab):
    router, speaker = lab.star(65001)
    text = 'bye"\nneighbor forged\x1b[2J'
    speaker.send(wire.notification(6, 2, counted(text)))
    router.wait_log(r"bye.*neighbor forged")
    assert router.neighbor(speaker)["last_shutdown_reason"] == text
    assert "\x1b" not in router.log + router.bgpctl("show neighbor").stdout


def test_down_in_the_file(lab):
    router, speaker = lab.star(65001)
    up = router.config
    router.reload(up.replace("passive", 'passive\n\tdown "moving"'))
    speaker.expect_notification(6, 2, counted("moving"))
    assert_refused(speaker)
    router.reload(up)
    speaker.establish()


def test_orders_go_by_description_and_group(lab):
    ours, a, b, c = lab.hosts(4)
    router = lab.router(
        ours, HEAD + 'group "pair" {\npassive\n' + neighbor(a.ip4, 65001)
        + neighbor(b.ip4, 65002, 'descr "second"') + "}\n"
        + neighbor(c.ip4, 65003, "passive"))
    router.bgpctl("neighbor group pair down")
    assert router.states() == {a.ip4: "Idle", b.ip4: "Idle", c.ip4: "Active"}
    router.bgpctl("neighbor second up")
    assert router.states() == {a.ip4: "Idle", b.ip4: "Active", c.ip4: "Active"}

    for command in "neighbor 192.0.2.9 up", "show neighbor third":
        done = router.bgpctl(command, check=False)
        assert done.returncode != 0 and "no such neighbor" in done.stderr


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_neighbors_get_a_cease_when_the_parent_ends(lab, how):
    router, a, b = lab.star(65001, 65002)
    router.stop(how)
    for speaker in a, b:
        speaker.expect_notification(6, 2)


@pytest.mark.parametrize("setting", [
    "holdtime 30", "multihop 2", "local-as 64999", "announce refresh no",
    "announce software-version yes", "extended-open yes", "holdtime min 91",
    "announce as-4byte no", "local-address 198.18.0.1"])
def test_a_reload_resets_the_neighbor_that_it_changes(lab, setting):
    router, changed, other = lab.star(65001, 65002, config="holdtime 120")
    router.reload(router.config.replace("65001", f"65001\n\t{setting}"))
    changed.expect_notification(6, 6)
    assert_undisturbed(router, other)
    changed.establish(holdtime=120)


def test_a_reload_leaves_alone_what_it_can(lab):
    router, speaker = lab.star(65001)
    for setting in ('descr "new"', "holdtime 90", "holdtime min 30",
                    "max-prefix 100", "connect-retry 5", "idle-hold 5",
                    "announce as-4byte enforce", "depend on eth0"):
        router.reload(router.config.replace("65001", f"65001\n\t{setting}"))
    router.reload(router.config.replace("passive", "")
                  + 'software-version "unsent/1"\n')
    assert_undisturbed(router, speaker)
    assert router.neighbor(speaker)["description"] == "new"


def test_a_reload_removes_and_adds_neighbors(lab):
    router, gone, moved = lab.star(65001, 65002)
    full = router.config
    router.reload(HEAD + neighbor(moved.address, 65003, "passive",
                                  "announce IPv4 unicast",
                                  "announce IPv6 unicast"))
    gone.expect_notification(6, 3)
    moved.expect_notification(6, 6)
    assert list(router.states()) == [moved.address]
    router.reload(full)
    gone.establish()


@pytest.mark.parametrize("release", ["up", "clear", "reload"])
def test_max_prefix_holds_a_neighbor_until_it_is_released(lab, release):
    router, speaker = lab.star(65001, settings="max-prefix 2")
    speaker.announce(*ROUTES)
    speaker.expect_notification(6, 1, b"\0\1\1" + wire.u32(2))
    router.reload(router.config.replace("passive", "passive\n\tholdtime 30"))
    assert_refused(speaker)
    record = router.neighbor(speaker)
    assert (record["timers"], record["stats"]["prefixes"]["received"]) == (
        [], 0)

    if release == "reload":
        router.reload(router.config.replace("max-prefix 2", "max-prefix 3"))
    else:
        router.bgpctl(f"neighbor {speaker.address} {release}")
    speaker.open_tcp().handshake()


def test_max_prefix_restart_is_in_minutes(lab):
    router, speaker = lab.star(65001, settings="max-prefix 2 restart 30")
    speaker.announce(*ROUTES)
    speaker.expect_notification(6, 1)
    assert_refused(speaker)
    timer, = router.neighbor(speaker)["timers"]
    assert timer["name"] == "IdleHoldTimer"
    assert 20 * 60 < timer["due"] <= 40 * 60


def templated(lab, *settings):
    ours, a, b = lab.hosts(3)
    body = "".join(f"{line}\n" for line in settings)
    router = lab.router(ours, HEAD + f"neighbor 198.18.0.0/24 {{\n{body}}}\n"
                        "allow from any\nallow to any\n")
    return (router, lab.speaker(a, 65001, remote=ours.ip4),
            lab.speaker(b, 4200000000, remote=ours.ip4))


def test_a_template_takes_any_as(lab):
    router, a, b = templated(lab)
    a.establish().announce(ROUTES[0])
    b.establish().wait_route(ROUTES[0], path=[65000, 65001])
    record = router.neighbor(b)
    assert record["remote_as"] == "4200000000" and record["config"]["cloned"]


def test_a_template_may_name_the_as(lab):
    _, a, b = templated(lab, "remote-as 65001")
    a.establish()
    b.connect().send_open()
    b.expect_notification(2, 2)


def test_a_clone_is_destroyed_only_when_down(lab):
    router, a, _ = templated(lab)
    a.establish()
    for who in a.address, "198.18.0.0/24":
        assert router.bgpctl(f"neighbor {who} destroy", check=False).returncode
    a.close()
    router.wait_state(a, "Idle")
    router.bgpctl(f"neighbor {a.address} destroy")
    assert list(router.states()) == ["198.18.0.0/24"]


def test_clones_follow_their_template(lab):
    router, a, b = templated(lab)
    a.establish()
    router.reload(router.config.replace("{", '{\ndescr "any"'))
    assert_undisturbed(router, a)

    router.bgpctl("neighbor 198.18.0.0/24 down")
    a.expect_notification(6, 2)
    assert_refused(b)
    router.bgpctl("neighbor 198.18.0.0/24 up")
    a.establish()
    b.establish()

    router.reload(HEAD + neighbor(a.address, 65001, "passive"))
    a.expect_notification(6, 6)
    b.expect_notification(6, 3)
    assert not router.neighbor(a.establish())["config"]["cloned"]


def test_a_restricted_socket_only_shows(lab):
    path = lab.folder / "restricted"
    router, speaker = lab.star(65001, config=f'socket "{path}" restricted')

    def ask(command):
        return router.host.run(BGPCTL, "-s", path, *command.split(),
                               check=False)
    for command in "show summary", "show rib", "show interfaces":
        assert ask(command).returncode == 0
    for command in (f"neighbor {speaker.address} down", "reload",
                    "network flush", "fib decouple", "log verbose"):
        done = ask(command)
        assert done.returncode != 0 and "restricted" in done.stderr
    assert_undisturbed(router, speaker)


@pytest.mark.parametrize("version, answer", [
    (9999, b"different versions"), (None, b"no request came in time")])
def test_a_bad_control_client_is_told_why(lab, version, answer):
    router, = lab.star()
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(60)
        client.connect(str(router.socket))
        if version is not None:
            client.sendall(struct.pack("IIHH", 0, version, 1, 0))
        assert answer in client.recv(4096)
