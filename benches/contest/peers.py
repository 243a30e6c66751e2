"""The other tuners, each against a running `contest serve`. Each returns its winner's score and its own CPU seconds."""

import json
import math
import os
import random
import subprocess
import tempfile
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Parameter = dict[str, Any]


def describe(program: Path, target: str) -> tuple[int, list[Parameter]]:
    described = json.loads(subprocess.check_output([program, "describe", target]))
    return described["instances"], described["parameters"]


class Server:
    def __init__(self, program: Path, target: str, seed: int) -> None:
        command = [str(program), "serve", target, str(seed)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)

    def ask(self, start: str, values: Mapping[str, Any]) -> float:
        assert self.process.stdin and self.process.stdout
        print(start, *(f"{name}={value}" for name, value in values.items()), file=self.process.stdin)
        return float(self.process.stdout.readline())

    def score(self, values: Mapping[str, Any]) -> float:
        score = self.ask("score", values)
        self.process.communicate()
        return score


def irace_line(parameter: Parameter) -> str:
    if "values" in parameter:
        domain = f"c ({', '.join(parameter['values'])})"
    else:
        kind = ("i" if parameter["integer"] else "r") + (",log" if parameter["log"] else "")
        domain = f"{kind} ({parameter['low']:g}, {parameter['high']:g})"
    parent = parameter["parent"]
    condition = f" | {parent[0]} %in% c({json.dumps(parent[1])[1:-1]})" if parent else ""
    return f'{parameter["name"]} "" {domain}{condition}\n'


def irace(program: Path, target: str, seed: int, runs: int) -> tuple[float, float]:
    """irace with its defaults, and an R function as the runner, which is its fastest form."""
    instances, parameters = describe(program, target)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "parameters.txt").write_text("".join(map(irace_line, parameters)))
        os.mkfifo(folder / "requests")
        os.mkfifo(folder / "replies")
        command = ["Rscript", str(Path(__file__).with_name("irace.R")), name, str(instances), str(runs), str(seed)]
        tuner = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        with (folder / "requests").open() as requests, (folder / "replies").open("w") as replies:
            subprocess.run([program, "serve", target, str(seed)], stdin=requests, stdout=replies, check=True)
        score, seconds = tuner.communicate()[0].split()
    return float(score), float(seconds)


def optuna(program: Path, target: str, seed: int, runs: int) -> tuple[float, float]:
    """TPE with the Wilcoxon pruner, as Optuna's tutorial uses it, on log costs of pairs that the budget allows."""
    import optuna as library
    import scipy.stats
    import tied_wilcoxon

    scipy.stats.wilcoxon = tied_wilcoxon.wilcoxon
    library.logging.set_verbosity(library.logging.ERROR)
    warnings.simplefilter("ignore")
    instances, parameters = describe(program, target)
    server, generator, left = Server(program, target, seed), random.Random(seed), runs
    chosen = generator.sample(range(instances), {300: 6, 1000: 10}.get(runs, 25))
    pairs = [(step, instance, generator.randrange(2**31)) for step, instance in enumerate(chosen)]
    # Each pair's first cost, so that the mean of a pruned trial does not depend on which pairs it saw.
    offsets: dict[int, float] = {}

    def objective(trial: library.Trial) -> float:
        nonlocal left
        for each in parameters:
            if each["parent"] and trial.params.get(each["parent"][0]) not in each["parent"][1]:
                continue
            if "values" in each:
                trial.suggest_categorical(each["name"], each["values"])
            elif each["integer"]:
                trial.suggest_int(each["name"], int(each["low"]), int(each["high"]), log=each["log"])
            else:
                trial.suggest_float(each["name"], each["low"], each["high"], log=each["log"])
        costs = []
        for step, instance, run_seed in generator.sample(pairs, len(pairs)):
            left -= 1
            cost = math.log(server.ask(f"run {instance} {run_seed}", trial.params))
            costs.append(cost - offsets.setdefault(step, cost))
            trial.report(costs[-1], step)
            if trial.should_prune():
                break
        trial.set_user_attr("whole", len(costs) == len(pairs))
        return sum(costs) / len(costs)

    began = time.process_time()
    sampler = library.samplers.TPESampler(seed=seed)
    study = library.create_study(sampler=sampler, pruner=library.pruners.WilcoxonPruner(p_threshold=0.1))
    while left >= len(pairs):
        study.optimize(objective, n_trials=1)
    best = min((trial for trial in study.trials if trial.user_attrs["whole"]), key=lambda trial: trial.values[0])
    return server.score(best.params), time.process_time() - began


def smac(program: Path, target: str, seed: int, runs: int) -> tuple[float, float]:
    """SMAC3's algorithm configuration facade on log costs, with the instance's number as its feature."""
    import ConfigSpace as cs
    from smac import AlgorithmConfigurationFacade, Scenario

    warnings.simplefilter("ignore")
    instances, parameters = describe(program, target)
    server, space = Server(program, target, seed), cs.ConfigurationSpace(seed=seed)
    for each in parameters:
        if "values" in each:
            space.add(cs.Categorical(each["name"], each["values"]))
        elif each["integer"]:
            space.add(cs.Integer(each["name"], (int(each["low"]), int(each["high"])), log=each["log"]))
        else:
            space.add(cs.Float(each["name"], (each["low"], each["high"]), log=each["log"]))
        if each["parent"]:
            space.add(cs.InCondition(space[each["name"]], space[each["parent"][0]], each["parent"][1]))

    def cost(config: cs.Configuration, instance: str, seed: int = 0) -> float:
        return math.log(server.ask(f"run {instance} {seed}", dict(config)))

    features = {str(instance): [float(instance)] for instance in range(instances)}
    began = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space,
            n_trials=runs,
            seed=seed,
            instances=list(features),
            instance_features=features,
            output_directory=Path(folder),
        )
        best = AlgorithmConfigurationFacade(scenario, cost, logging_level=False).optimize()
    return server.score(dict(best)), time.process_time() - began
