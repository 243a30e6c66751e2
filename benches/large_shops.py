"""`auto` on large public instances, over several seeds. Each schedule passes `shoptune check`.

gaps:    the gap to the best known value on one thread.
threads: two threads against one that has 1 and 1.7 times as long.
"""

import argparse
import csv
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from binary import reading, shoptune


class Case(NamedTuple):
    file: str
    problem: str
    seconds: float


GAPS = [
    Case("taillard/J500M20N2", "bfsp", 1),
    Case("taillard/J500M20N2", "dpfsp", 1),
    Case("taillard/J100M20N2", "dpfsp", 5),
    Case("vallada-ruiz/I_200_10_S_1-124_2", "upmsp", 5),
    Case("vallada-ruiz/I_200_20_S_1-99_2", "upmsp", 5),
    Case("hatami/I_100_10_4_30_6", "dabfsp-makespan", 30),
]
THREADS = [
    Case("taillard/J100M20N2", "bfsp", 1),
    Case("taillard/J100M20N2", "dpfsp", 1),
    Case("taillard/J500M20N2", "bfsp", 1),
    Case("vallada-ruiz/I_200_10_S_1-124_2", "upmsp", 1),
    Case("hybrid-by-job/541", "hfsp", 1),
    Case("hatami/I_100_10_4_30_6", "dabfsp-makespan", 1),
]


class Bench:
    def __init__(self, folder: Path, seeds: int) -> None:
        self.folder, self.seeds = folder, range(1, seeds + 1)
        with (folder / "best-known.csv").open() as file:
            self.rows = {(row["file"].removesuffix(".txt"), row["as"]): row for row in csv.DictReader(file)}

    def best_known(self, case: Case) -> int:
        return int(self.rows[case.file, case.problem]["best_known"])

    def objectives(self, case: Case, factor: float = 1, threads: int = 1) -> list[int]:
        """One per seed. Two cores are kept busy whatever the threads, so that they are equally fast."""
        row = self.rows[case.file, case.problem]
        instance = [self.folder / row["file"], *reading(row)]

        def solve(seed: int) -> int:
            flags = ["--time", f"{case.seconds * factor}s", "--threads", threads, "--seed", seed, "--json"]
            solved = shoptune("solve", *instance, *flags)
            with tempfile.NamedTemporaryFile("w", suffix=".json") as schedule:
                print(solved.out, file=schedule, flush=True)
                shoptune("check", instance[0], schedule.name, *instance[1:])
            return int(solved.json()["objective"])

        with ThreadPoolExecutor(2 // threads) as pool:
            return list(pool.map(solve, self.seeds))


def gaps(bench: Bench) -> None:
    print("| File | Read as | Seconds | Best known | Objectives | Median gap |\n|---|---|--:|--:|---|--:|")
    for case in GAPS:
        found, best = sorted(bench.objectives(case)), bench.best_known(case)
        gap = statistics.median(found) / best - 1
        print(f"| {case.file} | {case.problem} | {case.seconds} | {best} | {found} | {gap:+.2%} |", flush=True)


def threads(bench: Bench) -> None:
    print("| File | Read as | Two threads | One | One, 1.7× |\n|---|---|--:|--:|--:|")
    for case in THREADS:
        columns = [bench.objectives(case, threads=2), *(bench.objectives(case, factor) for factor in (1, 1.7))]
        cells = " | ".join(f"{statistics.mean(found) / bench.best_known(case) - 1:+.2%}" for found in columns)
        print(f"| {case.file} | {case.problem} | {cells} |", flush=True)


def main() -> None:
    commands = {"gaps": gaps, "threads": threads}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("folder", type=Path, help="holds best-known.csv")
    parser.add_argument("--seeds", type=int, default=6)
    options = parser.parse_args()
    commands[options.command](Bench(options.folder, options.seeds))


if __name__ == "__main__":
    main()
