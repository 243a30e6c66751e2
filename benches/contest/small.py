"""Runs the contest at 50, 100 and 200 runs, and prints its tables.

    python benches/contest/small.py run [--tuners search,tpe/1] [--targets real] [--budgets 50] [--seeds 10]
    python benches/contest/small.py table
    python benches/contest/small.py plants [--minutes N]

Results are added to results/contest-small.csv, and what is there already is not run again.
"""

import argparse
import csv
import importlib
import itertools
import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

# A library's threads would spin beside the runs, and count as the tuner's own time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import small_functions
import small_guided
import small_tuners
from contest import verdict
from small_functions import FUNCTIONS
from small_guided import GUIDED
from small_libraries import LIBRARIES

RESULTS = Path(__file__).parents[2] / "results" / "contest-small.csv"
DEVELOPMENT = {*list(LIBRARIES)[:4], *list(FUNCTIONS)[:4]}
# These have one instance and no noise, so a second pair would tell nothing.
EXACT = {"lightgbm", "svr", *FUNCTIONS}
WITH_FIDELITY = ["lightgbm", "mlp", "xgboost"]
PEERS = ["tpe", "gp", "smac"]
TUNERS = ["search", "tpe/1", "tpe/3", "tpe/8", "gp/1", "gp/3", "gp/8", "smac"]
# Each number of workers, with the budget at which it meets a single worker.
WORKERS = {"search+async16": 200, "search+async64": 1000}
# The flags of benches/plant_tuning.py: a daily solve of a second, and five minutes to tune it.
PLANTS, PLANT_FLAGS, MINUTES_PER_PLANT = 5, ["--run-time", "1s", "--time", "5m"], 5
# A median of fewer seeds is not shown.
FEWEST_SEEDS = 3


class Key(NamedTuple):
    target: str
    runs: int
    tuner: str
    seed: int


class Result(NamedTuple):
    score: float
    cpu: float


def recorded(path: Path) -> dict[Key, Result]:
    with path.open() as file:
        rows = list(csv.reader(file))[1:]
    return {Key(row[0], int(row[1]), row[2], int(row[3])): Result(*map(float, row[4:])) for row in rows}


def play(name: str, keys: list[Key], path: Path, deadline: float) -> None:
    """The keys are of one target and seed."""
    seed = keys[0].seed
    target = LIBRARIES[name]() if name in LIBRARIES else small_functions.target(name, seed)
    for tuner, its_keys in itertools.groupby(keys, lambda key: key.tuner):
        if time.monotonic() > deadline:
            return
        if tuner in GUIDED:
            picks = small_guided.picks(tuner, target, seed)
        else:
            picks = small_tuners.picks(tuner, target, seed, [key.runs for key in its_keys])
        # Scoring waits, since it is no part of a tuner's own time.
        for pick in list(picks):
            row = f"{name},{pick.runs},{tuner},{seed},{target.score(pick.config):.5g},{pick.own_seconds:.2f}"
            with path.open("a") as file:
                print(row, file=file)


def budgets(target: str, tuner: str, usual: list[int], tuners: list[str]) -> list[int]:
    if tuner in GUIDED:
        return [GUIDED[tuner][2]] if target in WITH_FIDELITY else []
    if tuner in WORKERS:
        return [WORKERS[tuner]]
    if tuner == "search":
        # The workers' and the guides' tables compare with it at budgets of their own.
        needed = [WORKERS[it] for it in tuners if it in WORKERS]
        if target in WITH_FIDELITY and GUIDED.keys() & tuners:
            needed += [33, 50, 100]
        return sorted({*usual, *needed})
    return usual if target not in EXACT or tuner.partition("/")[2] in ("", "1") else []


def run(options: argparse.Namespace) -> None:
    if not options.results.exists():
        options.results.write_text(",".join(Key._fields + Result._fields) + "\n")
    done, deadline = recorded(options.results), time.monotonic() + 60 * options.minutes
    # Each target gets a process of its own, since OR-Tools and HiGHS cannot share one. Slow imports come before.
    needs = {"hyperband": "optuna", "gp": "torch", "tpe": "optuna", "smac": "smac"}
    for module in {needs.get(tuner.partition("/")[0], "sklearn.datasets") for tuner in options.tuners}:
        importlib.import_module(module)
    for seed, name in itertools.product(range(1, options.seeds + 1), options.targets):
        wanted = (
            Key(name, runs, tuner, seed)
            for tuner in options.tuners
            for runs in budgets(name, tuner, options.budgets, options.tuners)
        )
        keys = [key for key in wanted if key not in done]
        if keys and time.monotonic() < deadline:
            process = multiprocessing.get_context("fork").Process(
                target=play, args=(name, keys, options.results, deadline)
            )
            process.start()
            process.join()
            if process.exitcode:
                raise SystemExit(f"{name} failed with seed {seed}")


def plants(minutes: float) -> None:
    """The first so many plants as the time allows. Those that are finished are read back, and take none of it."""
    script, folder = Path(__file__).parents[1] / "plant_tuning.py", Path("runs/plants")
    finished = len(list(folder.glob("plant-*-1s/tuned/summary.json")))
    count = int(min(PLANTS, finished + max(1, minutes / MINUTES_PER_PLANT)))
    numbers = ",".join(map(str, range(1, count + 1)))
    subprocess.run([sys.executable, script, *PLANT_FLAGS, "--only", numbers, "--out", folder], check=True)


class Standings:
    def __init__(self, results: dict[Key, Result]) -> None:
        self.results = results
        # By seed. A gain is negated, so that lower is better on every target.
        self.losses: dict[tuple[str, int, str], dict[int, float]] = defaultdict(dict)
        for key, result in results.items():
            self.losses[key[:3]][key.seed] = -result.score if key.target in LIBRARIES else result.score

    def median(self, target: str, runs: int, tuner: str) -> float | None:
        found = self.losses[target, runs, tuner]
        return statistics.median(found.values()) if len(found) >= FEWEST_SEEDS else None

    def best_of(self, target: str, runs: int, peers: list[str]) -> str | None:
        """The peer, with its number of pairs per trial, that has the best median."""
        named = [tuner for tuner in TUNERS if tuner.partition("/")[0] in peers]
        medians = {tuner: median for tuner in named if (median := self.median(target, runs, tuner)) is not None}
        return min(medians, key=medians.__getitem__, default=None)

    def cell(self, target: str, runs: int, tuner: str | None, ours: tuple[int, str] | None = None) -> str:
        """Its mark is of a test against `ours`, a budget and a tuner."""
        if tuner is None or (median := self.median(target, runs, tuner)) is None:
            return ""
        found = self.losses[target, runs, tuner]
        figure = f"{-median:.1f}" if target in LIBRARIES else f"{median:.2g}"
        seeds = f" ({len(found)})" if len(found) < 10 else ""
        return figure + seeds + (verdict(self.losses[target, ours[0], ours[1]], found) if ours else "")

    def own_seconds(self, targets: list[str], runs: int, tuner: str) -> str:
        def counts(key: Key) -> bool:
            return key.target in targets and key.runs == runs and key.tuner in (tuner, f"{tuner}/1")

        seconds = [result.cpu for key, result in self.results.items() if counts(key)]
        return f"{statistics.median(seconds):.2f}" if seconds else ""


def label(target: str) -> str:
    return target if target in DEVELOPMENT else f"{target} †"


def table(standings: Standings, targets: list[str], runs: int) -> None:
    is_real = targets[0] in LIBRARIES
    peers = [peer for peer in PEERS if any(standings.best_of(target, runs, [peer]) for target in targets)]
    last = "search / best peer" if is_real else "search is as near"
    print(f"\n| {runs} runs | search | worst seed | {' | '.join(peers)} | {last} |\n|---|{'--:|' * (len(peers) + 3)}")
    ratios = []
    for target in targets:
        ours, best_peer = standings.median(target, runs, "search"), standings.best_of(target, runs, peers)
        if ours is None or best_peer is None:
            continue
        theirs, worst = (
            standings.median(target, runs, best_peer) or 0,
            max(standings.losses[target, runs, "search"].values()),
        )
        cells = [standings.cell(target, runs, "search"), f"{-worst:.1f}" if is_real else f"{worst:.2g}"]
        cells += [
            standings.cell(target, runs, standings.best_of(target, runs, [peer]), (runs, "search")) for peer in peers
        ]
        if is_real and theirs < 0:
            ratios.append(ours / theirs)
            cells.append(f"{ratios[-1]:.2f}")
        else:
            cells.append("" if is_real else "yes" if ours <= theirs else "no")
        print(f"| {label(target)} | {' | '.join(cells)} |")
    if ratios:
        print(f"| median |{' |' * (len(peers) + 2)} {statistics.median(ratios):.2f} |")
    ours_cpu, *peers_cpu = (standings.own_seconds(targets, runs, tuner) for tuner in ["search", *peers])
    print(f"| own CPU (s) | {ours_cpu} | | {' | '.join(peers_cpu)} | |")


def side_by_side(standings: Standings, title: str, targets: list[str], columns: list[tuple[int, str]]) -> None:
    """Marks are of tests against the first column."""
    print(
        f"\n| {title} | {' | '.join(f'{tuner} at {runs}' for runs, tuner in columns)} |\n|---|{'--:|' * len(columns)}"
    )
    for target in targets:
        cells = [standings.cell(target, runs, tuner, columns[0]) for runs, tuner in columns]
        if all(cells):
            print(f"| {label(target)} | {' | '.join(cells)} |")


def main() -> None:
    def targets(text: str) -> list[str]:
        kinds = {"real": list(LIBRARIES), "functions": list(FUNCTIONS)}
        return [name for word in text.split(",") for name in kinds.get(word, [word])]

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["run", "table", "plants"])
    parser.add_argument("--tuners", type=lambda text: text.split(","), default=[*TUNERS, *GUIDED, *WORKERS])
    parser.add_argument("--targets", type=targets, default="real,functions")
    parser.add_argument("--budgets", type=lambda text: sorted(map(int, text.split(","))), default="50,100,200")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="start no study after so long")
    parser.add_argument("--results", type=Path, default=RESULTS)
    options = parser.parse_args()
    if options.command == "run":
        return run(options)
    if options.command == "plants":
        return plants(options.minutes)
    standings = Standings(recorded(options.results))
    for kind, runs in itertools.product([LIBRARIES, FUNCTIONS], options.budgets):
        table(standings, list(kind), runs)
    guided = {tuner: (runs, tuner) for tuner, (_, _, runs) in GUIDED.items()}
    short = [guided["search+fidelity"], (33, "search"), (100, "search"), guided["hyperband"]]
    side_by_side(standings, "Short runs", WITH_FIDELITY, short)
    side_by_side(
        standings, "An earlier study", WITH_FIDELITY, [guided["search+prior"], (50, "search"), (100, "search")]
    )
    misled = [(50, "search"), guided["search+false-fidelity"], guided["search+false-prior"]]
    side_by_side(standings, "A false guide", WITH_FIDELITY, misled)
    for tuner, runs in WORKERS.items():
        side_by_side(standings, "Workers", [*LIBRARIES, *FUNCTIONS], [(runs, "search"), (runs, tuner)])


if __name__ == "__main__":
    main()
