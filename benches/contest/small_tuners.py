"""The tuners of the contest of small budgets. Each yields its pick at each budget, with its own CPU seconds."""

import logging
import math
import random
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from programs import Parameter
from small_target import Config, Target, default_of, typed


class Pick(NamedTuple):
    runs: int
    config: Config
    own_seconds: float


class Metered:
    """Makes a target's runs, and counts the CPU time that this process spends outside them."""

    def __init__(self, target: Target) -> None:
        self.target, self.began, self.in_runs = target, time.process_time(), 0.0

    def cost(self, config: Config, instance: int, seed: int) -> float:
        began = time.process_time()
        cost = self.target.cost(config, instance, seed)
        self.in_runs += time.process_time() - began
        return cost

    def pick(self, runs: int, config: Config) -> Pick:
        return Pick(runs, config, time.process_time() - self.began - self.in_runs)


def declared(parameter: Parameter, has_default: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {"values": list(parameter.values)}
    if not parameter.values:
        kind = "integer" if parameter.integer else "real"
        entry = {"type": kind, "min": parameter.low, "max": parameter.high, "log": parameter.log}
    if parameter.parent:
        entry["when"] = " | ".join(f'{parameter.parent} == "{value}"' for value in parameter.parent_values)
    return entry | ({"default": typed(parameter, parameter.default)} if has_default else {})


def study_by_search(meter: Metered, folder: str, runs: int, seed: int, workers: int = 1, **options: Any) -> Config:  # noqa: ANN401
    """With several `workers`, so many runs are kept open, and a random one of them ends first."""
    import shoptune

    logging.getLogger("shoptune").setLevel(logging.ERROR)
    target, generator = meter.target, random.Random(seed)
    parameters = {each.name: declared(each, target.has_default) for each in target.parameters}
    options |= {"aim": "mean" if target.is_time else "relative", "deterministic": target.deterministic}
    options |= {"asynchronous": workers > 1, "max_runs": runs, "seed": seed, "out": folder}
    with shoptune.Study(parameters, range(target.instances), **options) as study:
        open_runs: list[Any] = []
        while not study.finished:
            while len(open_runs) < workers and (run := study.ask()):
                open_runs.append(run)
            if open_runs:
                run = open_runs.pop(generator.randrange(len(open_runs)))
                study.tell(run, meter.cost(run.config, run.instance, run.seed))
        return dict(study.result().best)


def search(target: Target, seed: int, budgets: list[int], workers: int = 1) -> Iterator[Pick]:
    for runs in budgets:
        with tempfile.TemporaryDirectory() as folder:
            meter = Metered(target)
            yield meter.pick(runs, study_by_search(meter, folder, runs, seed, workers))


def suggest(trial: Any, parameters: list[Parameter]) -> Config:  # noqa: ANN401
    for each in parameters:
        if each.parent and trial.params.get(each.parent) not in each.parent_values:
            continue
        if each.values:
            trial.suggest_categorical(each.name, each.values)
        elif each.integer:
            trial.suggest_int(each.name, int(each.low), int(each.high), log=each.log)
        else:
            trial.suggest_float(each.name, each.low, each.high, log=each.log)
    return dict(trial.params)


def optuna_study(target: Target, sampler: str, seed: int, pruner: object = None) -> Any:  # noqa: ANN401
    import optuna as library

    library.logging.set_verbosity(library.logging.ERROR)
    warnings.simplefilter("ignore")
    if sampler == "tpe":
        chosen = library.samplers.TPESampler(seed=seed)
    else:
        chosen = library.samplers.GPSampler(seed=seed, deterministic_objective=target.deterministic)
    study = library.create_study(sampler=chosen, pruner=pruner, study_name=str(seed))
    if target.has_default:
        study.enqueue_trial(default_of(target.parameters))
    return study


def draw_pairs(target: Target, count: int, seed: int) -> list[tuple[int, int]]:
    generator = random.Random(seed)
    instances = generator.sample(range(target.instances), target.instances)
    return [(instances[index % len(instances)], generator.randrange(2**31)) for index in range(count)]


def optuna(target: Target, seed: int, budgets: list[int], sampler: str, pair_count: int) -> Iterator[Pick]:
    """Every trial runs on the same pairs. Optuna takes no notice of its budget, so one study serves all of them."""
    study, pairs = optuna_study(target, sampler, seed), draw_pairs(target, pair_count, seed)
    meter = Metered(target)

    def objective(trial: Any) -> float:  # noqa: ANN401
        config = suggest(trial, target.parameters)
        cost = statistics.mean(meter.cost(config, *pair) for pair in pairs)
        # A real target's costs are positive, and some are huge.
        return math.log(cost) if target.has_default else cost

    for runs in budgets:
        study.optimize(objective, n_trials=runs // pair_count - len(study.trials))
        yield meter.pick(runs, study.best_params)


def smac(target: Target, seed: int, budgets: list[int]) -> Iterator[Pick]:
    """Its facade for hyperparameters where there is one instance, and else that for algorithm configuration."""
    import ConfigSpace as cs
    from smac import AlgorithmConfigurationFacade, HyperparameterOptimizationFacade, Scenario

    warnings.simplefilter("ignore")
    space = cs.ConfigurationSpace(seed=seed)
    for each in target.parameters:
        default = typed(each, each.default)
        if each.values:
            space.add(cs.Categorical(each.name, each.values, default=default))
        elif each.integer:
            space.add(cs.Integer(each.name, (int(each.low), int(each.high)), default=default, log=each.log))
        else:
            space.add(cs.Float(each.name, (each.low, each.high), default=default, log=each.log))
        if each.parent:
            space.add(cs.InCondition(space[each.name], space[each.parent], list(each.parent_values)))

    def plain(config: cs.Configuration) -> Config:
        return {
            each.name: typed(each, str(config[each.name])) for each in target.parameters if each.name in dict(config)
        }

    for runs in budgets:
        meter = Metered(target)

        def on_instance(config: cs.Configuration, instance: str, seed: int = 0, meter: Metered = meter) -> float:
            return meter.cost(plain(config), int(instance), seed)

        def alone(config: cs.Configuration, seed: int = 0, meter: Metered = meter) -> float:
            return meter.cost(plain(config), 0, seed)

        features = {str(instance): [float(instance)] for instance in range(target.instances)}
        has_instances = target.instances > 1
        with tempfile.TemporaryDirectory() as folder:
            scenario = Scenario(
                space,
                n_trials=runs,
                seed=seed,
                deterministic=target.deterministic,
                use_default_config=target.has_default,
                instances=list(features) if has_instances else None,
                instance_features=features if has_instances else None,
                output_directory=Path(folder),
            )
            facade = AlgorithmConfigurationFacade if has_instances else HyperparameterOptimizationFacade
            best = facade(scenario, on_instance if has_instances else alone, logging_level=False).optimize()
        yield meter.pick(runs, plain(best))


def picks(tuner: str, target: Target, seed: int, budgets: list[int]) -> Iterator[Pick]:
    """`tuner` is `search`, `search+async16`, `smac`, or `tpe` or `gp` with its pairs per trial, as in `tpe/3`."""
    name, _, pair_count = tuner.partition("/")
    if name in ("tpe", "gp"):
        return optuna(target, seed, budgets, name, int(pair_count))
    if name == "smac":
        return smac(target, seed, budgets)
    return search(target, seed, budgets, int(name.removeprefix("search").removeprefix("+async") or 1))
