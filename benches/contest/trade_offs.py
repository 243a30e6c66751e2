"""The contest with a constraint and with two objectives.

    python benches/contest/trade_offs.py run [--tuners search,tpe] [--targets zstd] [--budgets 100] [--seeds 10]
    python benches/contest/trade_offs.py table

Results are added to results/contest-trade-offs.csv, and what is there already is not run again.
"""

import argparse
import csv
import itertools
import logging
import math
import os
import random
import statistics
import tempfile
import time
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from contest import verdict
from trade_off_targets import TARGETS, Config, Target

RESULTS = Path(__file__).parents[2] / "results" / "contest-trade-offs.csv"
TASKS = ["constraint", "front"]
# A peer's trial runs on so many common pairs, as in `tpe/3`. A target with one instance needs only one.
TUNERS = ["search", *(f"{peer}/{pairs}" for peer in ("tpe", "gp", "nsga") for pairs in (1, 3))]
# The hypervolume counts what is below so many times the default's values.
REFERENCE = 2.0


def by_search(target: Target, task: str, runs: int, seed: int) -> list[Config]:
    import shoptune

    def measure(config: Config, instance: int, seed: int) -> dict[str, float]:
        return dict(zip(["first", "second"], target.measure(config, instance), strict=True))

    keys: Any = {"objective": ["first", "second"]}
    if task == "constraint":
        keys = {"objective": "first", "constraints": [f"mean(second) <= {target.limit}"]}
    with tempfile.TemporaryDirectory() as folder:
        study = shoptune.Study(
            target.space, target.train, max_runs=runs, seed=seed, deterministic=True, out=folder, **keys
        )
        while run := study.ask():
            study.tell(run, measure(run.config, run.instance, run.seed))
        result = study.result()
    return [member["parameters"] for member in result.front] or [result.best]


def by_optuna(target: Target, task: str, runs: int, seed: int, tuner: str) -> list[Config]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    name, pairs = tuner.split("/")
    instances = random.Random(seed).sample(target.train, int(pairs))
    kind = {"tpe": optuna.samplers.TPESampler, "gp": optuna.samplers.GPSampler, "nsga": optuna.samplers.NSGAIISampler}
    limits = {"constraints_func": lambda trial: [trial.user_attrs["excess"]]} if task == "constraint" else {}
    sampler = kind[name](seed=seed, **limits, **({"population_size": 20} if name == "nsga" else {}))
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * (1 if limits else 2))
    study.enqueue_trial(target.default)

    def objective(trial: Any) -> list[float]:  # noqa: ANN401
        for key, it in target.space.items():
            if "values" in it:
                trial.suggest_categorical(key, it["values"])
            else:
                suggest = trial.suggest_int if it["type"] == "integer" else trial.suggest_float
                suggest(key, it["min"], it["max"], log=it["log"])
        first, second = target.means(trial.params, instances)
        trial.set_user_attr("excess", math.log(second / target.limit))
        return [math.log(first)] if limits else [math.log(first), math.log(second)]

    study.optimize(objective, n_trials=runs // len(instances))
    return [trial.params for trial in study.best_trials]


def score(target: Target, task: str, picks: list[Config]) -> float:
    """On the test instances, in percent: the first measure's saving, or 0 beyond the limit; or else the hypervolume."""
    usual = target.means(target.default, target.test)
    measured = sorted(target.means(config, target.test) for config in picks)
    if task == "constraint":
        return max((100 * (1 - first / usual[0]) for first, second in measured if second <= target.limit), default=0)
    volume, ceiling = 0.0, REFERENCE
    for first, second in ((first / usual[0], second / usual[1]) for first, second in measured):
        if first < REFERENCE and second < ceiling:
            volume, ceiling = volume + (REFERENCE - first) * (ceiling - second), second
    return 100 * volume / REFERENCE**2


def recorded() -> list[list[str]]:
    if not RESULTS.exists():
        RESULTS.write_text("target,task,runs,tuner,seed,score\n")
    with RESULTS.open() as file:
        return list(csv.reader(file))[1:]


def run(options: argparse.Namespace) -> None:
    done, deadline = {tuple(row[:5]) for row in recorded()}, time.monotonic() + 60 * options.minutes
    targets = {name: TARGETS[name]() for name in options.targets}
    seeds = range(1, options.seeds + 1)
    for seed, name, task, runs, tuner in itertools.product(seeds, targets, TASKS, options.budgets, options.tuners):
        key, target = tuple(map(str, (name, task, runs, tuner, seed))), targets[name]
        is_needless = int(tuner.partition("/")[2] or 1) > len(target.train)
        if key in done or is_needless or time.monotonic() > deadline:
            continue
        picks = by_search(target, task, runs, seed) if tuner == "search" else by_optuna(target, task, runs, seed, tuner)
        with RESULTS.open("a") as file:
            print(*key, f"{score(target, task, picks):.5g}", sep=",", file=file)


def table() -> None:
    # By seed. A score is negated, so that lower is better.
    losses: dict[tuple[str, ...], dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for name, task, runs, tuner, seed, found in recorded():
        losses[task, runs, name][tuner][int(seed)] = -float(found)
    peers = ["search", "tpe", "gp", "nsga"]
    print(f"| Task | Runs | Target | {' | '.join(peers)} |\n|---|--:|---|{'--:|' * len(peers)}")
    for key, by_tuner in sorted(losses.items()):
        cells = []
        for peer in peers:
            variants = [found for tuner, found in by_tuner.items() if tuner.partition("/")[0] == peer]
            best = min(variants, key=lambda found: statistics.median(found.values()), default=None)
            mark = verdict(by_tuner.get("search", {}), best) if best and peer != "search" else ""
            cells.append(f"{-statistics.median(best.values()):.1f} ({len(best)}){mark}" if best else "")
        print(f"| {' | '.join([*key, *cells])} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["run", "table"])
    parser.add_argument("--tuners", type=lambda text: text.split(","), default=TUNERS)
    parser.add_argument("--targets", type=lambda text: text.split(","), default=list(TARGETS))
    parser.add_argument("--budgets", type=lambda text: list(map(int, text.split(","))), default=[100, 500])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--minutes", type=float, default=math.inf, help="start no study after so long")
    options = parser.parse_args()
    logging.getLogger("shoptune").setLevel(logging.ERROR)
    warnings.simplefilter("ignore")
    if options.command == "run":
        run(options)
    else:
        table()


if __name__ == "__main__":
    main()
