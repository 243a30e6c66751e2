"""Runs the contest on real programs, and prints its tables.

    python benches/contest/real.py run [--tuners search,irace] [--programs minisat] [--budgets runs] [--seeds 10]
    python benches/contest/real.py table

Results are added to results/real-contest.csv, and what is there already is not run again.
"""

import argparse
import csv
import itertools
import statistics
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import program_tuners
from contest import verdict
from program_runs import DEFAULT_TIME, Arena
from programs import PROGRAMS

RESULTS = Path(__file__).parents[2] / "results" / "real-contest.csv"
RUNS = 1000
DEVELOPMENT = {"minisat", "cadical", "glpk"}
PEERS = ["irace", "optuna"]
TUNERS = ["search", "search-half", *PEERS]
BUDGETS = ["runs", "time"]
# A pick that costs this many percent more than the default is a harmful one.
HARM = 5


class Key(NamedTuple):
    program: str
    budget: str
    tuner: str
    seed: int


class Result(NamedTuple):
    gain: float
    cpu: float
    runs: float
    # In runs of the default.
    time: float


def play(key: Key, options: argparse.Namespace) -> Result:
    budget = program_tuners.Budget(RUNS // 2 if key.tuner == "search-half" else RUNS, key.budget == "time")
    with (options.log / "-".join(map(str, key))).open("w") if options.log else nullcontext() as log:
        arena = Arena(key.program, log)
        if key.tuner in PEERS:
            pick = getattr(program_tuners, key.tuner)(arena, key.seed, budget)
        else:
            pick = program_tuners.shoptune(arena, key.seed, budget, options.shoptune)
        runs, time = arena.runs, arena.time_used / DEFAULT_TIME
        return Result(arena.score(pick.values), pick.own_seconds, runs, time)


def recorded(path: Path) -> dict[Key, Result]:
    with path.open() as file:
        rows = list(csv.reader(file))[1:]
    return {Key(row[0], row[1], row[2], int(row[3])): Result(*map(float, row[4:])) for row in rows}


def run(options: argparse.Namespace) -> None:
    if not options.results.exists():
        options.results.write_text(",".join(Key._fields + Result._fields) + "\n")
    for program in options.programs:
        Arena(program)
    done = recorded(options.results)
    grid = itertools.product(range(1, options.seeds + 1), options.programs, options.budgets, options.tuners)
    keys = [key for seed, *others in grid if (key := Key(others[0], others[1], others[2], seed)) not in done]
    with ProcessPoolExecutor(options.jobs) as pool:
        for key, result in zip(keys, pool.map(play, keys, itertools.repeat(options)), strict=True):
            with options.results.open("a") as file:
                print(
                    *key, f"{result.gain:.2f},{result.cpu:.2f},{result.runs:.0f},{result.time:.0f}", sep=",", file=file
                )


def table(results: dict[Key, Result], budget: str) -> None:
    by_seed: dict[tuple[str, str], dict[int, Result]] = defaultdict(dict)
    for key, result in results.items():
        if key.budget == budget:
            by_seed[key.program, key.tuner][key.seed] = result
    print(f"\n| Budget of {budget} | {' | '.join(TUNERS)} | search / best peer |\n|---|{'--:|' * (len(TUNERS) + 1)}")
    ratios = []
    for program in PROGRAMS:
        losses = {tuner: {seed: -each.gain for seed, each in by_seed[program, tuner].items()} for tuner in TUNERS}
        gains = {tuner: -statistics.median(found.values()) for tuner, found in losses.items() if found}
        marks = {peer: verdict(losses["search"], losses[peer]) for peer in PEERS}
        cells = [f"{gains[tuner]:.1f}{marks.get(tuner, '')}" if tuner in gains else "" for tuner in TUNERS]
        best_peer = max(gains.get(peer, 0) for peer in PEERS)
        ratio = ""
        if "search" in gains and best_peer > 0:
            ratios.append(gains["search"] / best_peer)
            ratio = f"{ratios[-1]:.2f}"
        print(f"| {program}{'' if program in DEVELOPMENT else ' †'} | {' | '.join(cells)} | {ratio} |")
    studies = [[each for program in PROGRAMS for each in by_seed[program, tuner].values()] for tuner in TUNERS]
    harmful = [f"{sum(each.gain < -HARM for each in found)} of {len(found)}" for found in studies]
    seconds = [f"{statistics.median(each.cpu for each in found):.1f}" if found else "" for found in studies]
    print(f"| median |{' |' * len(TUNERS)} {statistics.median(ratios or [0]):.2f} |")
    print(f"| picks over {HARM}% worse than the default | {' | '.join(harmful)} | |")
    print(f"| own CPU (s) | {' | '.join(seconds)} | |")


def main() -> None:
    def names(text: str) -> list[str]:
        return text.split(",")

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["run", "table"])
    parser.add_argument("--tuners", type=names, default=TUNERS)
    parser.add_argument("--programs", type=names, default=list(PROGRAMS))
    parser.add_argument("--budgets", type=names, default=BUDGETS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--shoptune", default="shoptune", help="its absolute path, if it is not on the PATH")
    parser.add_argument("--results", type=Path, default=RESULTS)
    parser.add_argument("--log", type=Path, help="a folder in which to note every run")
    options = parser.parse_args()
    if options.command == "run":
        run(options)
    else:
        for budget in options.budgets:
            table(recorded(options.results), budget)


if __name__ == "__main__":
    main()
