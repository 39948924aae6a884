"""The work that a daemon is given."""

from dataclasses import dataclass, replace
from ipaddress import ip_address
from typing import NamedTuple

FIRST_AS = 100000
DAEMON_AS = 65000

Figures = dict[str, float]


class Failure(Exception):
    """A wrong result, or none."""


class Skip(Exception):
    """Something that the case needs is absent."""


class Neighbor(NamedTuple):
    address: str
    asn: int


@dataclass(frozen=True)
class Workload:
    feeders: int = 1
    sinks: int = 1
    prefixes: int = 1_000_000
    seed: int = 1
    limit: int = 400  # seconds for one phase
    ipv6: bool = False
    fib: bool = False
    route_server: bool = False  # each feeder has prefixes of its own
    policy: bool = False  # import lists, control communities and a reload
    control_as: int = 0  # control_as:0:AS keeps a route from that AS
    nexthop: str = ""  # in place of each feeder's address
    nexthops: int = 1  # so many addresses, counting up from `nexthop`
    recording: bytes = b""  # in place of a generated table
    rules: str = ""  # for bgpd.conf, in place of "allow to any"
    guests: int = 0  # further neighbors, which bgpload does not play

    @property
    def router(self) -> str:
        return "2001:db8::1" if self.ipv6 else "198.18.0.1"

    @property
    def neighbors(self) -> list[Neighbor]:
        base = ip_address(self.router) + 256
        return [Neighbor(str(base + i), FIRST_AS + i)
                for i in range(self.feeders + self.sinks + self.guests)]

    def scaled(self, factor: float) -> "Workload":
        return replace(self, prefixes=max(1, int(self.prefixes * factor)))
