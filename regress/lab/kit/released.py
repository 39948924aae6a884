"""Released versions, which `make released` builds from git's history."""

import json
import os
import re
import subprocess
from pathlib import Path

from .router import SOURCE, assert_no_report, without_leak_check
from .wait import TIMEOUT

RELEASED = Path(os.environ.get("BGPD_RELEASED",
                               SOURCE / "build/released")).resolve()
COMMITS = re.findall(r"(?m)^[0-9a-f]+",
                     (SOURCE / "regress/releases").read_text())

# A sound word for each kind of value in bgpctl's help. The others take "1".
SAMPLE_VALUES = {
    "<address>": "198.18.0.2",
    "<address[/len]>": "198.51.100.0/24",
    "<as:value:value>": "1:2:3",
    "<as:value>": "1:2",
    "<gateway>": "198.18.0.9",
    "<prefix>": "192.0.2.0/25",
    "<subtype>": "rt",
    "<value>": "65000:1",
}


class Release:
    def __init__(self, commit):
        self.source = RELEASED / commit
        self.build = self.source / "build"

    def is_built(self):
        return (self.source / "built").exists()


def run(program, *words):
    """Runs a program that needs no daemon, and returns its outcome."""
    __tracebackhide__ = True
    done = subprocess.run(
        [program, *words], stdin=subprocess.DEVNULL, capture_output=True,
        text=True, errors="backslashreplace", timeout=TIMEOUT,
        env=without_leak_check())
    assert_no_report(done.stderr)
    return done


def flags_of(program):
    """The letters in its usage message."""
    return "".join(re.findall(r"\[-(\w+)", run(program, "-@").stderr))


def with_values(phrase, values=SAMPLE_VALUES):
    """The words of a phrase from bgpctl's help, with its values filled in."""
    return tuple(values.get(word, "1") if word.startswith("<") else word
                 for word in phrase.split())


def next_phrases(build, words):
    """What bgpctl's help offers after the words; None if it refuses them."""
    done = run(build / "bgpctl", "-j", *words, "?")
    if done.returncode != 0:
        return None
    return [choice["words"] for choice in json.loads(done.stdout)["help"]]


def command_lines(build):
    """Every command of bgpctl, alone and with each of its arguments."""
    lines = []
    for command in next_phrases(build, ()):
        lines.append(command)
        if command != "help":
            lines += [f"{command} {rest}"
                      for rest in next_phrases(build, with_values(command))
                      if rest != "<cr>"]
    return list(dict.fromkeys(lines))
