"""`make demo`: three routers on a private network, a failover and a trail."""

import os
import socket
import sys
import time

from kit import ALLOW_ALL, Lab, wait_equal, wait_for
from kit.isolate import IsolationError, isolated
from kit.router import neighbor

AS = {"oslo": 65001, "paris": 65002, "rome": 65003}
NETWORKS = {
    "oslo": ("192.0.2.0/24", "2001:db8:a::/48"),
    "paris": ("198.51.100.0/24", "2001:db8:b::/48"),
    "rome": ("203.0.113.0/24", "2001:db8:c::/48"),
}
CABLES = ("oslo", "paris"), ("oslo", "rome"), ("paris", "rome")
MAP = """
        oslo, AS 65001 -----eth1----- rome, AS 65003
          192.0.2.0/24                203.0.113.0/24
                  \\                    /
                  eth0                /
                    \\                /
                     paris, AS 65002
                     198.51.100.0/24"""

IP_RECVTTL = 12  # which Python does not name
STYLED = sys.stdout.isatty() and not os.environ.get("NO_COLOR")


def say(text):
    print(f"\n\033[1m{text}\033[0m" if STYLED else f"\n{text}", flush=True)


def show(router, command, output):
    print(f"\n    {router.host.name}# {command}")
    for line in output.splitlines():
        print(f"    {line}".rstrip())


def bgpctl(router, command, only=None):
    """Shows a command; with `only`, just the lines that have that text."""
    lines = router.bgpctl(command).stdout.splitlines()
    if only:
        command += f" | grep -i {only}"
        lines = [line for line in lines if only in line.lower()]
    show(router, f"bgpctl {command}", "\n".join(lines))


def kernel_routes(router):
    for command in "ip route show proto bgp", "ip -6 route show proto bgp":
        show(router, command, router.host.run(*command.split()).stdout)


def first_address(host):
    return NETWORKS[host.name][0].replace("0/24", "1")


def send_packet(source, destination):
    """Sends one from a router's own network, and says how it went."""
    with source.host.entered():
        sender = socket.socket(type=socket.SOCK_DGRAM)
    with destination.host.entered():
        receiver = socket.socket(type=socket.SOCK_DGRAM)
    sender.bind((first_address(source.host), 0))
    receiver.bind((first_address(destination.host), 0))
    sender.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 64)
    receiver.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
    receiver.settimeout(10)
    sender.sendto(b"hello", receiver.getsockname())
    _, ((_, _, ttl),), _, _ = receiver.recvmsg(16, 64)
    hops = 65 - int.from_bytes(ttl, sys.byteorder)
    print(f"\n    A packet from {source.host.name} reaches "
          f"{destination.host.name} in {hops} hop{'s' * (hops > 1)}.")


def build(lab):
    """Returns the routers by name, and each cable's ends by their names."""
    hosts = {name: lab.host(name) for name in AS}
    ends = {}
    for a, b in CABLES:
        ends[a, b], ends[b, a] = lab.link(hosts[a], hosts[b])

    routers = {}
    for name, host in hosts.items():
        host.ip(f"address add {first_address(host)}/32 dev lo")
        config = f"AS {AS[name]}\nrouter-id {first_address(host)}\n"
        config += "announce software-version yes\nconnect-retry 1\n"
        config += "diagnostic send all\ndiagnostic propagate yes\n"
        config += "".join(f"network {prefix}\n" for prefix in NETWORKS[name])
        for other in hosts.keys() - {name}:
            config += neighbor(
                ends[other, name].ip4, AS[other], f'descr "{other}"',
                "announce IPv4 unicast", "announce IPv6 unicast")
        routers[name] = lab.router(host, config + ALLOW_ALL)
    return routers, ends


def wait_for_exits(router, exits):
    """`exits` is {another router's name: the interface that leads there}."""
    wait_equal(lambda: {prefix: route.get("dev") for prefix, route
                        in router.host.routes().items()},
               {prefix: interface.name for name, interface in exits.items()
                for prefix in NETWORKS[name]})


def demo(lab):
    say("Three routers start, each in a network namespace of its own.")
    print(MAP)
    routers, ends = build(lab)
    oslo, rome = routers["oslo"], routers["rome"]
    for name, router in routers.items():
        wait_for_exits(router, {other: ends[name, other]
                                for other in routers.keys() - {name}})
    wait_for(lambda: len(oslo.rib("203.0.113.0/24")) == 2, "both paths")

    say("The sessions are up, and each side knows what the other runs.")
    bgpctl(oslo, "show summary")
    bgpctl(oslo, "show neighbor rome", only="software")

    say("Oslo has two paths to Rome, and can tell why it took the shorter.")
    bgpctl(oslo, "explain 203.0.113.1")
    kernel_routes(oslo)
    send_packet(oslo, rome)

    say("The cable between Oslo and Rome is pulled out, at Rome's end.")
    started = time.monotonic()
    ends["rome", "oslo"].down()
    wait_for_exits(oslo, dict.fromkeys(("paris", "rome"),
                                       ends["oslo", "paris"]))
    say(f"Within {(time.monotonic() - started) * 1000:.0f} ms Oslo goes "
        "through Paris, without waiting for the hold timer.")
    kernel_routes(oslo)
    send_packet(oslo, rome)

    say("The route's trail shows when it left Rome, and then Paris.")
    bgpctl(oslo, "show rib best detail 203.0.113.0/24")

    lab.finish()
    say("The routers have stopped. The namespaces end with this program.")


def attempt():
    lab = Lab()
    try:
        demo(lab)
    except (AssertionError, OSError) as error:
        logs = "".join(f"\n\n{router.host.name}:\n{router.transcript()}"
                       for router in lab.members)
        return f"demo: {error}{logs}"


if __name__ == "__main__":
    try:
        sys.exit(isolated(attempt))
    except IsolationError as error:
        sys.exit(f"demo: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
