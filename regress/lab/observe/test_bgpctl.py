"""Every bgpctl command, in text, JSON and YAML, against the real daemon."""

import json
import re
import signal
import subprocess

import pytest
import yaml

from kit import holds, wait_equal, wait_for, wire
from kit.router import BGPCTL, neighbor

OWN, BOTH, INNER, SIX = ("192.0.2.0/24", "198.51.100.0/24",
                         "198.51.100.128/25", "2001:db8:aa::/48")
FORMATS = {"-j": json.loads, "-y": yaml.safe_load}


@pytest.fixture
def net(lab):
    """Our router with a network, two neighbors, and a few routes."""
    center, one, two = lab.hosts(3)
    common = ["passive", "announce IPv4 unicast", "announce IPv6 unicast"]
    router = lab.router(center, "\n".join([
        f"AS 65000\nrouter-id {center.ip4}\nnetwork {OWN}",
        'group "upstream" {',
        neighbor(one.ip4, 65001, *common, 'descr "no"', "max-prefix 100"),
        "}",
        neighbor(two.ip4, 4200000000, *common),
        neighbor("203.0.113.0/24", 65003),
        "allow from any\nallow to any",
        "deny from any prefix 10.0.0.0/8\n"]))
    a = lab.speaker(one, 65001).establish(center.ip4)
    b = lab.speaker(two, 4200000000).establish(center.ip4)
    a.announce("10.0.0.0/8")
    a.announce(BOTH, med=5, communities=["65001:7"],
               large_communities=["1:2:3"],
               ext_communities=["0002fde800000001"], atomic_aggregate=True,
               aggregator=(65001, "192.0.2.9"),
               extra=wire.attribute(200, b"\xbe\xef", 0xc0))
    b.announce(BOTH, INNER, SIX, path=[4200000000, 64500, 64501])
    wait_equal(lambda: [p["valid"] for p in router.rib()], [True] * 5)
    wait_equal(lambda: set(router.host.gateways()), {BOTH, INNER, SIX})
    a.wait_prefixes(OWN, INNER, SIX)
    return router, a, b


def lines(router, command, *words):
    """The text of a command, with runs of spaces made one."""
    text = router.bgpctl(command, *words).stdout
    return [" ".join(line.split()) for line in text.splitlines()]


def timeless(value):
    if isinstance(value, list):
        return [timeless(item) for item in value]
    if isinstance(value, dict):
        return {key: timeless(item) for key, item in value.items()
                if not re.match("last_|due", key)}
    return value


def test_yaml_says_what_json_says(net):
    router, _, _ = net
    for command, key in (
            ("show", "neighbors"), ("show summary terse", "neighbors"),
            ("show neighbor no timers", "neighbors"), ("show rib", "rib"),
            ("show rib detail", "rib"), ("show rib memory", "memory"),
            ("show fib", "fib"), ("show nexthop", "nexthops"),
            ("show interfaces", "interfaces"), ("network show", "fib")):
        def agree():
            one, other = (
                timeless(read(router.bgpctl(f"{flag} {command}").stdout))
                for flag, read in FORMATS.items())
            assert list(one)[0] == key and one[key], command
            return one == other
        wait_for(agree, f"the two forms of {command} to agree")


def test_every_command_gives_a_document(net):
    router, _, _ = net
    samples = {"<address[/len]>": OWN, "<prefix>": "172.16.0.0/12",
               "<neighbor>": "no", "<rtable>": "0", "<seconds>": "600",
               "<text>": OWN}
    for row in router.ctl("help")["help"]:
        words = [samples.get(word, word) for word in row["words"].split()]
        if words[0] not in ("monitor", "stop"):
            done = router.bgpctl("-j", *words, check=False)
            failed = json.loads(done.stdout).get("status") == "FAILED"
            assert done.returncode == failed, words


@pytest.mark.parametrize("flag", ["", *FORMATS])
def test_actions_report_their_outcome(net, flag):
    router, _, b = net
    for command in ("reload", "reload why", "fib decouple", "fib couple",
                    "log verbose", "log brief", "network add 172.16.0.0/12",
                    "network delete 172.16.0.0/12", "network bulk",
                    "network flush", "neighbor no refresh",
                    f"neighbor {b.address} clear",
                    "neighbor group upstream down", "neighbor no up"):
        output = router.bgpctl(f"{flag} {command}").stdout
        if flag:
            assert FORMATS[flag](output)["status"] == "OK", command
        else:
            assert output.startswith("request processed"), command


@pytest.mark.parametrize("flag", ["", *FORMATS])
def test_failures_are_documents_too(net, flag):
    router, _, _ = net
    router.configure(router.config + "nonsense\n")
    for command, message in (
            ("show neighbor nobody", "no such neighbor"),
            ("neighbor 192.0.2.77 up", "no such neighbor"),
            ("show rib neighbor nobody", "no such neighbor"),
            ("neighbor no destroy", "template"),
            ("reload", r"bgpd\.conf:\d+"),
            ("show ribs", "unknown argument"),
            (f"network add {SIX} nexthop 192.0.2.1", "another address family"),
            (f"-s {router.folder}/none show", "bgpd is not running")):
        done = router.bgpctl(f"{flag} {command}", check=False)
        assert done.returncode == 1, command
        assert re.search(message, done.stderr), command
        if flag:
            document = FORMATS[flag](done.stdout)
            assert document["status"] == "FAILED"
            assert re.search(message, document["error"])
        else:
            assert done.stdout == ""


def test_an_empty_answer_is_an_empty_list(net):
    router, _, _ = net
    for flag, read in FORMATS.items():
        assert read(router.bgpctl(f"{flag} s r as 1").stdout) == {"rib": []}


def test_a_socket_that_may_not_be_used(net):
    router, _, _ = net
    router.socket.chmod(0)
    done = router.host.run(
        "setpriv", "--inh-caps=-all", "--ambient-caps=-all",
        "--bounding-set=-all", BGPCTL, "-s", router.socket, "show",
        check=False)
    assert done.returncode == 1 and "lack the permission" in done.stderr


def test_summary(net):
    router, a, b = net
    wait_equal(lambda: router.neighbor(a)["stats"]["prefixes"],
               {"received": 2, "accepted": 1, "sent": 3})
    heading, *rows = lines(router, "s su")
    assert heading == "Neighbor AS MsgRcvd MsgSent OutQ Up/Down State/PrfRcvd"
    assert re.fullmatch(r"no 65001 \d+ \d+ 0 00:0\d:\d\d 2/100", rows[0])
    assert lines(router, "-n show summary terse") == [
        f"{a.address} 65001 Established",
        f"{b.address} 4200000000 Established", "203.0.113.0/24 65003 Template"]

    first = router.ctl("s")["neighbors"][0]
    assert [first[key] for key in (
        "remote_addr", "remote_as", "description", "group", "bgpid")] == [
            a.address, "65001", "no", "upstream", a.bgpid]


def test_neighbor(net):
    router, a, _ = net
    text = "\n".join(lines(router, "s nei group upstream"))
    for expected in (
            f"BGP neighbor is {a.address}, remote AS 65001, Passive\n",
            "Description: no\nMax-prefix: 100\n",
            "BGP state = Established, up for 00:",
            "holdtime 90s, keepalive interval 30s\n",
            "Negotiated capabilities:\n"
            "Multiprotocol extensions: IPv4 unicast, IPv6 unicast\n"
            "4-byte AS numbers\nRoute Refresh\n",
            "Opens 1 1\n", "Prefixes 3 2\n",
            f"Local host: {router.host.ip4}, Local port: 179\n"):
        assert expected in text
    assert text.count("BGP neighbor is") == 1

    timers = "\n".join(lines(router, "s nei no timers"))
    assert re.search(r"^HoldTimer due in 00:01:\d\d Interval: 90s$", timers,
                     re.M)
    assert "ConnectRetryTimer not running" in timers
    assert re.fullmatch(
        rf'1 1 0 0 \d+ 2 \d+ \d+ 0 0 2 100 \d+ 2 \d+ 0 {a.address} 65001 "no"',
        *lines(router, "s nei no terse"))


def test_rib_filters(net):
    router, a, b = net
    for selector, expected in {
            "": [OWN, BOTH, BOTH, INNER, SIX],
            "198.51.100.200": [INNER], "198.51.100.1": [BOTH, BOTH],
            f"{BOTH} best": [BOTH], f"selected all {BOTH}": [BOTH, INNER],
            f"{INNER} or-shorter best": [BOTH, INNER],
            "198.51.0.0/16": [], "inet6": [SIX], "empty-as": [OWN],
            "as 64500 inet": [BOTH, INNER], "peer-as 65001": [BOTH],
            "source-as 64500": [], "source-as 64501 inet6": [SIX],
            "transit-as 64501": [], "transit-as 64500 inet6": [SIX],
            "community 65001:*": [BOTH], "community 65001:8": [],
            "large-community 1:2:3": [BOTH],
            "ext-community rt 65000:1": [BOTH],
            "neighbor no": [BOTH], "neighbor group upstream": [BOTH],
            f"neighbor {b.address}": [BOTH, INNER, SIX],
            "in neighbor no": ["10.0.0.0/8", BOTH],
            "filtered": ["10.0.0.0/8"],
            f"neighbor {a.address} out": [OWN, INNER, SIX]}.items():
        assert [p["prefix"] for p in router.rib(selector)] == expected, \
            selector


def test_rib_text_and_detail(net):
    router, a, b = net
    assert lines(router, "show rib inet")[-5:] == [
        "flags ovs destination gateway lpref med aspath origin",
        f"AI*> N {OWN} 0.0.0.0 100 0 i",
        f"*> N {BOTH} {a.address} 100 5 65001 i",
        f"* N {BOTH} {b.address} 100 0 4200000000 64500 64501 i",
        f"*> N {INNER} {b.address} 100 0 4200000000 64500 64501 i"]

    best, other = router.rib(BOTH)
    assert "lost_at" not in best and "best" not in other
    assert [best[key] for key in (
        "aspath", "origin", "metric", "localpref", "weight", "ovs",
        "communities", "extended_communities", "large_communities")] == [
            "65001", "IGP", 5, 100, 0, "not-found", ["65001:7"],
            ["rt 65000:1"], ["1:2:3"]]
    detail = lines(router, f"show rib detail {BOTH}")
    assert {
        f"BGP routing table entry for {BOTH}",
        f"Nexthop {a.address} (via {a.address}) Neighbor no ({a.bgpid})",
        "Origin IGP, metric 5, localpref 100, weight 0, ovs not-found, "
        "external, valid, best",
        "Communities: 65001:7", "Ext. Communities: rt 65000:1",
        "Large Communities: 1:2:3", "Atomic Aggregate",
        "Aggregator: 65001 (192.0.2.9)", "Unknown Attribute #200: beef",
        f"Lost at: {other['lost_at']}"} <= set(detail)


def test_one_line_for_each_path(net):
    router, _, _ = net
    joined = router.bgpctl("show rib detail ssv").stdout
    assert [line.split(";")[0].split()[-1] for line in joined.splitlines()
            ] == [OWN, BOTH, BOTH, INNER, SIX]
    assert ";    Communities: 65001:7;" in joined


def test_paths_that_take_no_part(lab):
    router, a, b = lab.star(
        dict(asn=65001, settings="role provider\nreject as-set yes"),
        dict(asn=65002, settings="announce add-path recv yes",
             extra_capabilities=[wire.capability(69, b"\0\1\1\2")]),
        rules="allow from any\ndeny from any prefix 10.0.0.0/8\n")
    a.announce("10.0.0.0/8", OWN)
    a.announce(BOTH, path=[65001, {1, 2}])
    a.announce(INNER, extra=wire.attribute(35, b"\0\0\0\7", 0xc0))
    a.announce(SIX, path=[65001, 65000])
    for number in 7, 8:
        b.send(wire.update(b.attributes(med=number),
                           number.to_bytes(4, "big") + b"\x18\xc0\0\2"))

    def shown(selector, key="prefix"):
        return [path[key] for path in router.rib(selector)]

    wait_equal(lambda: shown("disqualified"), [BOTH, INNER, SIX])
    assert (shown("error"), shown("leaked")) == ([BOTH], [INNER])
    wait_equal(lambda: shown(f"neighbor {b.address} path-id 8", "metric"), [8])
    assert shown(OWN, "dmetric") == [5, 4, 2]


def test_memory(net):
    router, _, _ = net
    memory = router.ctl("show rib memory")["memory"]
    total = memory.pop("total")["size"]
    assert memory.pop("rib") == memory["prefixes"]
    assert memory.pop("prefix") == memory["paths"]
    assert memory.pop("rde_aspath") == memory["attribute_sets"]
    assert total == sum(kind["size"] for kind in memory.values()) > 0
    assert re.fullmatch(r"total \d+", lines(router, "show rib memory")[-1])


def test_kernel_views(net):
    router, a, _ = net

    def fib(selector):
        return [r["prefix"] for r in router.ctl(f"show fib {selector}")["fib"]]

    router.host.ip(f"route add 172.16.0.0/12 via {a.address}")
    wait_equal(lambda: fib("static"), ["172.16.0.0/12"])
    assert fib("bgp") == [BOTH, INNER, SIX]
    assert fib("inet6 bgp") == [SIX]
    assert fib("nexthop inet") == ["198.18.0.0/24"]
    assert "198.18.0.0/24" in fib("connected")
    assert fib("198.51.100.200") == [INNER]
    assert {f"*B 48 {BOTH} {a.address}", "*CN 0 198.18.0.0/24 link#eth0"} <= \
        set(lines(router, "show fib"))
    assert f"* {a.address} 198.18.0.0/24 0 connected eth0 (UP, active)" in \
        lines(router, "sh nex")
    assert "eth0 0 ok UP active" in lines(router, "show interfaces")

    router.bgpctl("fib decouple")
    wait_equal(router.host.gateways, {})
    router.bgpctl("fib couple")
    wait_equal(lambda: set(router.host.gateways()), {BOTH, INNER, SIX})


def test_neighbor_actions(net):
    router, a, b = net
    router.bgpctl("neighbor no refresh")
    wait_for(lambda: router.neighbor(a)["stats"]["message"]["sent"]
             ["route_refresh"], "a ROUTE-REFRESH")
    router.bgpctl(f"neighbor {b.address} clear", "-a dash")
    b.expect_notification(6, 4, b"\x07-a dash")
    router.bgpctl("neighbor group upstream down", "back at two")
    a.expect_notification(6, 2, b"\x0bback at two")
    assert 'Idle, marked down with shutdown reason "back at two"' in \
        router.bgpctl("show neighbor no").stdout
    router.bgpctl("neighbor no up")
    a.establish()
    router.wait_state(a)


def test_a_cloned_neighbor_is_destroyed(lab):
    center, host = lab.hosts(2)
    router = lab.router(center, f"AS 65000\nrouter-id {center.ip4}\n" +
                        neighbor("198.18.0.0/24", 65001))
    lab.speaker(host, 65001).establish(center.ip4)
    router.wait_state(host.ip4)
    router.bgpctl(f"neighbor {host.ip4} down")
    router.bgpctl(f"neighbor {host.ip4} destroy")
    wait_equal(lambda: list(router.states()), ["198.18.0.0/24"])


def test_networks(net):
    router, a, _ = net
    router.bgpctl("network add 172.16/12 med 9 prepend-self 2 origin egp "
                  "community 2:2 community 1:1 large-community 4:5:6 "
                  "ext-community rt 65000:1 localpref 7 weight 3")
    a.wait_route("172.16.0.0/12", path=[65000] * 3, med=9, origin=1,
                 communities=["1:1", "2:2"], large_communities=["4:5:6"],
                 ext_communities=["0002fde800000001"])
    path, = router.rib("172.16.0.0/12")
    assert (path["localpref"], path["weight"]) == (7, 3)

    done = router.bgpctl("network bulk", input="100.64.0.0/10\n1.2.3.4/33\n",
                         check=False)
    assert done.returncode == 1 and "line 2: 1.2.3.4/33" in done.stderr
    assert router.ctl("network bulk add med 1", input=(
        "# a note\r\n100.65.0.0/16 2001:db8:bb::/48\r\n\n100.66.0.0/16"
    ))["routes"] == 3
    router.bgpctl("network bulk delete", input="100.66.0.0/16\n")
    router.bgpctl("network delete 172.16.0.0/12")
    a.wait_prefixes(OWN, INNER, SIX, "100.65.0.0/16", "2001:db8:bb::/48")
    assert lines(router, "network show inet")[2:] == [
        "D 0 100.65.0.0/16 0.0.0.0", f"S 0 {OWN} 0.0.0.0"]

    router.bgpctl("network flush")
    a.wait_prefixes(OWN, INNER, SIX)


def test_outside_text_stays_text(lab):
    version = 'v"1\n\0\x1b[2J\u202e\u00e9\\'
    farewell = "bye\0\r\n\x9b".encode()
    router, a = lab.star(dict(asn=65001, extra_capabilities=[wire.capability(
        wire.CAP_SOFTWARE_VERSION,
        bytes([len(version.encode())]) + version.encode())]))

    def shown():
        text = router.bgpctl("show neighbor").stdout
        assert text.replace("\n", "").isprintable()
        return text, [read(router.bgpctl(f"{flag} show neighbor").stdout)
                      ["neighbors"][0] for flag, read in FORMATS.items()]

    text, records = shown()
    assert r'received: v"1\x0a\x00\x1b[2J\xe2\x80\xae' in text
    for record in records:
        assert record["software_version"] == {"received": version}

    a.send(wire.notification(6, 2, bytes([len(farewell)]) + farewell))
    wait_for(lambda: "last_shutdown_reason" in router.neighbor(a), "a reason")
    for record in shown()[1]:
        assert record["last_shutdown_reason"] == farewell.decode()


MANY = [f"100.{64 + i // 65536}.{i // 256 % 256}.{i % 256}/32"
        for i in range(100000)]


def stalled_reader(lab, *words):
    """A router with a large table, and a bgpctl that is stuck listing it."""
    router, a = lab.star(65001, config="fib-update no", settings="holdtime 3",
                         rules="allow from any\n")
    router.bgpctl("network bulk", input="\n".join(MANY))
    reader = router.host.spawn(
        BGPCTL, "-s", router.socket, *words, bufsize=0,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    return router, a, reader, reader.stdout.read(1)


def test_a_stalled_reader_holds_nobody_up(lab):
    router, a, reader, start = stalled_reader(lab, "-j", "show", "rib")
    holds(lambda: router.states() == {a.address: "Established"}, 4)
    a.announce("9.0.0.0/8")
    wait_for(lambda: router.rib("9.0.0.0/8"), "a new route")
    router.reload()
    assert reader.poll() is None

    rest, _ = reader.communicate()
    assert [p["prefix"] for p in json.loads(start + rest)["rib"]] == MANY
    assert reader.returncode == 0


def test_a_closed_pipe_is_quiet(lab):
    router, _, reader, _ = stalled_reader(lab, "show", "rib")
    reader.stdout.close()
    assert reader.wait() == -signal.SIGPIPE and reader.stderr.read() == b""
    assert len(router.rib(MANY[-1])) == 1


def test_the_daemon_goes_away_in_mid_answer(lab):
    router, _, reader, start = stalled_reader(lab, "-j", "show", "rib")
    router.stop()
    rest, errors = reader.communicate()
    document = json.loads(start + rest)
    assert 0 < len(document["rib"]) < len(MANY)
    assert (document["status"], reader.returncode) == ("FAILED", 1)
    assert b"closed the connection" in errors


def test_output_that_cannot_be_written_is_a_failure(net):
    router, _, _ = net
    with open("/dev/full", "w") as full:
        writer = router.host.spawn(BGPCTL, "-s", router.socket, "show",
                                   stdout=full, stderr=subprocess.PIPE)
    assert b"cannot write" in writer.communicate()[1]
    assert writer.returncode == 1


def test_sets_ribs_and_tables(lab):
    good, bad, other = "198.51.100.0/24", "203.0.113.0/24", "192.0.2.0/24"
    router, a, b = lab.star(65001, 65002, config=f"""
        rde rib side rtable 7
        as-set friends {{ 1 2 3 }}
        prefix-set both {{ {good} 2001:db8::/32 }}
        roa-set {{ {good} source-as 65001, {bad} source-as 1 }}
    """, rules=f"""
        allow from any
        allow to any
        deny from any prefix {other}
        allow rib side from any ovs valid
    """)
    a.announce(good, bad, other)
    b.wait_prefixes(good, bad)

    def shown(selector):
        return {path["prefix"] for path in router.rib(selector)}

    assert shown("ovs valid") == shown("table side") == {good}
    assert shown("ovs invalid") == {bad}
    assert shown("table Adj-RIB-In ovs not-found") == {other}
    assert shown("table Loc-RIB") == {good, bad}
    assert shown(f"table Adj-RIB-Out neighbor {b.address}") == {good, bad}
    assert shown("table Adj-RIB-Out") == {good, bad}
    assert "no such RIB" in router.bgpctl("show rib table x",
                                          check=False).stderr

    sets = timeless(router.ctl("show sets")["sets"])
    assert dict(name="friends", type="ASNUM", num_ASnum=3) in sets
    assert dict(name="both", type="PREFIX", num_IPv4=1, num_IPv6=1) in sets
    assert "ASNUM friends - - 3" in lines(router, "show sets")

    wait_equal(lambda: set(router.host.routes(table="7")), {good})
    assert [r["prefix"] for r in router.ctl("show fib table 7")["fib"]] == [
        good]
    router.bgpctl("fib table 7 decouple")
    wait_equal(lambda: router.host.routes(table="7"), {})
    assert router.ctl("show tables")["fibtables"] == [
        dict(rtableid=0, description="Loc-RIB", coupled=True,
             admin_change=False),
        dict(rtableid=7, description="side", coupled=False, admin_change=True)]
    assert "7 side decoupled" in lines(router, "show tables")
    router.bgpctl("fib table 7 couple")
    wait_equal(lambda: set(router.host.routes(table="7")), {good})
    assert router.bgpctl("fib table 8 couple", check=False).returncode == 1
