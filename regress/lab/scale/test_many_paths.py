"""More paths to one prefix than fit the largest slab of the RDE's pool."""

from kit import wait_equal, wire
from kit.router import neighbor
from routing.test_add_path import RECEIVES, SENDS, numbered

NEIGHBORS, PATHS = 129, 256


def test_every_path_of_129_neighbors_is_sent(lab):
    center, far = lab.hosts(2)
    addresses = [f"198.18.0.{10 + n}" for n in range(NEIGHBORS)]
    far.ip(*(f"addr add {address}/24 dev eth0" for address in addresses))
    router = lab.router(center, "".join([
        f"AS 65000\nrouter-id {center.ip4}\nfib-update no\n",
        neighbor(far.ip4, 65009, "passive", "announce add-path send all"),
        *(neighbor(address, 65001, "passive", "announce add-path recv yes")
          for address in addresses),
        f"allow from any\nallow to {far.ip4}\n"]))
    feeds = [lab.speaker(far, 65001, address=address, bgpid=address,
                         families=(4,), extra_capabilities=SENDS)
             .establish(center.ip4) for address in addresses]
    for count, feed in enumerate(feeds, 1):
        feed.send(wire.update(feed.attributes(),
                              b"".join(map(numbered, range(PATHS)))))
        if count % 8 == 1:
            wait_equal(lambda: router.memory()["paths"], count * PATHS)

    ear = lab.speaker(far, 65009, families=(4,), extra_capabilities=RECEIVES,
                      numbered=True).establish(center.ip4)
    wait_equal(lambda: len(ear.routes), NEIGHBORS * PATHS)
    feeds[0].close()
    wait_equal(lambda: len(ear.routes), (NEIGHBORS - 1) * PATHS)
    assert " again in " not in router.log
