"""YAML as another library writes and reads it, and mixed with bgpd.conf."""

import json
import subprocess

import pytest
import yaml

from kit.router import BGPD, SOURCE

SAMPLES = SOURCE / "regress/unit"


def convert(path, form="conf", *flags):
    done = subprocess.run([BGPD, "-n", "-o", form, "-f", path, *flags],
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", [
    "yaml/natural.conf", "config/options.conf", "config/services.conf"])
def test_sorted_keys_mean_the_same(tmp_path, name):
    """Ansible's to_nice_yaml is PyYAML with sorted keys."""
    data = yaml.safe_load(convert(SAMPLES / name, "yaml"))
    expected = sorted(convert(SAMPLES / name).splitlines())
    path = tmp_path / "bgpd.yaml"
    for text in (yaml.safe_dump(data, indent=4, width=40), json.dumps(data),
                 yaml.safe_dump(data, default_flow_style=True)):
        path.write_text(text)
        assert sorted(convert(path).splitlines()) == expected


def test_each_form_includes_the_other(tmp_path):
    (tmp_path / "top.yaml").write_text(
        "rules: [allow to any, include: rules.conf, deny to ibgp]\n"
        "include: group.conf\nas: $me\nrouter-id: 192.0.2.1\n"
        "macros: {me: 1, peer: 2}\n")
    (tmp_path / "rules.conf").write_text("deny to AS $peer\n")
    (tmp_path / "group.conf").write_text("group g {\ninclude in.yml\n}\n")
    (tmp_path / "in.yml").write_text("remote-as: $peer\nneighbors: ['::2']")
    (tmp_path / "flat.conf").write_text(
        "AS 7\nrouter-id 192.0.2.1\ngroup g { neighbor ::2 { remote-as 2 } }\n"
        "allow to any\ndeny to AS 2\ndeny to ibgp\n")
    assert (convert(tmp_path / "top.yaml", "conf", "-Dme=7")
            == convert(tmp_path / "flat.conf"))
