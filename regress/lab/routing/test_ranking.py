"""Paths are listed in the order in which repeated decisions would choose."""

import random

import pytest

from kit import wait_equal, wire
from routing.test_add_path import P, SENDS, numbered

PATHS = 60
COST_POINTS = 128, 5, 2, 1, 4, 130, 129, 131


def random_attributes(rng, speaker):
    costs = [f"4301{rng.choice(COST_POINTS):02x}{rng.randint(1, 2):02x}"
             f"{rng.choice([1, 0x80000000]):08x}"
             for _ in range(rng.choice([0, 0, 0, 0, 1, 2]))]
    return speaker.attributes(
        localpref=rng.choice([100, 100, 100, 200]), med=rng.randint(0, 4),
        path=[rng.randint(1, 4), *[9] * rng.choice([0, 0, 0, 1])],
        ext_communities=costs,
        extra=wire.attribute(wire.ORIGINATOR_ID, wire.u32(rng.randint(1, 9))))


@pytest.mark.parametrize("seed, config", enumerate([
    "", "", "rde med compare always", "rde cost-community yes",
    "rde decision-order openbgpd\nrde cost-community yes",
    "rde decision-order openbgpd\nrde route-age evaluate"]))
def test_each_path_wins_once_those_before_it_are_gone(lab, seed, config):
    rng = random.Random(seed)
    router, *speakers = lab.star(
        *[dict(asn=65000, extra_capabilities=SENDS,
               settings="announce add-path recv yes")] * 3, config=config)
    owners = [rng.choice(speakers) for _ in range(PATHS)]
    for number, owner in enumerate(owners):
        owner.send(wire.update(random_attributes(rng, owner),
                               numbered(number)))

    def listed():
        return [p["neighbor"]["path_id"] for p in router.rib("detail")]

    def best():
        return [p["neighbor"]["path_id"] for p in router.rib("detail")
                if p.get("best")]

    wait_equal(lambda: (len(listed()), len(best())), (PATHS, 1))
    order = listed()
    for path in router.ctl(f"explain {P}")["paths"][1:]:
        assert "lost_to" in path
        if path["lost_at"] == "MED":
            assert int(path["lost_to"]["value"]) < int(path["value"])
    for number in order:
        wait_equal(best, [number])
        owners[number].send(wire.update(withdrawn=numbered(number)))
