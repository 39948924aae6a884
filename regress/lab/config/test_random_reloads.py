"""Any series of reloads ends as a fresh start would, and as foretold."""

import random

import pytest

from kit import wait_equal, wire

NEIGHBORS = 1, 2, 2, 3, 65000
PREFIXES = [f"10.{n % 4}.{n // 4 * 64}.0/{18 + n % 3}" for n in range(16)] + [
    f"2001:db8:{n:x}00::/{40 + n % 2 * 8}" for n in range(1, 9)]

GLOBALS = [
    "transparent-as yes", "rde evaluate all", "rde med compare always",
    "rde decision-order openbgpd", "reject as-set no", "as-override yes",
    "network 10.0.0.0/18 set med 5", "network prefix-set some set weight 1",
    "network inet connected", "network 192.0.2.0/24 set community 1:1",
]
SETTINGS = ["", "", "", "rib other", "rib other", "announce self",
            "export default-route", "set localpref 120", "set prepend-self 1"]
MATCHES = ["", "", "prefix-set some", "prefix 10.1/16 or-longer", "inet6",
           "prefix { 10.0/16 maxlen 19, 10.2/16 or-longer }", "AS 7",
           "community 1:1", "community 0:neighbor-as", "max-as-len 2"]
ACTIONS = ["", "", "set localpref +30", "set med 9", "set weight 2",
           "set community 2:neighbor-as", "set community delete 1:*",
           "set prepend-neighbor 1", "set nexthop self",
           "set nexthop 198.18.0.77", "set nexthop 198.51.100.1",
           "set community NO_EXPORT"]


ADDRESSES = [f"198.18.0.{2 + n}" for n in range(len(NEIGHBORS))]


def random_set(rng):
    return f"prefix-set some {{ {' '.join(rng.sample(PREFIXES, 4))} }}"


def random_rule(rng):
    return " ".join((
        rng.choice(["allow", "deny", "match", "match", "deny quick"]),
        rng.choice(["from", "to", "rib other from"]),
        rng.choice(["any", "any", "ebgp", "AS 2", *ADDRESSES]),
        rng.choice(MATCHES), rng.choice(ACTIONS)))


def random_config(rng, _before=None):
    lines = ["AS 65000", "router-id 198.18.0.1", "rde route-age ignore",
             "rde rib other", "passive", "announce IPv6 unicast",
             random_set(rng), *rng.sample(GLOBALS, rng.randint(0, 3))]
    for address, asn in zip(ADDRESSES, NEIGHBORS):
        lines += [f"neighbor {address} {{", f"remote-as {asn}",
                  rng.choice(SETTINGS), "}"]
    lines += ["allow from any", "allow rib other from any", "allow to any"]
    lines += [random_rule(rng) for _ in range(rng.randint(0, 8))]
    return "\n".join(lines) + "\n"


def edited_config(rng, before):
    """One line changes, so that the reload may leave most neighbors alone."""
    lines = before.splitlines()
    rules = range(lines.index("allow to any") + 1, len(lines))
    edit = rng.choice(["add", "add", "remove", "set", "neighbor"])
    if edit == "set":
        at = next(n for n, line in enumerate(lines)
                  if line.startswith("prefix-set"))
        lines[at] = random_set(rng)
    elif edit == "neighbor":
        at = lines.index(f"neighbor {rng.choice(ADDRESSES)} {{") + 2
        lines[at] = rng.choice([*SETTINGS, "descr other"])
    elif edit == "remove" and rules:
        del lines[rng.choice(rules)]
    else:
        lines.append(random_rule(rng))
    return "\n".join(lines) + "\n"


def offer_routes(seed, speakers):
    rng = random.Random(seed)
    for speaker in speakers:
        for prefix in rng.sample(PREFIXES, 14):
            first = [speaker.asn] if speaker.asn != 65000 else []
            speaker.announce(
                prefix, med=rng.randint(0, 2),
                path=first + rng.choice([[8], [7, 8], [2, 7], [{7, 8}]]),
                communities=rng.sample(["1:1", "1:2", "0:2", "0:3"], 2))


def held(speaker):
    """{prefix: all that it was told of it}"""
    return {prefix: (route.nexthop, {
        kind: value for kind, value in route.attributes.items()
        if kind != wire.MP_REACH})
        for prefix, route in speaker.routes.copy().items()}


def settled(router, speakers):
    """What the router and its neighbors hold, once nothing is on its way."""
    def in_flight():
        counted = [n["stats"]["message"]["sent"]["updates"]
                   for n in router.ctl("show neighbor")["neighbors"]]
        return [count - len(speaker.received(wire.Update))
                for count, speaker in zip(counted, speakers)]

    def unexported():
        return sum(sample["value"]
                   for sample in router.ctl("show metrics")["metrics"]
                   if sample["name"] == "bgpd_peer_export_queue_prefixes")

    # A dry run ends only when every next hop that matters has been answered.
    assert router.ctl("reload dry-run")["harmless"]
    wait_equal(unexported, 0)
    rib = router.rib("detail")
    wait_equal(in_flight, [0] * len(speakers))
    for path in rib:
        for varying in "last_update", "last_update_sec":
            path.pop(varying, None)
    rib.sort(key=lambda p: (p["prefix"], p["neighbor"]["remote_addr"]))
    return rib, [held(speaker) for speaker in speakers]


def differences(before, after):
    return dict(gained=len(after.keys() - before.keys()),
                lost=len(before.keys() - after.keys()),
                changed=sum(before[p] != after[p]
                            for p in before.keys() & after.keys()))


def forwarding(rib):
    return {path["prefix"]: path["true_nexthop"] for path in rib
            if path.get("best") and not path.get("announced")}


def connect(router, speakers, seed):
    for speaker in speakers:
        speaker.establish()
    offer_routes(seed, speakers)
    wait_equal(lambda: [n["stats"]["prefixes"]["received"] for n
                        in router.ctl("show neighbor")["neighbors"]],
               [14] * len(speakers))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("next_config, reloads", [(random_config, 4),
                                                  (edited_config, 12)])
def test_random_reloads(lab, seed, next_config, reloads):
    rng = random.Random(seed)
    center, *hosts = lab.hosts(1 + len(NEIGHBORS))
    speakers = [lab.speaker(host, asn, remote=center.ip4)
                for host, asn in zip(hosts, NEIGHBORS)]
    router = lab.router(center, random_config(rng))
    connect(router, speakers, seed)
    state = settled(router, speakers)
    seen = 0

    for _ in range(4):
        for _ in range(reloads):
            router.configure(next_config(rng, router.config))
            foretold = router.ctl("reload dry-run")
            assert foretold["resets"] == []
            assert [held(speaker) for speaker in speakers] == state[1]
            router.reload()
            before, state = state, settled(router, speakers)

            sent = {n["remote_addr"]: n["sent"] for n in foretold["neighbors"]}
            for speaker, old, new in zip(speakers, before[1], state[1]):
                actual = differences(old, new)
                assert {kind: sent.get(speaker.address, {}).get(kind, 0)
                        for kind in actual} == actual, router.config
                seen += sum(actual.values())
            wait_equal(center.gateways, forwarding(state[0]))

        assert router.stop() == 0
        router.start()
        connect(router, speakers, seed)
        assert settled(router, speakers) == state, router.config
    assert seen > 200
