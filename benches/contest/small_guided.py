"""Tuners with a guide, on the targets that have a fidelity: short runs, or an earlier study."""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from small_target import Config, Target
from small_tuners import Metered, Pick, draw_pairs, optuna_study, study_by_search, suggest

EARLIER_RUNS = 100
# The earlier study's runs were shorter by this factor, which is the small change.
EARLIER_LENGTH = 2 / 3
HYPERBAND_FACTOR = 3


def mirrored(target: Target, config: Config) -> Config:
    """Each number at the other end of its range."""
    other = dict(config)
    for each in target.parameters:
        if each.name in config and not each.values:
            value = each.low * each.high / config[each.name] if each.log else each.low + each.high - config[each.name]
            value = min(max(value, each.low), each.high)
            other[each.name] = round(value) if each.integer else value
    return other


def misleading(target: Target) -> Target:
    """Every run below the full fidelity is of the mirrored configuration."""
    fidelity = target.fidelity
    assert fidelity

    def cost(config: Config, instance: int, seed: int) -> float:
        is_short = config.get(fidelity.name, fidelity.high) < fidelity.high
        return target.cost(mirrored(target, config) if is_short else config, instance, seed)

    return replace(target, cost=cost)


def with_short_runs(target: Target, seed: int, runs: int) -> Pick:
    assert target.fidelity
    meter, fidelity = (
        Metered(target),
        {"name": target.fidelity.name, "min": target.fidelity.low, "max": target.fidelity.high},
    )
    with tempfile.TemporaryDirectory() as folder:
        return meter.pick(runs, study_by_search(meter, folder, runs, seed, fidelity=fidelity))


def after_earlier_study(target: Target, seed: int, runs: int) -> Pick:
    assert target.fidelity
    shorter = {target.fidelity.name: round(EARLIER_LENGTH * target.fidelity.high)}
    earlier = replace(target, cost=lambda config, *pair: target.cost({**config, **shorter}, *pair))
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        study_by_search(Metered(earlier), first, EARLIER_RUNS, seed + 1000, target_version=1)
        meter = Metered(target)
        return meter.pick(runs, study_by_search(meter, second, runs, seed, target_version=2, start_from=first))


def hyperband(target: Target, seed: int, runs: int) -> Pick:
    """Optuna's TPE with its Hyperband pruner, on one pair. A trial that goes on pays only for its further rounds."""
    import optuna

    fidelity = target.fidelity
    assert fidelity
    top = round(fidelity.high / fidelity.low)
    study = optuna_study(target, "tpe", seed, optuna.pruners.HyperbandPruner(1, top, HYPERBAND_FACTOR))
    (pair,), meter, spent = draw_pairs(target, 1, seed), Metered(target), 0.0

    def objective(trial: Any) -> float:  # noqa: ANN401
        nonlocal spent
        config, step, paid = suggest(trial, target.parameters), 1, 0
        while True:
            cost = math.log(meter.cost({**config, fidelity.name: step * fidelity.low}, *pair))
            spent, paid = spent + (step - paid) / top, step
            if step == top:
                return cost
            trial.report(cost, step)
            if trial.should_prune():
                raise optuna.TrialPruned
            step = min(step * HYPERBAND_FACTOR, top)

    while spent < runs:
        study.optimize(objective, n_trials=1)
    return meter.pick(runs, study.best_params)


# Per tuner: how it plays, whether its guide misleads, and its budget in full runs.
GUIDED = {
    "search+fidelity": (with_short_runs, False, 33),
    "hyperband": (hyperband, False, 33),
    "search+prior": (after_earlier_study, False, 50),
    "search+false-fidelity": (with_short_runs, True, 65),
    "search+false-prior": (after_earlier_study, True, 50),
}


def picks(tuner: str, target: Target, seed: int) -> Iterator[Pick]:
    play, misleads, runs = GUIDED[tuner]
    yield play(misleading(target) if misleads else target, seed, runs)
