"""Designs a search for uncapacitated facility location: which depots to open, so that rents plus journeys are least.

Run it with `python examples/facility_location.py`. `docs/components.md` explains it.
"""

import math
import random
from dataclasses import dataclass

import shoptune.cmcs

Depots = frozenset[int]


@dataclass(frozen=True)
class Region:
    rents: list[int]
    """Per depot."""
    journeys: list[list[int]]
    """Per customer, the cost of serving it from each depot."""


def random_region(seed: int, depots: int = 30, customers: int = 30) -> Region:
    rng = random.Random(seed)
    places = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(depots + customers)]
    journeys = [[round(math.dist(customer, depot)) for depot in places[:depots]] for customer in places[depots:]]
    return Region([rng.randint(200, 600) for _ in range(depots)], journeys)


def cost(region: Region, depots: Depots) -> int:
    rents = sum(region.rents[depot] for depot in depots)
    return rents + sum(min(map(costs.__getitem__, depots)) for costs in region.journeys)


def one_depot(region: Region, rng: random.Random) -> Depots:
    return frozenset([rng.randrange(len(region.rents))])


def shake(region: Region, depots: Depots, rng: random.Random) -> Depots:
    """Opens or closes a random depot, but never the last."""
    return depots ^ one_depot(region, rng) or depots


def flip(region: Region, depots: Depots, rng: random.Random) -> Depots:
    """The same, if that helps."""
    return min(depots, shake(region, depots, rng), key=lambda it: cost(region, it))


def move(region: Region, depots: Depots, rng: random.Random) -> Depots:
    """Closes one depot and opens another, if that helps."""
    moved = depots - {rng.choice(sorted(depots))} | one_depot(region, rng)
    return min(depots, moved, key=lambda it: cost(region, it))


COMPONENTS = {"flip": flip, "move": move, "shake": shake}

if __name__ == "__main__":
    result = shoptune.cmcs.design(
        COMPONENTS,
        start=one_depot,
        objective=cost,
        steps=100,
        pool_size=2,
        train=[random_region(seed) for seed in range(10)],
        test=[random_region(seed) for seed in range(10, 25)],
        max_runs=750,
        out="runs/facility-location-python",
    )
    print(result)

    chain = shoptune.cmcs.load(result.folder / "best.yaml", COMPONENTS, start=one_depot, objective=cost, steps=1000)
    region = random_region(99)
    depots = chain.solve(region, seed=1)
    print(f"Open the depots {sorted(depots)}, at a cost of {cost(region, depots)}.")
