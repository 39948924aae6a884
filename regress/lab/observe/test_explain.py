"""`bgpctl explain`, and the trail that `show rib detail` shows."""

import json
import re
import struct

import yaml

from kit import ALLOW_ALL, wait_equal, wait_for, wire
from kit.router import neighbor

P = "192.0.2.0/24"
P6 = "2001:db8:a::/48"


def paths(router, prefix, count):
    """Waits for so many paths, and returns them by neighbor."""
    wait_equal(lambda: len(json.loads(router.bgpctl(
        f"-j explain {prefix}", check=False).stdout).get("paths", ())), count)
    return {path["neighbor"]: path
            for path in router.ctl(f"explain {prefix}")["paths"]}


def defeat(path):
    rival = path.get("lost_to", {})
    return (path.get("lost_at"), path.get("value"), rival.get("value"),
            rival.get("neighbor"))


def line_of(router, text):
    lines = router.config_file.read_text().splitlines()
    return 1 + next(i for i, line in enumerate(lines) if text in line)


def reflected(originator, clusters):
    return dict(extra=wire.attribute(wire.ORIGINATOR_ID, wire.u32(originator))
                + wire.attribute(wire.CLUSTER_LIST, b"\1\1\1\1" * clusters))


def test_each_step_has_both_values(lab):
    router, a, b, c, i, j = lab.star(
        1, 2, 1, 65000, 65000, config="network 10.99.0.0/16",
        rules=ALLOW_ALL + "match from any community 1:1 set weight 7\n")
    router.host.ip(f"route add 203.0.113.0/25 via {a.address} metric 20",
                   f"route add 203.0.113.128/25 via {b.address} metric 10")
    for n, (step, values, loser, lost, winner, won) in enumerate([
        ("weight", ("0", "7"), a, {}, b, dict(communities=["1:1"])),
        ("localpref", ("100", "101"), a, {}, i, dict(localpref=101)),
        ("AS path length", ("3", "1"), a, dict(path=[1, 5, 6]), b, {}),
        ("origin", ("incomplete", "EGP"), a, dict(origin=wire.INCOMPLETE),
         b, dict(origin=wire.EGP)),
        ("MED", ("9", "0"), a, dict(med=9), c, {}),
        ("eBGP over iBGP", ("iBGP", "eBGP"), i, dict(path=[1]), b, {}),
        ("IGP metric", ("20", "10"), a, dict(nexthop="203.0.113.1"),
         b, dict(nexthop="203.0.113.129")),
        ("router id", ("0.0.0.9", "0.0.0.8"), i, reflected(9, 1),
         j, reflected(8, 2)),
        ("cluster list length", ("2", "1"), i, reflected(9, 2),
         j, reflected(9, 1)),
        ("neighbor address", (j.address, i.address), j, reflected(9, 1),
         i, reflected(9, 1)),
    ]):
        prefix = f"10.{n}.0.0/16"
        loser.announce(prefix, **lost)
        winner.announce(prefix, **won)
        wait_equal(lambda: defeat(paths(router, prefix, 2)[loser.address]),
                   (step, *values, winner.address))
        assert [(path["neighbor"], path["best"], "lost_at" in path)
                for path in paths(router, prefix, 2).values()] == [
            (winner.address, True, False), (loser.address, False, True)]

    i.announce("10.99.0.0/16")
    wait_equal(lambda: defeat(paths(router, "10.99.0.0/16", 2)[i.address]),
               ("locally originated", "iBGP", "local", "0.0.0.0"))
    text = router.bgpctl("explain 10.99.0.0/16").stdout
    assert "iBGP against local of our own path\n" in text
    assert "Not in the kernel: it is our own network\n" in text

    # A MED loses only to one from the same AS, however low the others are.
    for count, (speaker, med) in enumerate([(b, 5), (a, 20), (c, 10)], 1):
        speaker.announce(P, med=med)
        found = paths(router, P, count)
    assert defeat(found[a.address]) == ("MED", "20", "10", c.address)
    step, ours, theirs, rival = defeat(found[c.address])
    assert (step, rival) == ("route age", b.address)
    assert re.fullmatch(r"\d+ s", ours) and re.fullmatch(r"\d+ s", theirs)


def test_rules_and_paths_that_take_no_part(lab):
    included = lab.folder / "more.conf"
    included.write_text("\n\nmatch from any community 1:1 set { localpref 200"
                        " community 9:9 large-community 1:2:3 med 4 }\n")
    many = " ".join(str(n) for n in range(100000, 101000))
    router, a, b, c, d = lab.star(1, 2, 3, 4, rules=f"""
allow from any prefix 10.1.0.0/16
allow from any prefix {P}
allow from any prefix 10.2.0.0/16
allow from any prefix {P6}
include "{included}"
deny quick from AS 2
match from any set weight 3
match from AS 1 AS {{ {many} 1 }} set prepend-neighbor 1
""")
    a.announce(P, P6, "10.3.0.0/16", communities=["1:1"])
    b.announce(P)
    c.announce(P, path=[3, 65000])
    d.announce(P, nexthop="203.0.113.1")
    wait_equal(router.host.gateways, {P: a.address, P6: a.host.ip6})
    found = paths(router, P, 4)

    main = str(router.config_file)
    rules = found[a.address]["rules"]
    assert [(r["file"], r["line"], r.get("changes")) for r in rules] == [
        (main, line_of(router, P), None),
        (str(included), 3, "localpref 100 -> 200; med none -> 4; communities "
         "1:1 -> 1:1 9:9; large communities none -> 1:2:3"),
        (main, line_of(router, "weight 3"), "weight 0 -> 3"),
        (main, line_of(router, "prepend"), "AS path 1 -> 1 1")]
    assert rules[0]["rule"] == f"allow from any prefix {P}"
    assert found[a.address]["communities"] == ["1:1", "9:9"]

    denial = line_of(router, "deny quick")
    assert found[b.address]["rules"][-1]["line"] == denial
    assert [(found[s.address]["lost_at"], found[s.address]["reason"],
             found[s.address]["best"]) for s in (b, c, d)] == [
        ("filter", f"denied by {main}:{denial}", False),
        ("loop", "it is a routing loop: its AS path has our AS, "
         "or its ORIGINATOR_ID is our router ID", False),
        ("next hop unreachable",
         "the kernel has no usable route to its next hop, 203.0.113.1", False)]

    story = router.ctl("explain 10.3.2.1")
    assert (story["prefix"], story["address"]) == ("10.3.0.0/16", "10.3.2.1")
    assert story["paths"][0]["reason"] == "no rule allows it"
    assert story["kernel"] == dict(installed=False, reason="no path is usable")
    story = router.ctl("explain 2001:db8:a::1")
    assert story["prefix"] == P6
    assert story["paths"][0]["rules"][0]["line"] == line_of(router, P6)
    assert story["kernel"]["gateway"] == a.host.ip6

    text = router.bgpctl(f"explain {P}").stdout
    assert f"    Rule {included}:3: match from any community 1:1" in text
    assert "\n        weight 0 -> 3\n" in text
    assert f"    Takes no part: denied by {main}:{denial}\n" in text
    as_yaml = yaml.safe_load(router.bgpctl(f"-y explain {P}").stdout)
    assert as_yaml["paths"][0]["rules"] == rules

    for words, complaint in [
            ("192.0.2.0/25", "no neighbor has announced 192.0.2.0/25"),
            ("172.16.0.1", "no neighbor has announced a route to 172.16.0.1"),
            (f"{P} to nobody", "no such neighbor")]:
        done = router.bgpctl(f"explain {words}", check=False)
        assert (done.returncode, done.stdout) == (1, "")
        assert complaint in done.stderr


def test_to_whom_it_is_sent(lab):
    hostile = "{neighbor} %s [a|b] <é>: #"
    router, a, b, i, j, none, default, own, v4 = lab.star(
        1, dict(asn=2, settings=f'descr "{hostile}"'), 65000, 65000,
        dict(asn=5, settings="export none"),
        dict(asn=6, settings="export default-route"),
        dict(asn=7, settings="announce self"), dict(asn=8, families=(4,)),
        config=neighbor("198.18.0.99", 9, "passive", 'descr "absent"')
        + neighbor("198.18.0.128/25", 9),
        rules=ALLOW_ALL + "match to AS 2 set { med 7 prepend-self 1 }\n"
        "deny to AS 8 community 1:8\n")

    def reasons(prefix):
        paths(router, prefix, 1)
        return {n["neighbor"]: n["sent"] or n["reason"]
                for n in router.ctl(f"explain {prefix}")["neighbors"]}

    a.announce(P, P6, communities=["1:8"])
    wait_equal(lambda: reasons(P), {
        a.address: "the route is the neighbor's own",
        b.address: True, i.address: True, j.address: True,
        none.address: "the neighbor is sent nothing (export none)",
        default.address:
            "the neighbor is sent only a default route (export default-route)",
        "198.18.0.99": "the session is not established",
        own.address:
            "the neighbor is sent only our own networks (announce self)",
        v4.address:
            f"denied by {router.config_file}:{line_of(router, 'deny to')}"})
    assert "does not carry IPv6" in reasons(P6)[v4.address]

    for prefix, speaker in (P, b), (P6, b), (P, i):
        route = speaker.wait_route(prefix)
        told, = router.ctl(f"explain {prefix} to {speaker.address}")[
            "neighbors"]
        assert (told["aspath"], told["nexthop"], told.get("metric"),
                told.get("localpref"), told["communities"]) == (
            " ".join(map(str, route.path)), route.nexthop, route.med,
            route.localpref, route.communities)
    told, = router.ctl(f"explain {P} to", hostile)["neighbors"]
    assert told["description"] == hostile
    assert told["rules"][-1]["line"] == line_of(router, "med 7")
    text = router.bgpctl(f"explain {P} to {b.address}").stdout
    assert f"Sent to {b.address} ({hostile})\n" in text
    assert "AS path 65000 65000 1, origin IGP" in text

    i.announce("10.1.0.0/16")
    a.announce("10.2.0.0/16", communities=["65535:65281"])
    a.announce("10.3.0.0/16", communities=["65535:65282"])
    for prefix, speaker, reason in [
            ("10.1.0.0/16", j,
             "a route from one iBGP neighbor is not sent to another"),
            ("10.2.0.0/16", b, "the route has the community NO_EXPORT"),
            ("10.2.0.0/16", i, True),
            ("10.3.0.0/16", i, "the route has the community NO_ADVERTISE")]:
        wait_equal(lambda: reasons(prefix)[speaker.address], reason)

    assert router.ctl(f"explain {P} to absent")["neighbors"] == [dict(
        neighbor="198.18.0.99", description="absent", sent=False,
        reason="the session is not established", rules=[])]
    assert router.bgpctl(f"explain {P} to 198.18.0.130").stdout.endswith(
        "\n\nNot sent to 198.18.0.130: the session is not established\n")


def test_the_kernel(lab):
    router, a = lab.star(1, rules=ALLOW_ALL
                         + "match from any community 1:666 "
                         "set nexthop blackhole\n")

    def kernel():
        return router.ctl(f"explain {P}")["kernel"]

    def absent(reason):
        wait_equal(kernel, dict(installed=False, reason=reason))
        wait_equal(router.host.routes, {})

    installed = dict(installed=True, gateway=a.address, interface="eth0")
    a.announce(P)
    paths(router, P, 1)
    wait_equal(kernel, installed)
    assert router.host.gateways() == {P: a.address}
    metric = router.host.routes()[P]["metric"]

    router.host.ip(f"route add {P} via 198.18.0.77 metric {metric + 1}",
                   f"route add {P} via 198.18.0.78 metric 1")
    wait_equal(kernel, dict(
        installed, shadowed=True,
        reason="the kernel prefers a static or IGP route via 198.18.0.78 on "
        f"eth0, with metric 1 against our {metric}"))
    assert (f"In the kernel via {a.address} on eth0, but the kernel prefers"
            in router.bgpctl(f"explain {P}").stdout)
    router.host.ip(f"route del {P} metric 1")
    wait_equal(kernel, installed)

    a.announce(P, communities=["1:666"])
    wait_equal(kernel, dict(installed=True, blackhole=True))
    router.bgpctl("fib decouple")
    absent("the table is decoupled (bgpctl fib decouple)")
    router.reload("fib-update no\n" + router.config)
    absent("the configuration says fib-update no")

    router.stop()
    router.configure(router.config.replace("fib-update no", ""))
    router.start(wrapper=["setpriv", "--bounding-set=-net_admin",
                          "--inh-caps=-net_admin"])
    a.establish()
    a.announce(P)
    paths(router, P, 1)
    absent("the kernel refused it; the log has the reason")


def test_an_attached_subnet_keeps_its_connected_route(lab):
    router, a = lab.star(1)
    near, far = lab.link(router.host, lab.host())
    subnet = "2001:db8:1::/64"
    both = {subnet: a.host.ip6, P6: a.host.ip6}
    a.announce(subnet, P6)
    wait_equal(router.host.gateways, {P6: a.host.ip6})
    assert router.ctl(f"explain {subnet}")["kernel"] == dict(
        installed=False,
        reason="the subnet is attached, and keeps its connected route")

    far.down()
    wait_equal(router.host.gateways, both)
    far.up()
    wait_equal(router.host.gateways, {P6: a.host.ip6})
    router.host.ip(f"address add 2001:db8:a::1/48 dev {near.name}")
    wait_equal(router.host.gateways, {})
    router.host.ip(f"address del 2001:db8:a::1/48 dev {near.name}")
    wait_equal(router.host.gateways, {P6: a.host.ip6})


def test_a_change_of_priority_that_is_called_off(lab):
    router, a = lab.star(1)
    plain, count = router.config, 30000

    def installed():
        return router.host.ip("route show proto bgp").count("metric 48")

    a.announce(*(f"10.{n >> 8}.{n & 255}.0/24" for n in range(count)))
    wait_equal(installed, count)
    router.reload("fib-priority 20\n" + plain)
    router.reload(plain)
    wait_equal(installed, count)


def test_the_trail(lab):
    def element(asn, seconds=None, fraction=0):
        tlv = b"" if seconds is None else struct.pack(
            "!HHII", 1, 12, (seconds + 2208988800) % 2**32, fraction)
        return struct.pack("!IIH", asn, asn, 10 + len(tlv)) + tlv

    router, a = lab.star(1)
    then = 1800000000
    a.announce(P, extra=wire.attribute(
        255, element(5, then) + element(4, then + 1, 2**30)
        + element(3, then + 1) + element(2) + element(1, then + 2), 0x80))
    path, = wait_for(lambda: router.rib("detail"), "the route")
    assert [(e["as"], e["bgp_id"], e.get("timestamp"), e.get("delay_ms"))
            for e in path["diagnostic"]] == [
        (5, "0.0.0.5", then, None), (4, "0.0.0.4", then + 1.25, 1250),
        (3, "0.0.0.3", then + 1, -250), (2, "0.0.0.2", None, None),
        (1, "0.0.0.1", then + 2, None)]
    assert paths(router, P, 1)[a.address]["diagnostic"] == path["diagnostic"]
    assert ("    Hop 2: AS 4 (0.0.0.4), left at 2027-01-15T08:00:01.250000Z, "
            "after 1250.000 ms\n") in router.bgpctl("show rib detail").stdout
