"""Real route servers' files, as they are, with two of their members."""

import re

import pytest

from kit import wire

# File, and a route that one member may announce under its IRR filters
SERVERS = [
    ("ars-default", 3333, "193.0.0.0/21"),
    ("ars-rich", 3333, "193.0.0.0/21"),
    ("ars-rtr-8.7", 1, "1.0.1.0/24"),
    ("ars-roles-8.7", 1, "1.0.1.0/24"),
    ("ars-pathhiding-8.7", 1, "1.0.1.0/24"),
]


@pytest.mark.parametrize("name, asn, prefix", SERVERS)
def test_it_starts_and_serves(lab, data, name, asn, prefix):
    assert {path.stem for path in data.glob("conf/ars-*")} == {
        row[0] for row in SERVERS}
    text = re.sub(r'include "/.*"', "rtr 127.0.0.1",
                  (data / f"conf/{name}.conf").read_text())
    members = {int(number): address for address, number in reversed(re.findall(
        r"neighbor (192\.0\.2\.\d+) {\s+remote-as (\d+)", text))}
    other = min(set(members) - {asn})
    center, *hosts = lab.hosts(3)
    for host, address in zip((center, *hosts),
                             ("192.0.2.2", members[asn], members[other])):
        host.ip(f"address add {address}/24 dev eth0")
        host.sysctl("ipv4/ip_default_ttl", 255)
    router = lab.router(center, text)
    a, b = (lab.speaker(host, number, address=members[number],
                        remote="192.0.2.2").establish()
            for host, number in zip(hosts, (asn, other)))
    assert "will not run" not in router.log

    a.announce("10.0.0.0/24", prefix, nexthop=a.address)
    b.wait_prefixes(prefix)
    assert (b.routes[prefix].path, b.routes[prefix].nexthop) == (
        [asn], a.address)
    assert not b.received(wire.Notification)
