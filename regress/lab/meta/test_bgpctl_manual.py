"""bgpctl.8 and the command table, held to each other."""

import json
import re
import subprocess

from kit.router import BGPCTL, SOURCE

MANUAL = (SOURCE / "man/bgpctl.8").read_text()
SAMPLES = {"<address[/len]>": "192.0.2.1", "<prefix>": "192.0.2.0/24"}

# What an entry says by a name, and the entry that spells it out.
BORROWED = {"filter": "show rib", "option": "show rib", "kind": "show rib",
            "attribute": "network add"}


def choices(*words):
    output = subprocess.check_output([BGPCTL, "-j", *words, "?"])
    return [choice["words"] for choice in json.loads(output)["help"]]


def keywords(phrase):
    return [word for word in phrase.split() if not word.startswith("<")]


def table():
    """{command: the keywords of its arguments}"""
    commands = choices()
    return {command: {
        word for rest in choices(*(
            SAMPLES.get(w, "1" if w.startswith("<") else w)
            for w in command.split()))
        if f"{command} {rest}" not in commands and command != "help"
        for word in keywords(rest)
    } for command in commands}


def marked(macro, text):
    """The words that follow the macro on these lines of mdoc."""
    found = []
    for line in re.findall(r"^\.(.*)", text, re.M):
        current = None
        for word in line.split():
            if re.fullmatch("[A-Z][a-z]", word):
                current = word
            elif current == macro and word not in "|,.":
                found.append(word)
    return found


def entries():
    """[(an entry's heading, the mdoc that names its arguments)]"""
    found, shared, depth, before = [], [], 0, ""
    text = MANUAL[MANUAL.index("\n.Ss "):MANUAL.index("\n.Sh OUTPUT")]
    for line in text.splitlines():
        depth += line.startswith(".Bl") - line.startswith(".El")
        tagged = line.startswith(".It ")
        if tagged and depth == 1:
            if not before.startswith(".It "):
                shared = []
            found.append((line, shared))
        elif depth > 1 and (tagged or before == ".It"):
            shared.append(line)
        before = line
    return [(head, "\n".join([head, *rest])) for head, rest in found]


def entry_for(command):
    """The first whose heading has the command's keywords, in their order."""
    wanted = keywords(command)
    for head, text in entries():
        words = marked("Cm", head)
        rest = iter(words)
        if words[0] == wanted[0] and all(word in rest for word in wanted):
            return head, text
    raise AssertionError(f"the manual lacks {command}")


def documented(text):
    words = set(marked("Cm", text))
    if "neighbor" in marked("Ar", text):
        words.add("group")
    for name in BORROWED.keys() & marked("Ar", text):
        words.update(marked("Cm", entry_for(BORROWED[name])[1]))
    if {"family", "filter"} & set(marked("Ar", text)):
        words.update(marked("Cm", re.search(
            r"\nA\n\.Ar family\n(.*?)\n\.Ss", MANUAL, re.S)[1]))
    return words


def test_the_manual_has_every_command_and_argument():
    for command, arguments in table().items():
        assert arguments <= documented(entry_for(command)[1]), command


def test_the_table_has_every_word_of_the_manual():
    known = {head: set() for head, _ in entries()}
    for command, arguments in table().items():
        known[entry_for(command)[0]].update(keywords(command), arguments)
    for head, text in entries():
        assert set(marked("Cm", text)) <= known[head], head


def test_the_manual_has_the_options():
    usage = subprocess.run([BGPCTL, "-@"], capture_output=True, text=True)
    letters = "".join(re.findall(r"\[-(\w+)", usage.stderr))
    assert sorted(letters) == sorted(re.findall(r"^\.It Fl (\w)", MANUAL,
                                                re.M))
    assert letters == "".join(re.findall(r"^\.Op Fl (\w+)", MANUAL, re.M))
