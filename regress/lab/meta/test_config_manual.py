"""bgpd.conf(5), held against the tables in bgpd/config and against bgpd -n."""

import itertools
import re

import pytest

from kit.router import SOURCE
from config.test_config import HEAD, check, write

MANUAL = (SOURCE / "man/bgpd.conf.5").read_text()

# Where a phrase is written, and the tables that read it there.
TOP, TEST, ACTION = "%s", "deny from any %s", "match from any set %s"
FLOW, VPN = "flowspec inet6 %s", "vpn v on v { %s }"
TABLES = {
    TOP: [("grammar/option.c", "options"), ("load.c", "statements")],
    TEST: [("grammar/match_syntax.c", "matches")],
    ACTION: [("grammar/action_syntax.c", "actions")],
    FLOW: [("grammar/flow_syntax.c", "components")],
    VPN: [("grammar/vpn_syntax.c", "rows")],
}
SECTIONS = {"Tests": TEST, "Communities": TEST, "Actions": ACTION,
            "Flow specifications": FLOW, "VPNs": VPN}


def rows(file, table):
    text = (SOURCE / "bgpd/config" / file).read_text()
    body = re.search(rf"(?s) {table}\[\] = {{\n(.*?)\n\t?}};", text)[1]
    return re.findall(r'(?m)^\t+{ "([^"]+)"', body)


def phrases(synopsis):
    """Each run of keywords that an mdoc synopsis can begin with."""
    synopsis = re.sub(r"Oo (?:(?!Oc).)*Ar .*?Oc|\b(Ic|Cm|Ns)\b", "", synopsis)
    synopsis = re.split(r"\b(?:Ar|Op|No)\b", synopsis)[0]
    synopsis = re.sub(r" +\| +", "|", synopsis)
    synopsis = re.sub(r"Oo +(\S+) +Oc", r"\1|", synopsis)
    choices = [word.split("|") for word in synopsis.split()]
    return [" ".join(filter(None, words))
            for words in itertools.product(*choices)]


def entries():
    """(where it is written, its synopsis, its text) for each one."""
    for section in re.split(r"(?m)^\.S[hs] ", MANUAL):
        where = SECTIONS.get(section.split("\n")[0], TOP)
        for start, synopsis, text in re.findall(
                r"(?ms)^\.(It |It Xo\n\.|Bd -filled[^\n]*\n\.)(Ic [^\n]*)"
                r"(?=(.*?)^\.(?:It|El|Ed))", section):
            yield TOP if start.startswith("Bd") else where, synopsis, text


def documented(where):
    return [phrase for place, synopsis, _ in entries() if place == where
            for phrase in phrases(synopsis)]


@pytest.mark.parametrize("where", TABLES)
def test_every_row_is_in_the_manual(where):
    known = [f"{phrase} " for phrase in documented(where)]
    names = [name for table in TABLES[where] for name in rows(*table)]
    assert len(names) > 5
    for name in names:
        # A sentence covers these other names of the families.
        name = re.sub("^announce inet(?!6)", "announce IPv4", name)
        name = name.replace("announce inet6", "announce IPv6")
        assert any(phrase.startswith(f"{name} ") for phrase in known), name


@pytest.mark.parametrize("where", TABLES)
def test_every_keyword_of_the_manual_is_read(tmp_path, where):
    """A phrase may lack its value, but no word of it may be the fault."""
    lines = [where % phrase for phrase in documented(where)]
    assert len(lines) > 5
    for first in range(0, len(lines), 40):  # errors are limited to 50
        text = "\n".join(lines[first:first + 40])
        said = check(write(tmp_path / "conf", text)).stderr
        assert not re.findall(r'.*found "[^}].*\n.*|.*giving up.*', said)


def test_the_defaults_are_as_stated(tmp_path):
    """The canonical form leaves out just what is at its default."""
    stated = []
    for where, synopsis, text in entries():
        value = re.search(r"The default is\s(?:(\w+)[.;]|\.Cm (\w+) \.)", text)
        if value and where == TOP:
            name = re.sub(r"Oo .*? Oc |Ic ", "", synopsis)
            name = re.split(r" (?:Cm|Ar|Op) ", name)[0]
            stated.append(f"{name} {value[1] or value[2]}\n")
    assert len(stated) > 35

    def canonical(lines):
        text = HEAD + "neighbor 192.0.2.2 { remote-as 1 }\n" + "".join(lines)
        result = check(write(tmp_path / "conf", text), "-v")
        assert result.returncode == 0, result.stderr
        return result.stdout
    assert canonical(stated) == canonical([])


def example_files(manual, folder):
    """Writes each example of a manual as a whole file, and yields its path."""
    examples = re.findall(r"(?s)\.Bd -literal[^\n]*\n(.*?)\.Ed", manual)
    assert len(examples) >= 5
    for text in examples:
        text = text.replace(r"\e", "\\")
        if not text.startswith("AS"):
            text = (HEAD + "group peers { neighbor 192.0.2.7 }\nremote-as 1\n"
                    "allow to any\n" + text)
        name = "a.yaml" if text.startswith("AS:") else "a.conf"
        yield write(folder / name, text)


def test_the_examples_load_without_a_warning(tmp_path):
    for path in example_files(MANUAL, tmp_path):
        result = check(path)
        assert result.stderr == "configuration OK\n"


def test_every_example_file_is_listed():
    section = MANUAL.split(".Sh EXAMPLES")[1].split(".Sh")[0]
    listed = " , ".join(re.findall(r"\.It Pa (.*)", section)).split(" , ")
    assert sorted(listed) == sorted(
        path.name for path in (SOURCE / "etc/examples").iterdir())
