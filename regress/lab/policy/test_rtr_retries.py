"""Reaching an RPKI cache that is old, late or not ready."""

import struct

import pytest

from kit import wait_equal, wait_for, wire
from kit.wait import TIMEOUT
from policy.test_rpki import Script, caches, pdu

EMPTY_IN_VERSION = {
    0: pdu(3, 5, version=0) + pdu(7, 5, wire.u32(1), version=0),
    1: pdu(3, 5, version=1) + pdu(
        7, 5, struct.pack("!4I", 1, 3600, 600, 7200), version=1)}


def with_script(lab, settings=""):
    router, a = lab.star(65001)
    cache = Script(a.host)
    router.reload(router.config + f"rtr {a.address} {{ {settings} }}\n")
    return router, cache


def next_query(cache):
    """A new connection, and the version of the query on it."""
    connection, _ = cache.listener.accept()
    connection.settimeout(TIMEOUT)
    return connection, connection.recv(8)[0]


@pytest.mark.parametrize("version", [0, 1])
def test_a_cache_that_hangs_up_is_asked_in_a_lower_version(lab, version):
    router, cache = with_script(lab)
    for expected in range(2, version, -1):
        connection, asked = next_query(cache)
        assert asked == expected
        connection.close()
    connection, asked = next_query(cache)
    assert asked == version
    connection.sendall(EMPTY_IN_VERSION[version])
    wait_equal(lambda: caches(router)[0]["state"], "established")


def test_after_min_version_the_highest_is_tried_again(lab):
    router, cache = with_script(lab, "min-version 1")
    assert [next_query(cache)[1] for _ in range(4)] == [2, 1, 2, 1]


def test_the_pause_does_not_grow_until_the_first_data(lab):
    """Doubling, the pauses would add up to more than the test waits."""
    router, cache = with_script(lab, "min-version 2")
    attempts = []
    wait_for(lambda: attempts.append(next_query(cache)[1])
             or len(attempts) == 8, "eight attempts")


def test_a_cache_that_has_no_data_yet_is_soon_asked_again(lab):
    router, cache = with_script(lab)
    cache.accept().sendall(pdu(10, 2, bytes(8)))
    assert cache.read() == (2, 0)
