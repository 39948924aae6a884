"""When descriptors run out, the operator is not locked out."""

import os
import socket

import pytest

from kit import wait_for
from kit.router import neighbor
from process.test_faults import limit

P = "198.51.100.0/24"


@pytest.mark.parametrize("when", ["at the start", "later"])
def test_bgpctl_is_served_when_neighbors_have_all_the_rest(lab, when):
    addresses = [f"198.18.0.{n}" for n in range(100, 180)]
    router, a = lab.star(65001, establish=False, config="".join(
        neighbor(address, 65002, "passive") for address in addresses))
    a.host.ip(*(f"address add {address}/24 dev eth0" for address in addresses))
    if when == "at the start":
        router.stop()
        router.start(wrapper=["prlimit", "--nofile=64:64"])
        assert "the limit on open files is 64, and this" in router.log
    else:
        assert "limit on open files" not in router.log
        session = router.pids["session"]
        limit(session, "nofile", len(os.listdir(f"/proc/{session}/fd")) + 20)
    a.establish()
    with a.host.entered():
        others = [socket.create_connection((router.host.ip4, 179), 60,
                                           (address, 0))
                  for address in addresses]
    router.wait_log("cannot accept a connection")

    for _ in range(8):
        assert router.states()[a.address] == "Established"
    router.bgpctl(f"network add {P}")
    a.wait_prefixes(P)
    if when == "at the start":
        router.reload()
        router.crash("rde")
        assert not a.closed
    for other in others:
        other.close()
    wait_for(lambda: "OpenSent" not in router.states().values(), "the end")
