"""bgpd -n on whole files: includes, other people's files, OpenBGPD's view."""

import os
import re
import subprocess

import pytest

from kit.router import BGPD, has_openbgpd

HEAD = "AS 64496\nrouter-id 192.0.2.1\n"
OPENBGPD = "/usr/sbin/bgpd"

# What both daemons have, written as loosely as OpenBGPD allows.
SHARED = HEAD + """
tag = "64496:7"
prefix-set p { 10.0.0.0/8 prefixlen 9 - 12, 2001:db8::/32 or-longer }
as-set a { 1, 2 3 }
origin-set o { 10.0.0.0/8 maxlen 24 source-as 1 }
roa-set { 192.0.2.0/24 maxlen 25 source-as 1 }
network 192.0.2.0/24 set { community $tag med 5 }
group g {
    remote-as 1.10
    max-prefix 10 restart 3
    set { localpref 5 prepend-self 2 }
    neighbor 192.0.2.2 {
        max-prefix 20
        announce IPv4 unicast
        announce IPv6 unicast
        set { nexthop self community 2:2 }
    }
    neighbor 2001:db8::2 {
        holdtime 30
        export none
    }
}
deny from { 192.0.2.2 group g } prefix { 1.0.0.0/8 2.0.0.0/8 } AS { 1 2 }
deny quick from any prefix 10.0.0.0/8 prefixlen < 12
deny from any prefix ::/0 prefixlen 12 >< 48
allow from ebgp inet prefixlen > 7 peer-as neighbor-as ovs valid
allow to ibgp prefix-set p source-as as-set a max-as-len 9
deny from AS 1.10 origin-set o nexthop neighbor community NO_EXPORT
match from any large-community 1:*:local-as set {
    community 3:3 community delete 3:* large-community 1:2:3
    ext-community rt 70000:1 ext-community delete soo 192.0.2.1:*
    prepend-neighbor 1 weight -1 origin egp med +2 nexthop blackhole
}
"""

# In place of the files that validators write.
GENERATED = """
roa-set { 192.0.2.0/24 maxlen 25 source-as 1 expires 1800000000 }
aspa-set { customer-as 1 expires 1800000000 provider-as { 2, 3 } }
rtr 192.0.2.8 { port 8282 }
"""


def check(path, *flags, program=BGPD):
    return subprocess.run([program, "-n", *flags, "-f", path], text=True,
                          capture_output=True, timeout=60, cwd="/")


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o600)
    return path


def errors(result):
    return [line for line in result.stderr.splitlines()
            if not re.match(r" |\S+ warning: |configuration OK", line)]


def test_the_nearest_of_three_levels_wins(tmp_path):
    """Each setting has its default, and then two other values."""
    settings = {
        "announce software-version": ["no", "yes", "bare"],
        "extended-open": ["no", "yes", "no"],
        "diagnostic send": ["none", "timestamp", "all"],
        "diagnostic propagate": ["no", "yes", "no"],
        "error-handling": ["revised", "strict", "revised"],
        "advertisement-interval": [0, 30, 5],
        "origination-interval": [0, 15, 1],
        "delay-open": [0, 5, 9],
        "idle-hold": [30, 1, 60],
        "damping": ["no", "half-life 60 reuse 9", "suppress 999"],
        "log messages": ["no", "", "no"],
    }
    default, top, group = (
        [f"{name} {values[i]}".strip() for name, values in settings.items()]
        for i in range(3))
    text = "\n".join([
        HEAD, "remote-as 1", "neighbor ::1", "group g {", "neighbor ::2",
        "neighbor ::3 {", *default, "}", *group, "}", *top])
    printed = check(write(tmp_path / "conf", text), "-v").stdout
    blocks = re.findall(r"neighbor \S+ {([^}]*)}", printed)
    assert [set(re.findall(r"\S.*", block)) for block in blocks] == [
        {"remote-as 1", *level} - {*default} for level in (top, group, [])]


def test_includes_share_macros_and_are_found_beside_their_file(lab):
    write(lab.folder / "d/peer", "include as\nneighbor $peer")
    write(lab.folder / "d/as", "remote-as $theirs\nlate = 30\n")
    main = write(lab.folder / "main", HEAD + """peer = 192.0.2.2
        theirs = 1
        group g {
            include "d/peer"
            holdtime $late
        }""")

    assert ('group "g" {\n\tneighbor 192.0.2.2 {\n\t\tremote-as 64500\n'
            '\t\tholdtime 30\n') in check(main, "-vDtheirs=64500").stdout


def test_errors_name_the_file_that_has_them(lab):
    inner = write(lab.folder / "inner", "\nneighbor 192.0.2.2\nport 0\n")
    main = write(lab.folder / "main", HEAD + "remote-as 1\ninclude inner\n"
                 "neighbor 192.0.2.2\ninclude missing\n")

    result = check(main)
    assert result.returncode == 1
    assert errors(result) == [
        f'{inner}:3: expected a number from 1 to 65535, found "0"',
        f"{main}:5: neighbor 192.0.2.2 is already defined at {inner}:2",
        f"{main}:6: cannot include missing: No such file or directory"]


def test_endless_includes_are_refused(lab):
    def refusal(name):
        result = check(lab.folder / name)
        assert result.returncode == 1
        return result.stderr

    write(lab.folder / "a", "include b\n")
    write(lab.folder / "b", "include ./a\n")
    assert "it includes itself" in refusal("a")

    for level in range(20):
        write(lab.folder / f"f{level}", f"include f{level + 1}\n" * 8)
    write(lab.folder / "f20", "")
    assert "includes nest more than 16 deep" in refusal("f0")
    assert "more than 65536 files" in refusal("f8")

    os.mkfifo(lab.folder / "pipe")
    write(lab.folder / "waits", "include pipe\n")
    assert "not a regular file" in refusal("waits")

    os.truncate(write(lab.folder / "huge", ""), 1 << 30)
    assert "larger than 256 MB" in refusal("huge")


@pytest.mark.skipif(not has_openbgpd(), reason="needs openbgpd")
def test_openbgpd_reads_our_canonical_form_as_it_reads_the_original(lab):
    def theirs(path):
        result = check(path, "-v", program=OPENBGPD)
        assert result.returncode == 0, result.stderr
        return [line for line in result.stdout.splitlines()
                if not line.startswith(("socket", "tag = "))]

    original = write(lab.folder / "original", SHARED)
    ours = write(lab.folder / "ours", check(original, "-v").stdout)
    assert theirs(ours) == theirs(original)


def assert_accepted(lab, text):
    """It passes, and its canonical form reads back to itself."""
    text = re.sub(r'(?m)^include "/.*"', 'include "generated"', text)
    write(lab.folder / "generated", GENERATED)
    first = check(write(lab.folder / "real", text), "-v")
    assert first.returncode == 0, first.stderr
    again = check(write(lab.folder / "real", first.stdout), "-v")
    assert again.stdout == first.stdout, again.stderr


def test_real_files_are_accepted(lab, data):
    files = list(data.glob("conf/*.conf"))
    snippets = list(data.glob("conf/snippets/*.conf"))
    assert files and snippets
    for path in files:
        assert_accepted(lab, path.read_text())
    for path in snippets:
        # bgpq4 writes only the end of a rule.
        assert_accepted(lab, HEAD + "IXP = any\n" + re.sub(
            r"^(?=prefix {)", "allow from any ", path.read_text()))


def test_the_examples_of_the_first_talk_are_accepted(lab, data):
    talk = data.parent / "seeds/secure-bgp-implementation.txt"
    if not talk.exists():
        pytest.skip("needs the text of \"A Secure BGP Implementation\"")
    slides = talk.read_text().split("\nbgpctl\n")[0]
    examples = re.findall(r"(?s)```\n(.*?)```", slides)
    assert len(examples) == 7
    for example in examples:
        assert_accepted(lab, HEAD + """
            peer1 = 10.0.0.2
            peer2 = 10.0.0.3
            someuplink = 10.0.0.4
            dfn = 680
            viag = "8469, 12312"
            stelekom = 3320
            """ + example)
