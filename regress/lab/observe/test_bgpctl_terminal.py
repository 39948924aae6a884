"""bgpctl under a person's hands: help, completion, columns and colour."""

import os
import re
import shutil
import socket

import pytest

from kit import wait_equal
from kit.router import BGPCTL, SOURCE, neighbor
from kit.terminal import Terminal

NAMES = ["plain", "two words", "a$(touch made)", "b`touch made`",
         "c'; touch made; '", "d!! *:\\x {1,2} ~", "e\u00e9"]
LONG = "2001:db8:1111:2222:3333:4444:5555:6666"

# Each ends on a prompt, and has a function that shows the words of a line.
SHOW = 'words() { printf "<%s>" "$@"; printf "\\n%s\\n" END; }'
SHELLS = {
    "bash": (["bash", "--norc", "-i"],
             f"source {SOURCE}/etc/bgpctl.bash"),
    "zsh": (["zsh", "-f", "-i"],
            f"ln -s {SOURCE}/etc/bgpctl.zsh _bgpctl; fpath+=($PWD); "
            "bindkey -e; autoload compinit; compinit -D -u"),
}


@pytest.mark.parametrize("name", SHELLS)
def test_completion(lab, name):
    argv, setup = SHELLS[name]
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    router = lab.router(lab.host(), "\n".join([
        "AS 65000\nrouter-id 192.0.2.99", 'group "up stream" {',
        *(neighbor(f"192.0.2.{i + 1}", 65001, "passive", f'descr "{descr}"')
          for i, descr in enumerate(NAMES)),
        "}", neighbor(LONG, 65002, "passive")]))
    (lab.folder / "table.mrt").touch()
    shell = Terminal(router.host, *argv, cwd=lab.folder, env={
        **os.environ, "PATH": f"{BGPCTL.parent}:{os.environ['PATH']}",
        "HOME": str(router.folder), "TERM": "dumb", "LC_ALL": "C.UTF-8",
        "INPUTRC": os.devnull})
    shell.type(f"{setup}; {SHOW}; PS1=ready\\>\n")
    shell.read("ready>")

    def completed(line):
        shell.type(f"bgpctl {line}\t\x01words \n")
        shown = shell.read("END.*ready>")
        return re.findall("<(.*?)>", re.search("<bgpctl>.*", shown)[0])[-1]

    for line, word in {
            "sho": "show", "-j s su": "summary", "show rib ovs n": "not-found",
            "help netw": "network", "show rib in o": "o",
            "show mrt file tab": "table.mrt", "-s tab": "table.mrt",
            "nonsense sho": "sho", "-s none show neighbor ter": "terse",
            "-s none neighbor pl": "pl",
            f"-s {router.socket} show neighbor pl": "plain",
            "-ns ~/control neighbor 2001:db8:1": LONG,
            "-s ~/control neighbor 192.0.2.": "192.0.2.",
            "-s ~/control neighbor group u": "up stream",
            "-s ~/control neighbor two\\ w": "two words",
            "-s ~/control neighbor 'two words' ref": "refresh",
            "-s ~/control neighbor '$(touch made)' ref": "refresh",
            **{f"-s ~/control neighbor {quote}{descr[0]}": descr
               for descr in NAMES for quote in ("", "'", '"')}}.items():
        assert completed(line) == word, line
    assert not (lab.folder / "made").exists()
    assert set(router.states().values()) == {"Active"}


def test_completion_does_not_wait_for_a_stuck_daemon(lab):
    with socket.socket(socket.AF_UNIX) as stuck:
        stuck.bind(str(lab.folder / "stuck"))
        stuck.listen()
        done = lab.host().run(BGPCTL, "-c", "-s", lab.folder / "stuck",
                              "neighbor")
    assert done.stdout.startswith("group\t")


def test_help_needs_no_daemon(lab):
    host = lab.host()
    text = host.run(BGPCTL, "help").stdout
    assert re.search(r"^  show summary failed +those that are down", text,
                     re.M)
    for word in "?", "h":
        assert host.run(BGPCTL, word).stdout == text
    assert host.run(BGPCTL, "reload", "?").stdout.split()[0] == "<cr>"


@pytest.fixture
def wide(lab):
    """A router with the shortest and the longest addresses and AS numbers."""
    center, one, two = lab.hosts(3)
    center.ip(f"address add {LONG[:-4]}1/64 dev eth0 nodad")
    two.ip(f"address add {LONG}/64 dev eth0 nodad")
    router = lab.router(center, "\n".join([
        f"AS 65000\nrouter-id {center.ip4}", neighbor(one.ip4, 1, "passive"),
        neighbor(LONG, 4294967294, "passive"),
        neighbor("192.0.2.1", 2, "passive"),
        neighbor(f"{LONG[:-1]}7", 4294967293, "passive"),
        f"network 10.0.0.0/8\nnetwork {LONG[:-1]}8/128\nallow from any"]))
    a = lab.speaker(one, 1).establish(center.ip4)
    b = lab.speaker(two, 4294967294, address=LONG, remote=f"{LONG[:-4]}1")
    b.establish()
    a.announce("198.51.100.0/24")
    b.announce("2001:db8:aaaa:bbbb:cccc:dddd:eeee:0/112", nexthop=LONG,
               med=4294967295)
    wait_equal(lambda: len(center.gateways()), 2)
    return router


def test_columns_line_up(wide):
    """In each table, a cell after the wide ones begins in one place."""
    for command, cell in {
            "show summary": r"(Up/Down|\d\d:\d\d:\d\d|Never)",
            "show summary failed": "(State|Active)",
            "show versions": "(Established|Active)",
            "show rib": r"(aspath origin|(1 |4294967294 )?i)$",
            "show fib": r"(gateway|link#\w+|[\d.:a-f]+)$",
            "network show": r"(gateway|[0.:]+)$",
            "show nexthop": "(Iface|eth0)",
            f"show neighbor {LONG}": "(Local|Remote) port"}.items():
        text = wide.bgpctl(command).stdout
        places = [match.start() for line in text.splitlines()
                  if (match := re.search(f" {cell}", line))
                  and not line.startswith(("flags:", "origin"))]
        assert len(places) > 1 and len(set(places)) == 1, text


def test_colour_is_only_for_a_terminal(wide):
    def shown(command, **settings):
        env = {key: value for key, value in os.environ.items()
               if key != "NO_COLOR"}
        return Terminal(wide.host, BGPCTL, "-s", wide.socket, *command.split(),
                        env={**env, "TERM": "xterm", **settings}).read()

    for command in "show rib", "show summary failed", "help":
        plain, coloured = wide.bgpctl(command).stdout, shown(command)
        assert "\x1b" in coloured and "\x1b" not in plain
        assert re.sub(r"\x1b\[\d+m", "", coloured) == plain
        assert shown(command, NO_COLOR="1") == plain
        assert shown(command, TERM="dumb") == plain
    assert "\x1b" not in shown("-j show") + shown("-y show")
