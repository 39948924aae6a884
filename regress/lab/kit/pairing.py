"""One session between our router and another daemon, set up in its terms."""

from dataclasses import dataclass

from .network import Host
from .peers import Bird, Frr, OpenBgpd
from .router import neighbor

OUR_AS = 65000
THEIR_ROUTES = "203.0.113.0/24", "2001:db8:b00::/48"


@dataclass
class Session:
    """How the other daemon sees it. `extra` is more of its own syntax."""

    host: Host
    asn: int
    local: str
    remote: str
    extra: str

    @property
    def link_local(self):
        return self.remote.startswith("fe80:")


def bird_config(s):
    return f"""
        protocol static {{ ipv4; route {THEIR_ROUTES[0]} blackhole; }}
        protocol static {{ ipv6; route {THEIR_ROUTES[1]} blackhole; }}
        protocol bgp {{
            local {s.local} as {s.asn};
            neighbor {s.remote} as {OUR_AS};
            {'interface "eth0";' if s.link_local else ""}
            direct;
            passive;
            ipv4 {{ import all; export all; }};
            ipv6 {{ import all; export all; }};
            {s.extra}
        }}
    """


def frr_config(s):
    peer = f"neighbor {s.remote}"
    return f"""
        router bgp {s.asn}
         bgp router-id {s.host.ip4}
         no bgp ebgp-requires-policy
         no bgp network import-check
         coalesce-time 0
         {peer} remote-as {OUR_AS}
         {peer} passive
         {f"{peer} interface eth0" if s.link_local else "!"}
         {f"{peer} {s.extra}" if s.extra else "!"}
         address-family ipv4 unicast
          network {THEIR_ROUTES[0]}
         exit-address-family
         address-family ipv6 unicast
          network {THEIR_ROUTES[1]}
          {peer} activate
         exit-address-family
    """


def openbgpd_config(s):
    """On Linux, 7.7 finds no next hop of the other family unless told.

    It obeys only on a multihop session.
    """
    return f"""
        AS {s.asn}
        router-id {s.host.ip4}
        network {THEIR_ROUTES[0]}
        network {THEIR_ROUTES[1]}
        neighbor {s.remote}{"%eth0" if s.link_local else ""} {{
            remote-as {OUR_AS}
            {"multihop 2" if s.asn != OUR_AS else ""}
            passive
            announce IPv4 unicast
            announce IPv6 unicast
            {s.extra}
        }}
        allow from any
        allow to any
        match to any prefix {THEIR_ROUTES[0]} set nexthop {s.host.ip4}
        match to any prefix {THEIR_ROUTES[1]} set nexthop {s.host.ip6}
        match to any set nexthop no-modify
    """


CONFIGS = {Bird: bird_config, Frr: frr_config, OpenBgpd: openbgpd_config}


def pair(lab, kind, asn=65002, over="ip4", ours="", theirs="", root=None):
    """Returns our router, a speaker in AS 65001 behind it, and the peer.

    `over` is ip4, ip6 or link_local. `ours` and `theirs` are settings for
    the session, on each side.
    """
    router, speaker = lab.star(dict(asn=65001, extended_message=True),
                               asn=OUR_AS, config="connect-retry 1",
                               settings="announce extended message yes")
    far = lab.lans[-1].attach(lab.host()).host
    address = getattr(far, over)
    session = Session(far, asn, address, getattr(router.host, over), theirs)
    peer = lab.peer(kind, far, CONFIGS[kind](session), root=root)
    peer.asn = asn
    peer.address = f"{address}%eth0" if session.link_local else address
    router.reload(router.config + neighbor(
        peer.address, asn, "announce IPv4 unicast", "announce IPv6 unicast",
        ours))
    return router, speaker, peer
