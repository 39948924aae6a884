"""Starting, confining, reloading and stopping the three processes."""

import os
import pwd
import re
import shutil
import signal
import socket
import stat
from pathlib import Path

import pytest

from kit import wait_equal, wait_for
from kit.router import BGPCTL, BGPD, assert_no_report, neighbor

MINIMAL = "AS 65000\nrouter-id 192.0.2.1\n"
V4 = "198.51.100.0/24"

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def status_of(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return {key: value.split()
            for key, value in (line.split(":", 1) for line in lines)}


def is_gone(pid):
    try:
        return status_of(pid)["State"][0] == "Z"
    except OSError:
        return True


def children(router):
    return router.pids["session"], router.pids["rde"]


def listeners(host):
    """{address and port: the inode of its socket}"""
    text = host.run("ss", "-Hltne").stdout
    return dict(re.findall(r"^(?:\S+\s+){3}(\S+).* ino:(\d+)", text, re.M))


def bgpd(router, *flags, **options):
    done = router.host.run(BGPD, *flags, "-f", router.config_file,
                           check=False, **options)
    assert_no_report(done.stderr)
    return done


def test_checking_a_file(lab):
    router = lab.router(lab.host(), "AS $n\n", start=False)
    done = bgpd(router, "-n", "-D", "n=65007")
    assert (done.returncode, done.stdout, done.stderr) == (
        0, "", "configuration OK\n")
    canonical = bgpd(router, "-nv", "-Dn=65007").stdout
    assert "AS 65007\n" in canonical
    assert bgpd(router, "-n", "-o", "conf", "-Dn=65007").stdout == canonical

    for flags, words in [(["-n"], "bgpd.conf:1:"), (["-d"], "bgpd.conf:1:"),
                         ([], "bgpd.conf:1:"), (["-nDn"], "macro=value"),
                         (["-noyaml"], "bgpd.conf:1:"),
                         (["-noxml"], "expected conf"),
                         (["-oconf"], "needs -n"), (["-x"], "usage:")]:
        done = bgpd(router, *flags)
        assert done.returncode == 1 and words in done.stderr
    assert re.fullmatch(r"bgpd \d+\.\d+\.\d+\n", bgpd(router, "-V").stdout)


@needs_root
def test_the_children_are_confined(lab):
    router = lab.router(lab.host(), MINIMAL + "user no-such-user")
    assert "there is no user no-such-user" in router.log
    assert "could not" not in router.log
    nobody = pwd.getpwnam("nobody")
    for pid, name in zip(children(router),
                         ["session engine", "route decision engine"]):
        proc, status = Path(f"/proc/{pid}"), status_of(pid)
        assert (proc / "cmdline").read_text() == f"bgpd: {name}\0"
        assert status["Name"] == ["bgpd"]
        assert status["Uid"] == [str(nobody.pw_uid)] * 4
        assert status["Gid"] + status["Groups"] == [str(nobody.pw_gid)] * 5
        assert (status["NoNewPrivs"], int(status["CapPrm"][0], 16)) == (
            ["1"], 0)
        assert os.listdir(proc / "root") == []
        root = (proc / "root").stat()
        assert (root.st_uid, root.st_mode & 0o022) == (0, 0)
        assert re.search(r"open files\s+(\d+)\s+\1\s",
                         (proc / "limits").read_text())


@needs_root
def test_from_a_directory_that_only_root_can_read(lab):
    router = lab.router(lab.host(), MINIMAL, start=False)
    shutil.copy(BGPD, router.folder)
    router.folder.chmod(0o700)
    router.start(wrapper=["sh", "-c", 'shift; exec ./bgpd "$@"', "sh"],
                 cwd=router.folder)
    assert len(router.pids) == 3


def test_as_root_of_a_user_namespace(lab):
    router = lab.router(lab.host(), MINIMAL, start=False)
    router.start(wrapper=["unshare", "--map-root-user", "--net"])
    router.wait_log("session engine: could not drop groups .*change user")
    for pid in children(router):
        assert int(status_of(pid)["CapPrm"][0], 16) == 0
        assert os.listdir(f"/proc/{pid}/root") == []


@needs_root
def test_without_root(lab):
    router = lab.router(
        lab.host(), MINIMAL + "listen on 127.0.0.1 port 1179", start=False)
    shutil.copy(BGPD, router.folder)
    for path in router.folder, router.config_file:
        os.chown(path, 1234, 1234)
    router.start(wrapper=["setpriv", "--reuid=1234", "--regid=1234",
                          "--clear-groups", "sh", "-c",
                          'shift; exec ./bgpd "$@"', "sh"], cwd=router.folder)
    router.wait_log("route decision engine: could not chroot")
    assert "not root" in router.log
    assert [status_of(p)["NoNewPrivs"] for p in children(router)] == [
        ["1"], ["1"]]


@needs_root
def test_a_service_needs_its_user(lab):
    router = lab.router(lab.host(), MINIMAL + "user no-such-user", start=False)
    done = bgpd(router)
    assert done.returncode == 1 and "no user no-such-user" in done.stderr
    assert not router.socket.exists()


def test_a_service_detaches_and_logs_to_syslog(lab):
    host = lab.host()
    (lab.folder / "null").touch()
    host.run("mount", "--bind", "/dev/null", lab.folder / "null")
    host.run("mount", "-t", "tmpfs", "tmpfs", "/dev")
    Path("/dev/null").touch()
    host.run("mount", "--bind", lab.folder / "null", "/dev/null")
    syslog = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    syslog.bind("/dev/log")
    syslog.settimeout(60)

    def logged(words):
        while words not in (line := syslog.recv(4096).decode()):
            pass
        return line

    conf = lab.folder / "relative.conf"
    conf.write_text(MINIMAL + 'user nobody\nsocket "run/control"\n')
    host.run(BGPD, "-f", conf.name, cwd=lab.folder)
    pid = int(re.search(r"bgpd\[(\d+)\]", logged("ready"))[1])
    assert os.readlink(f"/proc/{pid}/cwd") == "/"
    host.run(BGPCTL, "-s", lab.folder / "run/control", "reload")
    os.kill(pid, signal.SIGTERM)
    logged("exiting")
    assert not (lab.folder / "run/control").exists()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_to_all_three_stops_them_in_order(lab, how):
    router, a = lab.star(65001)
    pids = children(router)
    os.killpg(router.process.pid, how)
    a.expect_notification(6, 2)
    assert router.wait_exit() == 0
    assert all(map(is_gone, pids)) and not router.socket.exists()


@pytest.mark.parametrize("child, name", [
    ("session", "session engine"), ("rde", "route decision engine")])
def test_a_dead_childs_successor_is_confined_as_it_was(lab, child, name):
    def confinement():
        status = status_of(router.pids[child])
        return [status[key] for key in ("Uid", "Gid", "Groups", "Seccomp",
                                        "NoNewPrivs", "CapEff", "CapBnd")]
    router = lab.router(lab.host(), MINIMAL)
    before = confinement()
    router.crash(child)
    router.wait_log("the engines are running again")
    assert f"the {name} was killed by signal 9" in router.log
    assert confinement() == before


def test_the_children_do_not_outlive_the_parent(lab):
    router, a = lab.star(65001)
    pids = children(router)
    router.stop(signal.SIGKILL)
    wait_for(lambda: all(map(is_gone, pids)), "the children to exit")
    router.start()  # over the dead daemon's socket


def test_control_sockets(lab):
    restricted = lab.folder / "new/folder/restricted"
    router = lab.router(
        lab.host(), MINIMAL + f'socket "{restricted}" restricted')
    assert stat.S_IMODE(router.socket.stat().st_mode) == 0o660
    assert stat.S_IMODE(restricted.stat().st_mode) == 0o666

    done = lab.host().run(BGPD, "-d", "-f", router.config_file, check=False)
    assert done.returncode == 1 and "another daemon" in done.stderr
    assert_no_report(done.stderr)
    router.reload(MINIMAL)
    assert not restricted.exists()

    restricted.write_text("precious")
    done = router.reload(MINIMAL + f'socket "{restricted}"', check=False)
    assert done.returncode == 1 and restricted.read_text() == "precious"


def test_listeners_across_reloads(lab):
    router, a = lab.star(65001)
    plain, before = router.config, listeners(router.host)
    assert set(before) == {"0.0.0.0:179", "[::]:179"}
    router.reload()
    assert listeners(router.host) == before

    router.reload(f"listen on {router.host.ip4}\nlisten on 192.0.2.9\n"
                  f"listen on 2001:db8:f::9 port 1179\n{plain}")
    assert set(listeners(router.host)) == {
        "198.18.0.1:179", "192.0.2.9:179", "[2001:db8:f::9]:1179"}
    router.reload(plain)
    assert set(listeners(router.host)) == set(before)
    assert not a.closed


def test_a_failed_reload_changes_nothing(lab):
    router, a = lab.star(65001)
    wanted = f"network {V4}\n{router.config}"
    before = listeners(router.host)
    with router.host.entered():
        taken = socket.create_server(("127.0.0.1", 1179))

    for extra, words in [
            ("nonsense\n", "bgpd.conf:1:"),
            ("listen on 127.0.0.1 port 1178\nlisten on 127.0.0.1 port 1179\n",
             "cannot listen on 127.0.0.1 port 1179: Address already in use")]:
        done = router.reload(extra + wanted, check=False)
        assert done.returncode == 1 and words in done.stdout + done.stderr
        assert words in router.log
    taken.close()
    assert listeners(router.host) == before
    assert router.rib() == [] and not a.closed

    router.configure(wanted)
    router.process.send_signal(signal.SIGHUP)
    a.wait_route(V4)


def test_reloads_asked_for_meanwhile_become_one(lab):
    router = lab.router(lab.host(), MINIMAL)
    router.wait_log("ready")
    descriptors = Path(f"/proc/{router.process.pid}/fd")
    idle = len(os.listdir(descriptors))
    os.kill(router.pids["rde"], signal.SIGSTOP)
    router.configure(MINIMAL + "user daemon")  # warned of, once it is read
    router.process.send_signal(signal.SIGHUP)
    router.wait_log("only after a restart")

    router.configure(MINIMAL + f"network {V4}")
    clients = [router.host.spawn(BGPCTL, "-s", router.socket, "reload")
               for _ in range(4)]
    wait_equal(lambda: len(os.listdir(descriptors)), idle + 4)
    clients.pop().kill()
    os.kill(router.pids["rde"], signal.SIGCONT)
    assert [client.wait(60) for client in clients] == [0, 0, 0]
    assert list(router.best()) == [V4]
    assert router.log.count("reloading") == 2


def test_the_reason_for_a_reload_is_logged(lab):
    router = lab.router(lab.host(), MINIMAL)
    router.bgpctl("reload", "ticket 7")
    assert "reload asked for: ticket 7\n" in router.log


def test_a_new_user_waits_for_a_restart(lab):
    router = lab.router(lab.host(), MINIMAL)
    done = router.reload(MINIMAL + "user daemon")
    assert "only after a restart" in done.stdout + done.stderr


def test_the_router_id_is_picked_once(lab):
    host, other = lab.hosts(2)
    host.ip("address add 203.0.113.1/32 dev lo")
    router = lab.router(
        host, "AS 65000\n" + neighbor(other.ip4, 65001, "passive"))
    host.ip("address add 203.0.113.2/32 dev lo")
    router.reload()
    a = lab.speaker(other, 65001, address=other.ip4, remote=host.ip4)
    a.establish()
    assert a.received_open.bgpid == "203.0.113.1"

    done = bgpd(lab.router(lab.host(), "AS 65000", start=False), "-d")
    assert done.returncode == 1 and "router-id is needed" in done.stderr


def test_a_call_comes_from_the_local_address(lab):
    host, other = lab.hosts(2)
    host.ip("address add 198.18.0.77/24 dev eth0")
    with other.entered():
        server = socket.create_server((other.ip4, 179))
    server.settimeout(60)
    lab.router(host, MINIMAL + neighbor(
        other.ip4, 65001, "local-address 198.18.0.77"))
    assert server.accept()[1][0] == "198.18.0.77"


def test_log_verbose_and_brief(lab):
    router, a = lab.star(65000)
    router.bgpctl("log verbose")
    a.announce(V4, nexthop="198.18.0.7")
    router.wait_log("next hop 198.18.0.7 is valid")
    router.bgpctl("log brief")
    a.announce(V4, nexthop="198.18.0.8")
    wait_equal(router.host.gateways, {V4: "198.18.0.8"})
    assert "198.18.0.8" not in router.log


def test_the_sandbox_is_on_and_the_parent_keeps_little(lab):
    router = lab.router(lab.host(), MINIMAL)
    for pid in children(router):
        status = status_of(pid)
        assert (status["Seccomp"], status["NoNewPrivs"]) == (["2"], ["1"])
        assert {int(value[0], 16) for key, value in status.items()
                if key.startswith("Cap")} == {0}

    # DAC_OVERRIDE, KILL, SETGID, SETUID, SETPCAP, NET_BIND_SERVICE, NET_ADMIN
    # and SYS_CHROOT
    status = status_of(router.pids["parent"])
    assert status["NoNewPrivs"] == ["1"]
    for kind in "CapPrm", "CapEff", "CapBnd":
        assert int(status[kind][0], 16) == sum(
            1 << bit for bit in (1, 5, 6, 7, 8, 10, 12, 18))


def test_floods_use_up_neither_descriptors_nor_the_log(lab):
    ours, crowd, theirs = lab.hosts(3)
    crowd.ip("route add local 10.0.0.0/7 dev lo")
    ours.ip(f"route add 10.0.0.0/7 via {crowd.ip4}")
    router = lab.router(ours, MINIMAL + "allow from any\n" + neighbor(
        "10.0.0.0/8", 65001) + neighbor(theirs.ip4, 65002, "passive"),
        start=False).start(wrapper=["prlimit", "--nofile=256"])

    def call(source):
        with crowd.entered():
            return socket.create_connection((ours.ip4, 179), 60, (source, 0))

    # Strangers; those of a template who say nothing; and who talk nonsense.
    held = [call(f"{net}.0.{n // 250}.{1 + n % 250}")
            for net in (11, 10) for n in range(300)]
    for n in range(200):
        with call(f"10.1.0.{1 + n}") as sock:
            sock.send(bytes(19))

    member = lab.speaker(crowd, 65001, address="10.2.0.1", remote=ours.ip4)
    named = lab.speaker(theirs, 65002, remote=ours.ip4)
    router.wait_states([member.establish(), named.establish()])
    assert len(os.listdir(f"/proc/{router.pids['session']}/fd")) < 200
    assert "cannot accept" not in router.log and len(held) == 600
    assert router.log.count("\n") < 100
