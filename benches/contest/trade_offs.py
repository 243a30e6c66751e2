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
from collections.abc import Iterator
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from contest import verdict
from trade_off_targets import DEVELOPMENT, TARGETS, Config, Target

RESULTS = Path(__file__).parents[2] / "results" / "contest-trade-offs.csv"
TASKS = ["constraint", "front"]
# A peer's trial runs on so many common pairs, as in `tpe/3`.
TUNERS = ["search", "tpe/1", "tpe/3", "gp/1", "gp/5", "nsga/1", "nsga/3"]
# The GP sampler takes half a minute for so many trials, and far longer for more. Budgets that mean more are left out.
MOST_GP_TRIALS = 100
# The score of a pick that breaks the constraint on the unseen instances. Keeping to it may cost more than it saves.
INFEASIBLE = -100.0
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


def by_optuna(target: Target, task: str, budgets: list[int], seed: int, tuner: str) -> Iterator[list[Config]]:
    """Optuna takes no notice of its budget, so one study serves all of them."""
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

    for runs in budgets:
        study.optimize(objective, n_trials=runs // len(instances) - len(study.trials))
        yield [trial.params for trial in study.best_trials]


def score(target: Target, task: str, picks: list[Config]) -> float:
    """On the test instances, in percent: the first measure's saving within the limit, or else the hypervolume."""
    usual = target.default_on_test
    measured = sorted(target.means(config, target.test) for config in picks)
    if task == "constraint":
        savings = [100 * (1 - first / usual[0]) for first, second in measured if second <= target.limit]
        return max([*savings, INFEASIBLE])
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
    for seed, name, task, tuner in itertools.product(seeds, targets, options.tasks, options.tuners):
        target = targets[name]
        budgets = [runs for runs in options.budgets if (name, task, str(runs), tuner, str(seed)) not in done]
        if tuner.startswith("gp"):
            budgets = [runs for runs in budgets if runs // int(tuner.partition("/")[2]) <= MOST_GP_TRIALS]
        if not budgets or time.monotonic() > deadline or (task == "constraint" and tuner.startswith("nsga")):
            continue
        if tuner == "search":
            found = iter([by_search(target, task, runs, seed) for runs in budgets])
        else:
            found = by_optuna(target, task, budgets, seed, tuner)
        for runs, picks in zip(budgets, found, strict=True):
            row = f"{name},{task},{runs},{tuner},{seed},{score(target, task, picks):.5g}"
            with RESULTS.open("a") as file:
                print(row, file=file)


def table(task: str, runs: int) -> None:
    """A peer is shown with the number of pairs that gave it the best median."""
    # By target, tuner and seed. A score is negated, so that lower is better.
    losses: dict[str, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for name, its_task, its_runs, tuner, seed, found in recorded():
        if (its_task, int(its_runs)) == (task, runs):
            losses[name][tuner][int(seed)] = -float(found)
    peers = ["tpe", "gp"] if task == "constraint" else ["tpe", "gp", "nsga"]

    def figure(found: dict[int, float]) -> str:
        return f"{-statistics.median(found.values()):.1f}" + (f" ({len(found)})" if len(found) < 10 else "")

    print(f"\n| {task}, {runs} runs | search | worst seed | {' | '.join(peers)} |\n|---|{'--:|' * (2 + len(peers))}")
    for name in (name for name in TARGETS if losses[name]["search"]):
        ours = losses[name]["search"]
        cells = [name if name in DEVELOPMENT else f"{name} †", figure(ours), f"{-max(ours.values()):.1f}"]
        for peer in peers:
            variants = [found for tuner, found in losses[name].items() if tuner.partition("/")[0] == peer]
            best = min(variants, key=lambda found: statistics.median(found.values()), default=None)
            cells.append(figure(best) + verdict(ours, best) if best else "")
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["run", "table"])
    parser.add_argument("--tuners", type=lambda text: text.split(","), default=TUNERS)
    parser.add_argument("--targets", type=lambda text: text.split(","), default=list(TARGETS))
    parser.add_argument("--tasks", type=lambda text: text.split(","), default=TASKS)
    parser.add_argument("--budgets", type=lambda text: sorted(map(int, text.split(","))), default=[100, 500])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--minutes", type=float, default=math.inf, help="start no study after so long")
    options = parser.parse_args()
    logging.getLogger("shoptune").setLevel(logging.ERROR)
    warnings.simplefilter("ignore")
    if options.command == "run":
        run(options)
    else:
        for task, runs in itertools.product(options.tasks, options.budgets):
            table(task, runs)


if __name__ == "__main__":
    main()
