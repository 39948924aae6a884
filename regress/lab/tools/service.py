"""The Debian package under systemd, beside BIRD: `make test-service`."""

import json
import os
import re
import signal
import subprocess

import pytest

from kit import holds, wait_equal, wait_for
from kit.container import Container
from kit.peers import Bird
from kit.router import BUILD, SOURCE, neighbor

INSTALL = "apt-get -qy install --no-install-recommends /root/package.deb"
LEFT, RIGHT = "10.1.0.0/24", "10.2.0.0/24"


@pytest.fixture
def system(lab):
    image = os.environ["BGPD_SERVICE_ROOT"]
    with lab.daemon(Container, lab.host(), image).booted() as container:
        yield container


class Transit:
    """The installed service, which is the only way between two BIRDs."""

    def __init__(self, lab, system):
        self.system, self.run, self.birds = system, system.run, []
        self.config = """AS 65000
            connect-retry 1
            idle-hold 1
            metrics listen on 127.0.0.1 port 9179
            dump updates in "/var/log/bgpd/updates"
            allow from any set pftable seen
            allow to any
        """
        for n in 1, 2:
            near, far = lab.link(system.host, lab.host())
            far.host.ip(f"address add 10.{n}.0.1/32 dev lo")
            self.birds.append(lab.peer(Bird, far.host, f"""
                protocol kernel {{ ipv4 {{ export where source = RTS_BGP; }};
                }}
                protocol static {{ ipv4; route 10.{n}.0.0/24 blackhole; }}
                protocol bgp {{
                    local as 6500{n}; neighbor {near.ip4} as 65000;
                    password "the secret of {n}"; graceful restart; passive;
                    ipv4 {{ import all; export all; }};
                }}
            """))
            self.config += neighbor(far.ip4, 65000 + n,
                                    f'tcp md5sig password "the secret of {n}"')
        self.run(INSTALL)
        self.configure()
        self.run("systemctl enable --now bgpd && bgpctl show summary")
        wait_for(lambda: self.ping("-c1", "-W1").wait() == 0, "an answer")

    def configure(self, more="", file="/etc/bgpd.conf"):
        self.run(f"umask 077; cat >{file}", input=f"{self.config}{more}\n")

    def show(self, name):
        return self.run(f"systemctl show -P {name} bgpd").stdout.strip()

    def logged(self, text):
        return self.run("journalctl -u bgpd").stdout.count(text)

    def routes(self):
        return set(self.system.host.routes())

    def ping(self, *flags):
        return self.birds[0].host.spawn(
            "ping", "-nq", "-I", "10.1.0.1", *flags, "10.2.0.1",
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)

    def assert_graceful(self, command):
        """The command starts a new daemon, and no packet is lost."""
        before, ended = self.show("MainPID"), self.logged("restart is")
        stream = self.ping("-i", "0.005")
        self.run(command)
        assert self.show("MainPID") not in (before, "0")
        wait_for(lambda: self.logged("restart is") > ended, "the end")
        holds(lambda: self.routes() == {LEFT, RIGHT}, 2)
        stream.send_signal(signal.SIGINT)
        sent, received = map(int, re.search(
            r"(\d+) packets transmitted, (\d+)",
            stream.communicate()[0]).groups())
        assert sent > 50 and received >= sent - 1  # the last may be on its way

    def assert_withdrawn(self):
        assert self.routes() == set()
        for bird in self.birds:
            wait_for(lambda: "Received: Administrative shutdown"
                     in bird.ask("show protocols all"), "a Cease")
            assert bird.paths() == {}


@pytest.fixture
def transit(lab, system):
    return Transit(lab, system)


def test_the_package_brings_the_names_of_ports_and_protocols(system):
    system.run(INSTALL)
    read = system.run("cat >/root/flow && bgpd -n -o conf -f /root/flow",
                      input="AS 1\nflowspec inet to any port ntp proto udp\n")
    assert "port { 123 } proto { 17 }" in read.stdout


def test_the_example_starts_only_when_asked_to(system):
    system.run(INSTALL)
    state = system.run("systemctl is-enabled bgpd || systemctl is-active bgpd",
                       check=False)
    assert state.stdout.split() == ["disabled", "inactive"]
    assert system.run("stat -c %a /etc/bgpd.conf").stdout == "600\n"
    verdict = system.run("systemd-analyze verify --man=no bgpd.service")
    assert verdict.stdout + verdict.stderr == ""
    print(system.run("systemd-analyze security --threshold=35 bgpd").stdout)
    assert "transit" in system.run("systemctl start bgpd; bgpctl show").stdout


def test_make_install_needs_only_the_user_to_be_made(system):
    system.run(f"{INSTALL}; dpkg --purge bgpd")  # for the libraries
    system.host.run("make", "-C", SOURCE, "--old-file=all", "install",
                    f"BUILD={BUILD}", f"DESTDIR={system.root}",
                    env={"PATH": os.environ["PATH"]})
    system.run("""
        systemd-sysusers
        systemctl enable --now bgpd
        systemctl reload bgpd
        /usr/local/sbin/bgpctl show summary | grep transit
    """)


def test_a_bad_file_stops_a_start(system):
    system.run(f"{INSTALL}; echo nonsense >/etc/bgpd.conf")
    assert system.run("systemctl start bgpd", check=False).returncode != 0
    wait_for(lambda: "/etc/bgpd.conf:1" in system.run(
        "journalctl -u bgpd").stdout, "the error")


def test_the_hardening_takes_nothing_away(lab, transit):
    host = transit.system.host
    assert transit.birds[1].paths() == {LEFT: [65000, 65001]}
    wait_for(lambda: RIGHT in host.run("nft", "list", "ruleset").stdout,
             "the set to be filled")

    transit.configure('dump table-v2 "/var/log/bgpd/table"')
    transit.run("systemctl reload bgpd")
    for name in "table", "updates":
        file = transit.system.root / "var/log/bgpd" / name
        wait_for(lambda: file.exists() and RIGHT in host.run(
            "bgpdump", "-vm", file).stdout, f"a route in {name}")

    main = transit.show("MainPID")
    engine, = host.run("pgrep", "-u", transit.run("id -u _bgpd").stdout[:-1],
                       "-f", "route decision engine").stdout.split()
    os.kill(int(engine), signal.SIGKILL)
    wait_for(lambda: transit.logged(" is complete"), "the recovery")
    assert transit.show("MainPID") == main
    assert transit.routes() == {LEFT, RIGHT}
    assert not transit.logged("could not") and not transit.logged("cannot")


def test_sockets_and_dumps_may_be_anywhere_until_that_is_narrowed(transit):
    transit.configure('socket "/run/glass" restricted\n'
                      'dump table-v2 "/srv/table"')
    transit.run("systemctl reload bgpd && bgpctl -s /run/glass show summary")
    wait_for((transit.system.root / "srv/table").exists, "the dump")

    transit.configure()
    transit.run("""
        mkdir /etc/systemd/system/bgpd.service.d
        cat >/etc/systemd/system/bgpd.service.d/override.conf
        systemctl daemon-reload; systemctl restart bgpd
    """, input="[Service]\nProtectSystem=strict\n")
    wait_for(lambda: transit.logged("restart is"), "the end of the restart")
    assert not transit.logged("cannot write")
    transit.configure('dump table-v2 "/srv/table"')
    transit.run("systemctl reload bgpd")
    wait_for(lambda: transit.logged("/srv/table: cannot write"), "the refusal")


def test_a_reload_says_how_it_went(transit):
    main = transit.show("MainPID")
    assert transit.show("StatusText").endswith(": ready")
    for bad, why in (("nonsense", "/etc/bgpd.conf:"),
                     ('socket "/usr/s" restricted', "Read-only file system")):
        transit.configure(bad)
        assert transit.run("systemctl reload bgpd", False).returncode != 0
        wait_for(lambda: transit.logged(why), why)
        assert transit.show("SubState") == "running"
    assert "reload failed" in transit.show("StatusText")

    transit.configure("network 192.0.2.0/24")
    transit.run("systemctl reload bgpd")
    assert transit.show("StatusText").endswith(": reload done")
    wait_equal(lambda: set(transit.birds[0].paths()), {RIGHT, "192.0.2.0/24"})

    transit.run("bgpctl reload")
    wait_equal(lambda: transit.show("SubState"), "running")
    assert transit.show("MainPID") == main


def test_a_restart_is_graceful_and_a_stop_is_not(transit):
    for _ in range(2):
        transit.assert_graceful("systemctl restart bgpd")
    transit.run("systemctl stop bgpd")
    assert transit.show("Result") == "success"
    transit.assert_withdrawn()
    assert transit.run("ls -A /run/bgpd").stdout == ""


def test_a_restart_with_a_bad_file_goes_on_once_that_is_mended(transit):
    transit.assert_graceful("""
        cp -p /etc/bgpd.conf /root
        echo nonsense >/etc/bgpd.conf
        systemctl restart bgpd && exit 1
        mv /root/bgpd.conf /etc
        systemctl start bgpd
    """)


def test_another_file_and_socket_can_be_chosen(transit):
    transit.configure('socket "/run/bgpd/other"', "/etc/other.conf")
    override = """[Service]
        Environment="BGPD_FLAGS=-f /etc/other.conf"
        Environment="BGPCTL_FLAGS=-s /run/bgpd/other"
    """
    transit.run("""
        mkdir /etc/systemd/system/bgpd.service.d
        cat >/etc/systemd/system/bgpd.service.d/override.conf
        echo nonsense >/etc/bgpd.conf
        systemctl daemon-reload; systemctl stop bgpd; systemctl start bgpd
        systemctl reload bgpd
    """, input=override)
    answer = transit.run("bgpctl -js /run/bgpd/other show summary").stdout
    assert len(json.loads(answer)["neighbors"]) == 2
    main = transit.show("MainPID")
    transit.run("dpkg -i /root/package.deb")
    assert transit.show("MainPID") not in (main, "0")


def test_an_upgrade_loses_no_packet(transit):
    transit.assert_graceful("dpkg -i /root/package.deb")
    assert transit.run("cat /etc/bgpd.conf").stdout.startswith(transit.config)

    main = transit.show("MainPID")
    transit.configure("nonsense")
    assert "not restarted" in transit.run("dpkg -i /root/package.deb").stderr
    assert transit.show("MainPID") == main


def test_a_purge_leaves_nothing(transit):
    transit.run("apt-get -qy remove bgpd; test -f /etc/bgpd.conf")
    transit.assert_withdrawn()
    transit.run("apt-get -qy purge bgpd")
    assert transit.run("""
        find /etc /run /usr /var -name '*bgp[dc]*' ! -path '/run/systemd/*'
        getent passwd _bgpd || getent group _bgpd || :
    """).stdout == ""
