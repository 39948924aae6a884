"""Files and flags that a released bgpd took still mean the same."""

import re

import pytest

from meta import test_config_manual
from kit.released import flags_of, run
from kit.router import BGPD, SOURCE
from config.test_config import HEAD, write

FILES = ("etc/bgpd.conf", "etc/bgpd.yaml", "etc/examples/*.conf",
         "etc/examples/*.yaml", "regress/unit/config/*.conf",
         "regress/unit/yaml/*.conf", "regress/unit/yaml/*.yaml")

# Each place where a file chooses a name, with the uses of that name.
NAMES = {
    "macro": "{word} = {n}\ndeny from any AS ${word}",
    "prefix-set": "prefix-set {word} {{ 10.0.0.0/8 }}\n"
                  "deny from any prefix-set {word}\n"
                  "network prefix-set {word}",
    "as-set": "as-set {word} {{ {n} }}\ndeny from any AS as-set {word}",
    "origin-set": "origin-set {word} {{ 10.0.0.0/8 source-as {n} }}\n"
                  "deny from any origin-set {word}",
    "group": "group {word} {{ neighbor 2001:db8::{n} {{ remote-as 1 }} }}\n"
             "allow from group {word}",
    "rib": "rde rib {word}\nallow rib {word} from any\n"
           "neighbor 2001:db8::{n} {{\nremote-as 1\nrib {word}\n}}",
    "descr": "neighbor 2001:db8::{n} {{\nremote-as 1\ndescr {word}\n}}",
}


def printed(program, path, *flags):
    """The canonical form of a file that must load."""
    __tracebackhide__ = True
    done = run(program, "-nv", *flags, "-f", path)
    assert done.returncode == 0, f"{program} refuses {path}:\n{done.stderr}"
    return done.stdout


def loads(program, path):
    return run(program, "-nf", path).returncode == 0


def assert_same_meaning(release, path, folder):
    """Each version reads what the other prints as it reads the file itself."""
    __tracebackhide__ = True
    old = release.build / "bgpd"
    then, now = printed(old, path), printed(BGPD, path)
    as_yaml = printed(old, path, "-o", "yaml")
    assert printed(BGPD, write(folder / "then.conf", then)) == now, path
    assert printed(BGPD, write(folder / "then.yaml", as_yaml)) == now, path
    assert printed(old, write(folder / "now.conf", now)) == then, path


def test_its_files_load_and_mean_the_same(release, tmp_path):
    sound = [path for pattern in FILES for path in release.source.glob(pattern)
             if loads(release.build / "bgpd", path)]
    assert len(sound) >= 16
    for path in sound:
        assert_same_meaning(release, path, tmp_path)


def test_the_examples_of_its_manual_mean_the_same(release, tmp_path):
    manual = (release.source / "man/bgpd.conf.5").read_text()
    for path in test_config_manual.example_files(manual, tmp_path):
        assert_same_meaning(release, path, tmp_path)


def test_the_defaults_of_its_manual_hold(release, tmp_path, monkeypatch):
    """The canonical form omits a default, so it would not show a change."""
    monkeypatch.setattr(test_config_manual, "MANUAL",
                        (release.source / "man/bgpd.conf.5").read_text())
    test_config_manual.test_the_defaults_are_as_stated(tmp_path)


def todays_keywords():
    """Every word of every string in the parser that may be a keyword."""
    text = "".join(path.read_text()
                   for path in SOURCE.glob("bgpd/config/**/*.c"))
    phrases = re.findall(r'"([A-Za-z][\w-]*(?: [\w-]+){0,3})"', text)
    return sorted({word for phrase in phrases for word in phrase.split()})


@pytest.mark.parametrize("place", NAMES)
def test_todays_keywords_are_still_names(release, tmp_path, place):
    """The release decides which words were free to be such a name."""
    def file_with(words):
        return write(tmp_path / "names.conf", HEAD + "".join(
            NAMES[place].format(word=word, n=n) + "\n"
            for n, word in enumerate(words, 1)))

    def batches(program, words):
        """Splits the words into lists that load, and drops the others."""
        if loads(program, file_with(words)):
            return [words]
        if len(words) == 1:
            return []
        half = len(words) // 2
        return batches(program, words[:half]) + batches(program, words[half:])

    old = release.build / "bgpd"
    words = [word for word in todays_keywords()
             if place != "macro" or "-" not in word]
    free = sum(batches(old, words), [])
    assert len(free) > 200
    for batch in batches(old, free):
        refused = set(batch) - set(sum(batches(BGPD, batch), []))
        assert not refused, f"these can no longer name a {place}"
        assert_same_meaning(release, file_with(batch), tmp_path)


def test_the_flags_of_bgpd(release, tmp_path):
    """Every lab test starts the daemon with -d."""
    sound = write(tmp_path / "sound", HEAD + "holdtime $time\n")
    faulty = write(tmp_path / "faulty", HEAD + "holdtime 1\n")
    load = f"-D time=30 -f {sound}"
    lines = ["-V", f"-n {load}", f"-dn {load}", f"-nv {load}",
             f"-n -o conf {load}", f"-n -o yaml {load}", f"-o yaml {load}",
             f"-n -o xml {load}", f"-nf {sound}", f"-nf {faulty}",
             f"-nf {tmp_path}/absent", "-n -D time", "-n word", "-@"]
    old = release.build / "bgpd"
    assert set(flags_of(old)) <= set("".join(
        re.findall(r"(?:^| )-(\w+)", " ".join(lines))))

    def outcome(program, line):
        done = run(program, *line.split())
        return (done.returncode, done.stdout.startswith("bgpd "),
                re.findall(r"holdtime:? 30|configuration OK",
                           done.stdout + done.stderr))
    for line in lines:
        assert outcome(BGPD, line) == outcome(old, line), line
