"""How many waiting operations a replan moves, and what holding back loses against a free replan.

    python benches/replanning.py [--seeds 3] [--work 6e7]

Each plant is planned, and replanned once a fifth of its operations have started: with nothing changed, and with a rush
order. That one has twice the highest weight, and is due in twice its own processing time. Needs shoptune on the PATH.
"""

import argparse
import json
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from binary import shoptune
from plant_bench import header, row
from plant_data import Json

# The seed of the first plant. The usual price of a move was chosen on others.
FIRST_SEED = 7400
# Per kind, the flags of `generate`.
PLANTS = {
    "plant": [
        "--jobs 50 --stages 3 --tightness 0.6",
        "--jobs 80 --stages 4 --tightness 0.6 --shifts one",
        "--jobs 100 --stages 3 --tightness 0.6 --shifts always",
        "--jobs 60 --stages 3 --objective makespan",
        "--jobs 60 --stages 4 --objective late-jobs --tightness 0.6",
        "--jobs 70 --stages 3 --objective total-flowtime",
    ],
    "job-shop": [
        "--jobs 25 --machines 8 --tightness 0.6",
        "--jobs 45 --machines 12 --tightness 0.6",
        "--jobs 40 --machines 10 --tightness 0.6 --shifts always --late-staff 1",
        "--jobs 30 --machines 10 --objective makespan",
        "--jobs 35 --machines 10 --objective late-jobs --tightness 0.6",
        "--jobs 35 --machines 10 --objective total-flowtime",
    ],
}


@dataclass
class Day:
    """The shares of the waiting operations that moved, and the loss with a rush order."""

    unchanged: float
    rush: float
    free_rush: float
    loss: float


def shortest_time(operation: Json | int | None) -> int:
    """Of a flow plant's stage, which is a number, times by machine or nothing; or of a job shop's operation."""
    if not isinstance(operation, dict):
        return operation or 0
    if "modes" in operation:
        return int(min(mode["time"] for mode in operation["modes"]))
    return int(min(operation.get("times", operation).values()))


def moved(schedule: Json) -> float:
    return float(schedule["changes"]["resequenced"] / schedule["changes"]["waiting"])


def day(document: Json, folder: Path, work: str, seed: int) -> Day:
    instance, earlier = folder / "day.json", folder / "earlier.json"

    def solved(jobs: list[Json], seed: int, *flags: object) -> Json:
        instance.write_text(json.dumps(document | {"jobs": jobs}))
        schedule: Json = json.loads(shoptune("solve", instance, "--work", work, "--seed", seed, *flags, "--json").out)
        return schedule

    # No job waits for the last.
    *jobs, last = document["jobs"]
    first = solved(jobs, seed)
    earlier.write_text(json.dumps(first))
    starts = sorted(operation["start"] for operation in first["operations"])
    now = starts[len(starts) // 5]
    length = sum(map(shortest_time, last.get("operations") or last["times"]))
    rush = last | {"release": now, "due": now + 2 * length, "weight": 2 * max(job.get("weight", 1) for job in jobs)}
    replan = (seed + 1000, "--from", earlier, "--now", now)
    calm, free = solved([*jobs, rush], *replan), solved([*jobs, rush], *replan, "--free")
    loss = (calm["objective"] - free["objective"]) / max(free["objective"], 1)
    return Day(moved(solved(jobs, *replan)), moved(calm), moved(free), loss)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, help="of the search, per plant")
    parser.add_argument("--work", default="6e7", help="of each search")
    options = parser.parse_args()
    header("Median (worst)", "Moved, nothing changed", "Moved, rush order", "The same with --free", "Loss against that")
    for kind, plants in PLANTS.items():
        days = []
        for seed, flags in enumerate(plants, FIRST_SEED):
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                shoptune("generate", kind, *flags.split(), "--factories", 1, "--seed", seed, "--out", folder / "made")
                document = json.loads(next((folder / "made").iterdir()).read_text())
                days += [day(document, folder, options.work, 1 + it) for it in range(options.seeds)]
        columns = zip(*((it.unchanged, it.rush, it.free_rush, it.loss) for it in days), strict=True)
        row(kind, *(f"{statistics.median(column):.1%} ({max(column):.0%})" for column in columns))


if __name__ == "__main__":
    main()
