"""A setting works, or `bgpd -n` says by name that it has no effect."""

import re
import struct

import pytest

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.router import SOURCE
from config.test_config import GENERATED, HEAD, check, errors, write
from observe.test_dump import many, prefixes

P, Q = "198.51.100.0/24", "203.0.113.0/24"

EXTERNAL, INTERNAL = "remote-as 1", "remote-as 64496"
NO_CAPABILITIES = f"{EXTERNAL}\nannounce capabilities no"
NO_RESTART = f"{EXTERNAL}\nannounce restart no"
PASSIVE = f"{EXTERNAL}\npassive"
SENT_NOTHING = f"{EXTERNAL}\nexport none"
SENT_DEFAULT = f"{EXTERNAL}\nexport default-route"
ONLY_VPN = f"{EXTERNAL}\nannounce IPv4 none\nannounce IPv4 vpn"
TEMPLATE = "template"

# A statement, the name in its warning, and a neighbor that it does nothing to.
INEFFECTIVE = [
    ("local-address 192.0.2.1", "local-address", TEMPLATE),
    ("local-address 192.0.2.1", "local-address", PASSIVE),
    ("port 1179", "port", PASSIVE),
    ("port 1179", "port", TEMPLATE),
    ("connect-retry 5", "connect-retry", PASSIVE),
    ("connect-retry 5", "connect-retry", TEMPLATE),
    ("passive no", "passive no", TEMPLATE),
    ("announce IPv6 unicast", "announce IPv6", NO_CAPABILITIES),
    ("announce inet vpn", "announce inet vpn", NO_CAPABILITIES),
    ("announce EVPN", "announce EVPN", NO_CAPABILITIES),
    *((f"announce {name} yes", f"announce {name}", NO_CAPABILITIES)
      for name in ("as-4byte", "refresh", "extended", "extended message",
                   "extended nexthop", "enhanced refresh", "add-path recv",
                   "restart", "graceful notification", "software-version")),
    ("announce add-path send all", "announce add-path send", NO_CAPABILITIES),
    ("announce policy peer", "announce policy", NO_CAPABILITIES),
    ("restart-time 30", "restart-time", NO_CAPABILITIES),
    ("restart-time 30", "restart-time", NO_RESTART),
    ("staletime 30", "staletime", NO_CAPABILITIES),
    ("staletime 30", "staletime", NO_RESTART),
    ("announce extended nexthop yes", "announce extended nexthop",
     f"{EXTERNAL}\nannounce IPv4 none\nannounce IPv6 unicast"),
    ("enforce neighbor-as yes", "enforce neighbor-as", INTERNAL),
    ("as-override yes", "as-override", INTERNAL),
    ("transparent-nexthop", "transparent-nexthop", INTERNAL),
    ("validate flowspec no", "validate flowspec", EXTERNAL),
    ("damping", "damping", ONLY_VPN),
    ("export default-route", "export", ONLY_VPN),
    ("max-prefix 5 out", "max-prefix out", SENT_NOTHING),
    ("transparent-as yes", "transparent-as", SENT_NOTHING),
    ("advertisement-interval 5", "advertisement-interval", SENT_NOTHING),
    ("origination-interval 5", "origination-interval", SENT_NOTHING),
    ("diagnostic send all", "diagnostic send", SENT_NOTHING),
    ("diagnostic propagate yes", "diagnostic propagate", SENT_NOTHING),
    ("rib spare", "rib", SENT_NOTHING),
    ("rib spare", "rib", SENT_DEFAULT),
    ("rde evaluate all", "rde evaluate", SENT_DEFAULT),
    ("rde evaluate all", "rde evaluate",
     f"{EXTERNAL}\nannounce add-path send all enforce"),
]

# In the neighbor's own block these are errors.
INEFFECTIVE_IF_INHERITED = [
    ("role peer", "role", INTERNAL),
    ("damping", "damping", INTERNAL),
    ("announce policy yes", "announce policy", EXTERNAL),
    ("announce graceful notification yes", "announce graceful notification",
     NO_RESTART),
]

# Every statement above has an effect on this one.
CAPABLE = """neighbor 192.0.2.9 {
    remote-as 9
    announce IPv6 flowspec
    %s
}"""


def warnings(tmp_path, text):
    """(message, the line that it quotes) for a file that must load."""
    result = check(write(tmp_path / "conf", HEAD + "rde rib spare\n" +
                         ALLOW_ALL + text + "\n"))
    assert result.returncode == 0, result.stderr
    return re.findall(r"warning: (.*)\n +(.*)", result.stderr)


@pytest.mark.parametrize("row", INEFFECTIVE + INEFFECTIVE_IF_INHERITED,
                         ids=lambda row: row[0])
def test_an_option_without_effect_is_named(tmp_path, row):
    statement, name, settings = row
    head = f"neighbor 192.0.2.2 {{\n{settings}"
    if settings == TEMPLATE:
        head = f"neighbor 198.51.100.0/24 {{\n{EXTERNAL}"
    files = [f"{statement}\n{head}\n}}",
             f"group g {{\n{head}\n}}\n{statement}\n}}"]
    if row in INEFFECTIVE:
        files.append(f"{head}\n{statement}\n}}")
    for text in files:
        (message, line), = warnings(tmp_path, text)
        assert message.startswith(f'"{name}" has no effect ')
        assert line == statement

    capable = CAPABLE % ("role peer" * (name == "announce policy"))
    assert warnings(tmp_path, f"{files[0]}\n{capable}") == []


@pytest.mark.parametrize("text, words", [
    ("neighbor ::2 { announce capabilities no }", "exchanges no routes"),
    ("neighbor ::2 { max-prefix 0 restart 5 }", '"restart" has no effect'),
    ("neighbor ::2 { announce IPv4 none enforce }", '"enforce" has no effect'),
    ("neighbor ::2 { announce EVPN no enforce }", '"enforce" has no effect'),
    ("route-collector yes\nneighbor ::2 { announce all }",
     '"announce" has no effect on a route collector'),
    ("neighbor 192.0.2.2 {\nannounce IPv6 unicast\n"
     "local-address fe80::1%eth0\n}", '"local-address" has no effect'),
    ("vpn v on vrf1 {\nrd 1:1\nexport-target rt 1:1\n}",
     '"export-target" has no effect'),
])
def test_other_statements_without_effect(tmp_path, text, words):
    (message, _), = warnings(tmp_path, f"{EXTERNAL}\n{text}")
    assert words in message


@pytest.mark.parametrize("settings", [
    f"{NO_CAPABILITIES}\nannounce refresh no\nannounce IPv4 unicast",
    f"{NO_RESTART}\nannounce enhanced refresh yes\nstaletime 5",
    f"{INTERNAL}\nenforce neighbor-as no\nmultihop 2\ntransparent-as yes",
    f"{SENT_NOTHING}\nmax-prefix 5",
    f"{PASSIVE}\nlocal-address 192.0.2.1\nport 1179\nipsec esp ike",
])
def test_what_works_draws_no_warning(tmp_path, settings):
    assert warnings(tmp_path, f"neighbor 192.0.2.2 {{\n{settings}\n}}") == []


def assert_quiet(tmp_path, files):
    assert files
    write(tmp_path / "generated", GENERATED)
    for path in files:
        result = check(write(tmp_path / path.name, re.sub(
            r'(?m)^include "/.*"', 'include "generated"', path.read_text())))
        assert result.returncode == 0, result.stderr
        # OpenBSD's example has "community delete local-as:*" in AS 4200000001.
        assert not re.search("has no effect(?!.*four-octet AS does not fit)",
                             result.stderr), result.stderr


def test_the_examples_are_quiet(tmp_path):
    assert_quiet(tmp_path, [path for path in SOURCE.glob("etc/examples/*.conf")
                            if path.name != "swanctl.conf"])


def test_real_files_are_quiet(tmp_path, data):
    assert_quiet(tmp_path, list(data.glob("conf/*.conf")))


def bits(rate):
    return struct.unpack("!I", struct.pack("!f", rate))[0]


@pytest.mark.parametrize("subtype, unit", [("flow-rate", "byte"),
                                           ("flow-pps", "packet")])
@pytest.mark.parametrize("statement", [
    "flowspec inet to 192.0.2.7/32 set", "match to any set", "set"])
def test_a_rate_that_is_no_float_is_named(tmp_path, statement, subtype, unit):
    wrong = {1000000: f"less than one {unit}", bits(0.5): "less than one",
             bits(-1): "negative", bits(float("nan")): "not a finite"}
    found = warnings(tmp_path, "".join(
        f"{statement} ext-community {subtype} 7:{number}\n".replace(
            "192.0.2.7", f"192.0.2.{i}")
        for i, number in enumerate([0, bits(1), bits(1e6), *wrong])))
    assert len(found) == len(wrong)
    for (message, _), (number, words) in zip(found, wrong.items()):
        assert words in message
        assert message.endswith(f'write "{subtype} 7:{bits(number)}"')


@pytest.mark.parametrize("name, text, flags", [
    ("conf", '$peer="192.0.2.2"\nneighbor $peer', []),
    ("conf", 'group g {\n\t$peer \t= 192.0.2.2\n\tneighbor $peer\n}', []),
    ("conf", "", ["-D", "$peer=192.0.2.2"]),
    ("conf.yaml", "macros: {$peer: 192.0.2.2}", []),
])
def test_a_dollar_in_a_definition_is_named(tmp_path, name, text, flags):
    head = "AS: 64496\n" if name.endswith("yaml") else f"{HEAD}{EXTERNAL}\n"
    result = check(write(tmp_path / name, f"{head}{text}\n"), *flags)
    error, = errors(result)
    assert result.returncode == 1
    assert 'defined without the "$"' in error and "peer" in error


def test_a_dollar_in_a_second_definition_still_loads(tmp_path):
    (message, _), = warnings(tmp_path, "time = 30\n$time = 60")
    assert 'defined without the "$"' in message


def test_staletime_caps_the_neighbors_restart_time(lab):
    router, a, b = lab.star(dict(
        asn=1, settings="staletime 1",
        extra_capabilities=[wire.restart(seconds=4000)]), 2)
    a.announce(P)
    b.wait_prefixes(P)
    a.close()
    router.wait_log("its routes are kept for 1 seconds")
    b.wait_prefixes()


def test_a_lower_max_prefix_out_is_foreseen_and_enforced(lab):
    router, a, b = lab.star(1, dict(asn=2, settings="max-prefix 9 out"))
    a.announce(P, Q)
    b.wait_prefixes(P, Q)
    router.configure(router.config.replace("9 out", "1 out"))
    assert "more than the max-prefix of 1" in router.bgpctl(
        "reload dry-run").stdout
    router.reload()
    b.expect_notification(6, 1)


def test_a_lower_max_prefix_out_that_new_rules_meet_resets_nothing(lab):
    router, a, b = lab.star(1, dict(asn=2, settings="max-prefix 99999 out"),
                            config="fib-update no")
    a.announce(P, *many(30000))
    b.wait_prefixes(P, *many(30000))
    router.configure(router.config.replace("99999 out", "1 out") +
                     "deny to any prefix 10/8 or-longer\n")
    assert "max-prefix" not in router.bgpctl("reload dry-run").stdout
    router.reload()
    wait_for(lambda: b.closed or list(b.routes) == [P], "the withdrawals")
    assert not b.closed


def test_a_restart_time_that_a_reload_adds_lifts_the_bar(lab):
    router, a = lab.star(dict(asn=1, settings="max-prefix 1"))
    a.announce(P, Q)
    a.expect_notification(6, 1)
    router.reload(router.config.replace("prefix 1", "prefix 1 restart 1"))
    a.establish()
    router.wait_state(a)


def test_a_templates_options_reach_its_neighbors_at_a_reload(lab):
    ours, theirs = lab.hosts(2)
    spare, _ = lab.link(ours, lab.host())
    journal = lab.folder / "journal"

    def config(*settings):
        return "\n".join(["AS 65000", ALLOW_ALL, "neighbor 198.18.0.0/24 {",
                          *settings, "}"])
    router = lab.router(ours, config())
    a = lab.speaker(theirs, 1, remote=ours.ip4)
    a.establish()
    router.wait_state(a)

    router.reload(config("port 1179", "descr guest", "log updates",
                         f'dump updates in "{journal}"',
                         f"depend on {spare.name}"))
    assert router.neighbor(a)["state"] == "Established"
    assert router.neighbor(a)["description"] == "guest"
    a.announce(P)
    router.wait_log(f"(?s)received .*{P}")
    wait_equal(lambda: journal.exists() and prefixes(journal), [P])
    spare.down()
    a.expect_notification(6, 2)
    spare.up()
    a.establish()
    router.wait_state(a)
    router.reload(config("down"))
    a.expect_notification(6, 2)
