"""Models a file of the online printing shop (Lunardi et al. 2020) as a job shop, solves it and checks the schedule.

    python benches/printing_shop.py mops1.json [--out instance.json] [--seconds 3]

What fits: machines to choose from, closed periods over which work pauses, releases and fixed starts. Routes that branch
and join fit by making each operation a job that comes `after` others. Each combination of size, colour and varnish is
a family, whose changeovers follow from the machine's three setup times; the first changeover is the longest possible.

What does not:

- A setup there cannot pause, and ends as its operation starts. Our changeovers pause, and may be made early. This
  makes our model easier, so the script counts the setups of the schedule that the original would refuse.
- An operation there may hand on a first part to several successors, and may take first parts from several. Our
  `first_part` binds two neighbours in one job, so the other overlaps are dropped, which makes our model harder.
- A successor there need only end no earlier than its predecessor. Ours must also work on the last part after that,
  which is harder too.

So the makespans are no bound on the published ones, in either direction. Needs shoptune on the PATH.
"""

import argparse
import itertools
import json
import tempfile
from pathlib import Path

from binary import shoptune
from plant_data import Json

Look = tuple[int, int, int]


def look_of(operation: Json) -> Look:
    return operation["size"], operation["color"], operation["varnish"]


def family(look: Look) -> str:
    return "size {}, colour {}, varnish {}".format(*look)


def setup(machine: Json, before: Look | None, look: Look) -> int:
    to_smaller, to_larger = machine["setup_size"]
    if before is None:
        return int(max(to_smaller, to_larger) + machine["setup_color"] + machine["setup_varnish"])
    size = to_smaller if before[0] > look[0] else to_larger if before[0] < look[0] else 0
    return int(
        size + machine["setup_color"] * (before[1] != look[1]) + machine["setup_varnish"] * (before[2] != look[2])
    )


def closed_periods(machine: Json) -> list[tuple[int, int]]:
    """`availability` lists the open periods' ends in turn. After the last the machine stays open."""
    moments = [0, *machine["availability"][:-1]]
    return [(begin, end) for begin, end in zip(moments[::2], moments[1::2], strict=True) if begin < end]


class PrintingShop:
    def __init__(self, original: Json) -> None:
        self.machines = {f"M{machine['id']}": machine for machine in original["resources"]}
        self.operations = {it["id"]: it for job in original["jobs"] for it in job["topology"]}
        # An operation that overlaps its only successor shares a job with it. A release belongs to a whole job.
        self.previous: dict[int, int] = {}
        for number, operation in self.operations.items():
            successors = operation["sucessors"]
            if operation["overlap"] < 1 and len(successors) == 1 and self.operations[successors[0]]["release"] == 0:
                self.previous.setdefault(successors[0], number)
        following = {before: number for number, before in self.previous.items()}
        self.jobs: dict[str, list[int]] = {}
        for first in (number for number in self.operations if number not in self.previous):
            chain = [first]
            while chain[-1] in following:
                chain.append(following[chain[-1]])
            self.jobs[f"O{chain[-1]}"] = chain

    def document(self) -> Json:
        looks, machines = sorted(set(map(look_of, self.operations.values()))), self.machines.values()
        return {
            "problem": "job-shop",
            "machines": list(self.machines),
            "family_setups": {
                "families": [family(look) for look in looks],
                "between": [[[setup(it, before, look) for look in looks] for before in looks] for it in machines],
                "first": [[setup(it, None, look) for look in looks] for it in machines],
            },
            "closed": [
                {"from": begin, "to": end, "machines": [name]}
                for name, machine in self.machines.items()
                for begin, end in closed_periods(machine)
            ],
            "jobs": [self.job(name, chain) for name, chain in self.jobs.items()],
        }

    def job(self, name: str, chain: list[int]) -> Json:
        operations = [self.operations[number] for number in chain]
        return {
            "name": name,
            "family": family(look_of(operations[0])),
            "release": operations[0]["release"],
            "operations": [self.step(operation) for operation in operations],
            "pinned": [
                {"operation": place, "machine": f"M{it['resources'][0]}", "start": it["starting"]}
                for place, it in enumerate(operations, 1)
                if it["starting"] >= 0
            ],
        }

    def step(self, operation: Json) -> Json:
        before = self.previous.get(operation["id"])
        awaited = [number for number, it in self.operations.items() if operation["id"] in it["sucessors"]]
        return {
            "times": {f"M{it}": time for it, time in zip(operation["resources"], operation["time"], strict=True)},
            "family": family(look_of(operation)),
            "after": [f"O{number}" for number in awaited if number != before],
            **({"first_part": self.operations[before]["overlap"]} if before else {}),
        }

    def overlaps(self) -> int:
        return sum(len(it["sucessors"]) for it in self.operations.values() if it["overlap"] < 1)

    def broken_setups(self, schedule: Json) -> int:
        """Those that would meet a closed period if they ended as their operation starts."""
        broken = 0
        for name, machine in self.machines.items():
            own = sorted((it for it in schedule["operations"] if it["machine"] == name), key=lambda it: it["start"])
            looks = [look_of(self.operations[self.jobs[it["job"]][it["operation"] - 1]]) for it in own]
            for entry, before, look in zip(own, itertools.chain([None], looks), looks, strict=False):
                begins = entry["start"] - setup(machine, before, look)
                broken += any(max(begins, since) < min(entry["start"], to) for since, to in closed_periods(machine))
        return broken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--out", type=Path, help="keep the instance there")
    parser.add_argument("--seconds", type=float, default=3)
    options = parser.parse_args()
    shop = PrintingShop(json.loads(options.file.read_text()))
    with tempfile.TemporaryDirectory() as scratch:
        instance, schedule = options.out or Path(scratch, "printing.json"), Path(scratch, "schedule.json")
        instance.write_text(json.dumps(shop.document()))
        solved = shoptune("solve", instance, "--time", f"{options.seconds}s", "--json")
        schedule.write_text(solved.out)
        shoptune("check", instance, schedule)
    print(f"{len(shop.operations)} operations as {len(shop.jobs)} jobs: makespan {solved.json()['objective']}")
    print(f"overlaps kept: {len(shop.previous)} of {shop.overlaps()}")
    print(f"setups that the original would refuse: {shop.broken_setups(solved.json())}")


if __name__ == "__main__":
    main()
