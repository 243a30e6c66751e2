"""Runs the contest of tuners, and prints its table.

    python benches/contest/contest.py run [--tuners search,irace] [--budgets 1000] [--targets smooth] [--seeds 10]
    python benches/contest/contest.py table

Results are added to results/contest.csv, and what is there already is not run again.
"""

import argparse
import csv
import itertools
import json
import statistics
import subprocess
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import peers

RESULTS = Path(__file__).parents[2] / "results" / "contest.csv"
SYNTHETIC = ["smooth", "conditional", "heavy-tailed", "irrelevant", "categorical", "rugged"]
EMBEDDED = ["pso", "ica", "qlhhea"]
# The peers take too long on the solvers at larger budgets.
LARGEST_EMBEDDED_BUDGET = 1000
# Tied costs slow SciPy down, which is not Optuna's own doing.
TIMED = set(SYNTHETIC) - {"categorical"}
DEVELOPMENT = {"smooth", "conditional", "heavy-tailed", "pso"}
PEERS = ["irace", "optuna", "random", "smac"]
TUNERS = ["search", "iterated-race", *PEERS]
# Other ways to run `search`: on 16 or 64 simulated workers, and with half of the runs first and then extended.
MANNERS = [
    ("search+async16", 200),
    ("search+async16", 1000),
    ("search+async64", 1000),
    ("search+async64", 5000),
    ("search+extended", 1000),
]
Key = tuple[str, int, str, int]


def build() -> Path:
    command = [
        "cargo",
        "bench",
        "--features",
        "internals",
        "--bench",
        "contest",
        "--no-run",
        "--message-format",
        "json",
    ]
    messages = map(json.loads, subprocess.check_output(command, text=True).splitlines())
    return Path(next(each["executable"] for each in messages if each.get("target", {}).get("name") == "contest"))


def play(program: Path, key: Key) -> tuple[float, float]:
    target, runs, tuner, seed = key
    if tuner in ("irace", "optuna", "smac"):
        result: tuple[float, float] = getattr(peers, tuner)(program, target, seed, runs)
        return result
    score, seconds = subprocess.check_output([program, "tune", target, str(seed), tuner, str(runs)]).split()
    return float(score), float(seconds)


def recorded() -> dict[Key, tuple[float, float]]:
    with RESULTS.open() as file:
        return {
            (row["target"], int(row["runs"]), row["tuner"], int(row["seed"])): (float(row["score"]), float(row["cpu"]))
            for row in csv.DictReader(file)
        }


def is_held(target: str, runs: int) -> bool:
    return target in SYNTHETIC or runs <= LARGEST_EMBEDDED_BUDGET


def run(options: argparse.Namespace) -> None:
    if not RESULTS.exists():
        RESULTS.write_text("target,runs,tuner,seed,score,cpu\n")
    program, done = options.program or build(), recorded()
    grid = itertools.product(
        map(int, options.budgets.split(",")), range(1, options.seeds + 1), options.targets.split(",")
    )
    keys = [(target, runs, tuner, seed) for runs, seed, target in grid for tuner in options.tuners.split(",")]
    keys = [key for key in keys if key not in done and is_held(key[0], key[1])]
    with ProcessPoolExecutor(options.jobs) as pool:
        for key, (score, seconds) in zip(keys, pool.map(play, itertools.repeat(program), keys), strict=True):
            with RESULTS.open("a") as file:
                print(*key, f"{score:.5f}", f"{seconds:.3f}", sep=",", file=file)


def verdict(ours: dict[int, float], theirs: dict[int, float]) -> str:
    """By Wilcoxon's test on the shared seeds, at 5%."""
    from scipy.stats import wilcoxon

    differences = [theirs[seed] - ours[seed] for seed in theirs if seed in ours]
    if not any(differences) or wilcoxon(differences).pvalue >= 0.05:
        return ""
    return " +" if statistics.median(differences) > 0 else " **lost**"


def table() -> None:
    scores: dict[tuple[str, int, str], dict[int, float]] = defaultdict(dict)
    seconds: dict[tuple[int, str], list[float]] = defaultdict(list)
    for (target, runs, tuner, seed), (score, cpu) in recorded().items():
        scores[target, runs, tuner][seed] = score
        if target in TIMED:
            seconds[runs, tuner].append(cpu)
    budgets = sorted({runs for runs, tuner in seconds if tuner in PEERS})
    for runs in budgets:
        tuners = [tuner for tuner in TUNERS if (runs, tuner) in seconds]
        print(f"\n| {runs:,} runs | {' | '.join(tuners)} | search / best peer |\n|---|{'--:|' * (len(tuners) + 1)}")
        for target in [target for target in SYNTHETIC + EMBEDDED if is_held(target, runs)]:
            medians = {
                each: statistics.median(found.values()) for each in tuners if (found := scores[target, runs, each])
            }
            ours = scores[target, runs, "search"]
            cells = [
                f"{medians[each]:.3f}{verdict(ours, scores[target, runs, each])}" if each in medians else ""
                for each in tuners
            ]
            best_peer = min((medians[peer] for peer in PEERS if peer in medians), default=0.0)
            ratio = f"{medians['search'] / best_peer:.2f}" if target in SYNTHETIC and ours and best_peer > 0 else ""
            print(f"| {target}{'' if target in DEVELOPMENT else ' †'} | {' | '.join(cells)} | {ratio} |")
        print(f"| own CPU (s) | {' | '.join(f'{statistics.median(seconds[runs, each]):.2f}' for each in tuners)} | |")
    print(
        f"\n| search | {' | '.join(f'{tuner} at {runs:,}' for tuner, runs in MANNERS)} |\n|---|{'--:|' * len(MANNERS)}"
    )
    for target in SYNTHETIC + EMBEDDED:
        pairs = [(scores[target, runs, "search"], scores[target, runs, tuner]) for tuner, runs in MANNERS]
        cells = [f"{statistics.median(its.values()):.3f}{verdict(usual, its)}" if its else "" for usual, its in pairs]
        print(f"| {target} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["run", "table"])
    parser.add_argument("--tuners", default="search,iterated-race,irace,optuna,random")
    parser.add_argument("--targets", default=",".join(SYNTHETIC + EMBEDDED))
    parser.add_argument("--budgets", default="300,1000,5000")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--program", type=Path, help="a built benches/contest, instead of building it")
    options = parser.parse_args()
    if options.command == "run":
        run(options)
    else:
        table()


if __name__ == "__main__":
    main()
