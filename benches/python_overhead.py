"""A tuner's own time per run of a trivial function: python benches/python_overhead.py, with the wheel and Optuna."""

import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

import optuna

import shoptune

RUNS = 1000
REPEATS = 3
MOVES = ["swap", "insert", "reverse"]


def cost(config: dict[str, Any], instance: int = 0, seed: int = 0) -> float:
    distance: float = (config["heat"] - 1) ** 2 + (config["share"] - 0.3) ** 2 + abs(config["length"] - 7) / 10
    return 1 + distance + MOVES.index(config["move"]) + instance / 10


def with_shoptune(seed: int) -> int:
    space = {
        "heat": {"min": 0.01, "max": 10, "log": True},
        "share": {"min": 0.0, "max": 1.0},
        "length": {"type": "integer", "min": 1, "max": 50},
        "move": MOVES,
    }
    # The time includes the record on disk and the report. Optuna keeps its study in memory.
    with tempfile.TemporaryDirectory() as folder:
        runs: int = shoptune.tune(cost, space, train=range(10), max_runs=RUNS, seed=seed, out=folder).summary["runs"]
    return runs


def with_optuna(seed: int) -> int:
    def objective(trial: Any) -> float:  # noqa: ANN401
        config = {
            "heat": trial.suggest_float("heat", 0.01, 10, log=True),
            "share": trial.suggest_float("share", 0, 1),
            "length": trial.suggest_int("length", 1, 50),
            "move": trial.suggest_categorical("move", MOVES),
        }
        return cost(config)

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=RUNS)
    return len(study.trials)


def milliseconds_per_run(tuner: Callable[[int], int], seed: int) -> float:
    began = time.perf_counter()
    runs = tuner(seed)
    return (time.perf_counter() - began) * 1000 / runs


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    turns = [[milliseconds_per_run(tuner, seed) for tuner in (with_shoptune, with_optuna)] for seed in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    print(f"shoptune {ours:.2f} ms, Optuna {optuna.__version__} with TPE {theirs:.2f} ms: {ours / theirs:.3f}")
