"""What programs read from a released bgpd and bgpctl is still there."""

import json
import re
import subprocess
import time

from kit import diagnostic, wait_equal, wait_for, wire
from kit.peers import StayRtr
from kit.released import SAMPLE_VALUES, command_lines, flags_of, with_values
from kit.router import BUILD, neighbor, without_leak_check
from routing.test_add_path import RECEIVES, SENDS
from routing.test_damping import flap
from routing.test_families import announce
from routing.test_flows import FLOWS, flow_to
from observe.test_metrics import LISTEN, fetch
from policy.test_rpki import export

P, V6 = "198.51.100.0/24", "2001:db8:a00::/48"
DENIED, FLAPPING, INVALID, LOOPED, STALE, LEAKED, WITH_SET, REFLECTED, ECMP = (
    f"10.{n}.0.0/16" for n in range(1, 10))
AGGREGATE = "10.0.0.0/8"
# Wrong results of a release: it said that an aggregate's discard route was
# "still waiting to be removed".
CORRECTED = {f"explain {AGGREGATE} to plain: .kernel.reason: str"}
ORIGINATOR_ID, CLUSTER_LIST, ONLY_TO_CUSTOMER = 9, 10, 35
VPN = (1, 128)
COMMUNITIES = dict(communities=["1:2"], large_communities=["1:2:3"],
                   ext_communities=["0002fde800000001"])

CONFIG = LISTEN + """
    rde multipath 2
    aggregate 10.0.0.0/8
    rde rib spare rtable 100
    prefix-set few { 10.0.0.0/8 or-longer }
    as-set some { 1 2 }
    origin-set known { 10.0.0.0/8 source-as 1 }
    network 192.0.2.0/24
    network 2001:db8:b00::/48
    flowspec inet to 192.0.2.0/24 proto tcp set ext-community flow-rate 0:0
    flowspec inet6 to 2001:db8:b00::/48
    group idle {
        remote-as 65009
        neighbor 198.19.0.1 { down "away" }
        neighbor 198.19.0.2 { passive }
        neighbor 198.19.0.3 { multihop 2 }
        neighbor 198.19.0.4 { graceful-shutdown }
    }
"""
RULES = f"""
    allow from any
    allow to any
    allow rib spare from any
    deny from any prefix {DENIED}
    match from any prefix {P} set {{ localpref 200 weight 5 }}
"""

NAMES = {"<neighbor>": "rich", "<group>": "idle", "<rib>": "spare",
         "<rtable>": "100"}

# These commands change the daemon or do not end, so their order matters.
ORDERED = re.compile(r"confirm|damping|fib|log|monitor|neighbor|reload|stop|"
                     r"network (add|bulk|delete|flush|mrt)")

FAILURES = ["", "nonsense", "show ne", "show rib as", "show rib 10.0.0.0/33",
            "show neighbor nobody", "show rib table nowhere",
            "show rib neighbor nobody", "show mrt file /absent",
            "network mrt file /absent", "network add nonsense",
            "neighbor nobody down", "fib table 7 couple", "confirm",
            "explain 203.0.113.0/24", f"explain {P} to nobody"]


def shape(value, path=""):
    """Each place in a JSON value, with its type. A list's items are merged."""
    kind = "number" if type(value) in (int, float) else type(value).__name__
    found = {f"{path or '.'}: {kind}"}
    if isinstance(value, dict):
        for key, item in value.items():
            found |= shape(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            found |= shape(item, f"{path}[]")
    return found


def metric_shape(text):
    """Each metric's type, and each series' name with each label's name."""
    found = set(re.findall(r"(?m)^# TYPE .*", text))
    for name, labels in re.findall(r"(?m)^(\w+)(?:{(.*)})? ", text):
        found.add(name)
        found.update(f"{name}{{{label}}}" for label
                     in re.findall(r'(\w+)="(?:[^"\\]|\\.)*"', labels))
    return found


class Scenario:
    """A daemon with something to show for every command.

    `facts` has what it showed: {command: its exit status and JSON shape}.
    """

    def __init__(self, lab, build):
        self.lab, self.facts = lab, {}
        self.router, self.rich, self.plain, self.restarting, self.ended = (
            lab.star(
                dict(asn=65001, others=[FLOWS, VPN], extra_capabilities=[
                    wire.restart(restarted=True, notification=True),
                    wire.multiprotocol((3, 1)),
                    wire.capability(9, b"\3"),  # the role of a customer
                    wire.capability(wire.CAP_SOFTWARE_VERSION, b"\3one"),
                ], settings="""
                    descr rich
                    role provider
                    announce graceful notification yes
                    announce IPv4 flowspec
                    announce IPv4 vpn
                    announce software-version yes
                    max-prefix 100 restart 5
                    max-prefix 100 out
                    damping suppress 1500"""),
                dict(asn=65000, family=6, families=(4,), numbered=True,
                     extra_capabilities=RECEIVES, settings="""
                    descr plain
                    route-reflector
                    announce add-path send all"""),
                dict(asn=65003, extra_capabilities=[*SENDS, wire.restart()],
                     settings="announce add-path recv yes"),
                65004, config=CONFIG, rules=RULES, build=build))
        self.dump = self.router.folder / "table.mrt"
        self.log = self.router.folder / "messages.mrt"
        self.add_cache_and_template()
        self.add_routes()
        self.end_sessions()
        self.router.reload(self.router.config
                           + f'dump table-v2 "{self.dump}"\n')
        wait_for(self.dump.exists, "the table dump")

    def add_cache_and_template(self):
        router = self.router
        self.lab.daemon(StayRtr, self.plain.host, export(
            (P, 24, 1), (INVALID, 16, 7), (V6, 48, 1),
            aspas={1: [65001]})).start()
        subnet = router.host.ip4.rsplit(".", 1)[0]
        router.reload(
            f"{router.config}\nrtr {self.plain.host.ip4} {{ descr cache }}\n"
            f'dump all in "{self.log}"\n' + neighbor(f"{subnet}.0/24", 65005))
        host = self.lab.lans[-1].attach(self.lab.host()).host
        self.dynamic = self.lab.speaker(host, 65005, remote=router.host.ip4)
        self.dynamic.establish()
        router.wait_state(self.dynamic)
        router.host.ip(f"route add 172.16.0.0/16 via {host.ip4} proto static")

    def add_routes(self):
        router, rich = self.router, self.rich
        stamp = diagnostic.attribute(diagnostic.element(
            rich.asn, rich.bgpid, diagnostic.timestamp(time.time() - 1)))
        rich.announce(P, V6, DENIED, INVALID, path=[65001, 1], med=5,
                      atomic_aggregate=True, aggregator=(1, "192.0.2.9"),
                      extra=stamp + wire.attribute(200, b"x", 0xc0),
                      **COMMUNITIES)
        rich.announce(LOOPED, path=[65001, 65000])
        rich.announce(WITH_SET, path=[65001, {1, 2}])
        rich.announce(LEAKED, extra=wire.attribute(ONLY_TO_CUSTOMER,
                                                   wire.u32(7), 0xc0))
        self.plain.announce(REFLECTED, path=[9], localpref=100, extra=b"".join(
            wire.attribute(kind, wire.packed("192.0.2.7"), wire.OPTIONAL)
            for kind in (ORIGINATOR_ID, CLUSTER_LIST)))
        for speaker in rich, self.dynamic:
            speaker.announce(ECMP)
        announce(rich, FLOWS, flow_to(P), path=[65001, 1])
        announce(rich, VPN, bytes.fromhex("70 000101 0000fde800000001 0a0900"))
        flap(rich, 3, FLAPPING)
        rich.announce("203.0.113.0/24", origin=9)
        self.dynamic.announce(P, path=[65005, 2, 3])
        self.restarting.send(wire.update(self.restarting.attributes(),
                                         wire.u32(1) + wire.nlri(STALE)))
        wait_for(lambda: router.ctl("show malformed rich").get("malformed"),
                 "the malformed UPDATE")
        wait_for(lambda: router.rib("damped"), "a damped path")
        wait_for(lambda: len(router.rib(P)) == len(router.rib(ECMP)) == 2,
                 "both paths")
        wait_for(lambda: router.rib("ovs valid") and router.rib("avs valid"),
                 "the cache's data")
        for table in "main", 100:
            wait_for(lambda: {P, V6, STALE, REFLECTED} <= set(
                router.host.routes(table=table)), "the kernel's routes")

    def end_sessions(self):
        self.restarting.close()
        wait_for(lambda: self.router.rib("stale"), "a stale path")
        self.ended.send(wire.notification(6, 2, b"\3bye"))
        wait_for(lambda: self.router.neighbor(self.ended)["state"]
                 != "Established", "the end of a session")

    def ask(self, line, **options):
        """Runs a command as bgpctl's help spells it, and keeps the facts."""
        values = {**SAMPLE_VALUES, **NAMES, "<address>": self.rich.address,
                  "<file>": str(self.dump),
                  "<log>": str(self.log), "<text>": f"inet to {P}",
                  "<dynamic>": self.dynamic.address, "<seconds>": "600",
                  "<restarting>": self.restarting.address}
        words = with_values(line, values)
        if "mrt" in words and "file" not in words:
            words += "file", self.dump
        done = self.router.bgpctl("-j", *words, check=False,
                                  env=without_leak_check(), **options)
        self.facts.setdefault(line, set()).update(
            {f"exit status {done.returncode}"}, shape(json.loads(done.stdout)))

    def show(self, lines):
        for line in lines:
            if not ORDERED.match(line):
                self.ask(line)
        for line in (*FAILURES, "show mrt file <log>",
                     "show rib table spare detail", f"explain {P} to plain",
                     "show rib out neighbor plain", "show rib in detail",
                     "show rib neighbor <restarting> path-id 1",
                     *(f"explain {prefix} to plain" for prefix
                       in (V6, DENIED, FLAPPING, LOOPED, STALE, ECMP,
                           AGGREGATE))):
            self.ask(line)
        self.facts["metrics"] = metric_shape(
            self.router.bgpctl("show metrics").stdout)
        self.facts["metrics over HTTP"] = metric_shape(fetch(self.router)[2])

    def monitor(self, line, act, last):
        """Keeps the shape of the events from `act` to the one with `last`."""
        with self.router.host.spawn(
                self.router.build / "bgpctl", "-js", self.router.socket,
                *with_values(line, NAMES), text=True,
                stdout=subprocess.PIPE) as process:
            events = [process.stdout.readline()]
            act()
            while last not in events[-1]:
                events.append(process.stdout.readline())
                assert events[-1], "the monitor has ended"
            process.terminate()
        self.facts[line] = shape([json.loads(event) for event in events])

    def open_with_a_wrong_as(self):
        self.router.bgpctl("neighbor", self.ended.address, "up")
        self.ended.connect()
        self.ended.send_open(capabilities=[
            wire.capability(wire.CAP_AS4, wire.u32(7))])
        self.ended.expect_notification(2, 2)

    def change(self, lines):
        router, config = self.router, self.router.config
        router.configure(config.replace("remote-as 65005", "remote-as 65006")
                         .replace("descr rich", "descr rich\nholdtime 30")
                         .replace(f"prefix {DENIED}", f"prefix {INVALID}")
                         .replace("localpref 200", "med 9"))
        self.ask("reload dry-run")
        router.configure(config + "nonsense\n")
        self.ask("reload faulty")
        router.configure(config)
        for line in lines:
            if re.match(r"damping|fib|log|network|reload", line):
                self.ask(line, input="192.0.2.128/25\n")
            if line.startswith("reload confirm"):
                self.ask("confirm")
        self.monitor("monitor <neighbor>",
                     lambda: self.rich.announce("10.77.0.0/16"), "10.77.0.0")
        self.monitor("monitor", self.dynamic.close, '"state"')
        self.monitor("monitor group <group>",
                     lambda: self.ask("neighbor group idle down"), '"state"')
        self.ask("neighbor <dynamic> destroy")
        for line in sorted(lines, key=lambda line: "refresh" not in line):
            if line.startswith("neighbor"):
                self.ask(line)
        self.ask("show neighbor rich messages")
        self.open_with_a_wrong_as()
        self.ask("show summary failed")
        self.ask("stop graceful")
        assert router.wait_exit() == 0
        self.ask("-n show summary")  # with no daemon to answer


def test_json_keys_metrics_and_exit_codes_hold(lab, release):
    lines = command_lines(release.build)
    facts = []
    for build in release.build, BUILD:
        scenario = Scenario(lab, build)
        scenario.show(lines)
        scenario.change(lines)
        facts.append(scenario.facts)
    then, now = facts

    assert not set(lines) - set(then)
    assert len(set().union(*then.values())) > 500
    lost = [f"{line}: {fact}" for line in then
            for fact in sorted(then[line] - now[line])]
    assert set(lost) <= CORRECTED, "\n".join(lost)


def test_the_flags_of_bgpctl(lab, release):
    """Every call has -s. Each other flag has a mark in what it prints."""
    marks = {"-V": r"^bgpctl \d", "-j show summary": r'"description": "far"',
             "-y show summary": r"description: \"?far",
             "show summary": r"(?m)^far ", "-n show summary": r"(?m)^198\.18",
             "-c show su": r"(?m)^terse\t", "-c neighbor": r"(?m)^far\t"}
    assert set(flags_of(release.build / "bgpctl")) == {
        "s", *re.findall(r"-(\w)", " ".join(marks))}
    for build in release.build, BUILD:
        router, _ = lab.star(65001, settings="descr far", build=build)
        for line, mark in marks.items():
            assert re.search(mark, router.bgpctl(line).stdout), (build, line)
        assert router.bgpctl("-@", check=False).returncode == 1


def test_its_mrt_files_are_read_whole(lab, release):
    old, a, b = lab.star(4200000001, dict(asn=65002, as4=False),
                         config=f'dump all in "{lab.folder}/log"',
                         build=release.build)
    prefixes = {V6, *(f"10.{n >> 8}.{n & 255}.0/24" for n in range(2000))}
    a.announce(*prefixes, med=5, **COMMUNITIES)
    b.announce(P, path=[65002, 7])
    prefixes.add(P)
    wait_equal(lambda: set(old.best()), prefixes)
    formats = "table-v2", "table-mp", "table"
    old.reload(old.config + "".join(f'dump {name} "{lab.folder}/{name}"\n'
                                    for name in formats))
    wait_for(lambda: all((lab.folder / name).exists() for name in formats),
             "the dumps")
    assert old.stop() == 0

    new, = lab.star()
    for name in *formats, "log":
        then, now = (router.ctl("show mrt detail file", lab.folder / name)
                     for router in (old, new))
        assert "warning" not in now
        assert values(then) <= values(now), name
        assert prefixes <= set(re.findall(r"[\w.:]+/\d+", json.dumps(now)))
    for name in formats:
        answer = new.ctl("network mrt file", lab.folder / name)
        assert "warning" not in answer
        wait_equal(lambda: set(new.best()), prefixes)
        assert new.best()[P]["aspath"] == "65002 7"
        new.bgpctl("network flush")
        wait_equal(new.best, {})


def values(value, path=()):
    """Each place in a JSON value, with what is there, except for ages."""
    if isinstance(value, (dict, list)):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {found for key, item in items
                if not str(key).startswith("last_update")
                for found in values(item, (*path, key))}
    return {(path, value)}
