"""How far `auto`'s plans of one plant differ from seed to seed, at 2 s and at 10 s. `solve` checks each plan.

Needs shoptune on the PATH. With --other, another build's plans at 10 s are made in between, and stand beside them.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import plant_sets
from plant_bench import header, row

# Jobs, stages, factories, and the flags of `generate plant`. Without flags, the objective is tardiness, in two shifts.
PLANTS = [
    (50, 3, 1, "--tightness 0.6"),
    (60, 5, 1, "--shifts one --tightness 0.5"),
    (70, 3, 1, "--changeover-ratio 1 --tightness 0.5"),
    (80, 4, 1, "--objective late-jobs --tightness 0.6"),
    (90, 4, 1, ""),
    (100, 3, 2, "--tightness 0.6"),
    (110, 4, 1, "--objective total-flowtime --shifts one"),
    (120, 4, 1, ""),
    (135, 3, 1, "--shifts three --tightness 0.6 --eligibility 0.5"),
    (150, 5, 1, "--tightness 0.5"),
]


def objective(program: str, instance: Path, seconds: int, seed: int) -> int:
    command = [program, "solve", str(instance), "--time", f"{seconds}s", "--seed", str(seed), "--json"]
    return int(json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["objective"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", metavar="PROGRAM", help="another build of shoptune")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--plants", type=int, default=7200, help="the seed of the generated plants")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    options = parser.parse_args()
    contenders = {"2 s": ("shoptune", 2), "10 s": ("shoptune", 10)}
    if options.other:
        contenders["Other, 10 s"] = (options.other, 10)

    header("Plant", "Best of all runs", *(f"{name}: median (worst)" for name in contenders))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        for index, (jobs, stages, factories, flags) in enumerate(PLANTS):
            instance = Path(scratch) / f"plant-{index}.json"
            document = plant_sets.generated(jobs, stages, factories, flags, options.plants + index)
            instance.write_text(json.dumps(document))
            runs = [
                [pool.submit(objective, program, instance, seconds, seed) for program, seconds in contenders.values()]
                for seed in range(1, options.seeds + 1)
            ]
            found = [[run.result() for run in of_contender] for of_contender in zip(*runs, strict=True)]
            best = min(map(min, found))
            gaps = [[100 * (value / max(best, 1) - 1) for value in values] for values in found]
            cells = (f"+{statistics.median(each):.1f}% (+{max(each):.1f}%)" for each in gaps)
            row(f"{jobs} × {stages} × {factories} {flags}", f"{best:,}", *cells)


if __name__ == "__main__":
    main()
