"""The tuners on a real program. shoptune and irace read the same irace folder, and all are given the default."""

import json
import os
import random
import select
import subprocess
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

from program_runs import CUTOFF, DEFAULT_TIME, LEAST_TIME, PENALTY, TRAINING, Arena, cost
from programs import Parameter, Values

RUNNER = '#!/bin/sh\necho "$@" > requests\nread reply < replies\necho "$reply"\n'
# Optuna's trials share so many pairs of instance and seed; its pruner stops most after a few.
OPTUNA_PAIRS = 20
# Under a time budget, a trial of Optuna's is stopped once it has taken this many times as long as the best.
OPTUNA_CAPPING = 2


@dataclass(frozen=True)
class Budget:
    """So many runs, or if `timed`, the time that so many runs of the default take."""

    runs: int
    timed: bool


@dataclass(frozen=True)
class Pick:
    values: Values
    own_seconds: float


def irace_line(parameter: Parameter) -> str:
    if parameter.values:
        domain = f"c ({json.dumps(parameter.values)[1:-1]})"
    else:
        kind = ("i" if parameter.integer else "r") + (",log" if parameter.log else "")
        domain = f"{kind} ({parameter.low:g}, {parameter.high:g})"
    condition = f" | {parameter.parent} %in% c({json.dumps(parameter.parent_values)[1:-1]})" if parameter.parent else ""
    return f'{parameter.name} "{parameter.name}=" {domain}{condition}\n'


def write_scenario(folder: Path, arena: Arena, seed: int, budget: Budget) -> None:
    parameters, defaults = arena.program.parameters, arena.program.defaults()
    (folder / "parameters.txt").write_text("".join(map(irace_line, parameters)))
    row = (json.dumps(defaults[each.name]) if each.name in defaults else "NA" for each in parameters)
    (folder / "default.txt").write_text(" ".join(each.name for each in parameters) + "\n" + " ".join(row) + "\n")
    (folder / "instances.txt").write_text("".join(f"{instance}\n" for instance in TRAINING))
    (folder / "target-runner").write_text(RUNNER)
    (folder / "target-runner").chmod(0o755)
    options: dict[str, str | int] = {
        "trainInstancesDir": "",
        "trainInstancesFile": "instances.txt",
        "configurationsFile": "default.txt",
        "testType": "t-test",
        "seed": seed,
    }
    if budget.timed:
        options |= {"maxTime": budget.runs * DEFAULT_TIME, "capping": 1, "boundMax": CUTOFF, "boundPar": PENALTY}
        options |= {"minMeasurableTime": LEAST_TIME}
    else:
        options |= {"maxExperiments": budget.runs}
    (folder / "scenario.txt").write_text("".join(f"{name} = {json.dumps(value)}\n" for name, value in options.items()))


def reply(arena: Arena, request: str, timed: bool) -> str:
    """A request is a target runner's arguments."""
    _configuration, _instance_number, seed, instance, *rest = request.split()
    values = dict(word.split("=") for word in rest if "=" in word)
    if not timed:
        return str(cost(arena.time(values, int(instance), int(seed))))
    spent = arena.time(values, int(instance), int(seed), float(rest[0]))
    return f"{spent} {spent}"


def serve(command: list[str], arena: Arena, seed: int, budget: Budget) -> tuple[str, float]:
    """Runs a tuner in an irace folder and makes its runs. Returns its output and its own CPU seconds."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_scenario(folder, arena, seed, budget)
        for pipe in ("requests", "replies"):
            os.mkfifo(folder / pipe)
        # Open at both ends, the pipes never make a runner wait for us to open them.
        requests, replies = (os.open(folder / pipe, os.O_RDWR) for pipe in ("requests", "replies"))
        with (folder / "output").open("w") as output, (folder / "errors").open("w") as errors:
            tuner = subprocess.Popen(command, cwd=folder, stdout=output, stderr=errors)
        exit_signal, request = os.pidfd_open(tuner.pid), b""
        while requests in select.select([requests, exit_signal], [], [])[0]:
            request += os.read(requests, 1 << 16)
            if request.endswith(b"\n"):
                os.write(replies, f"{reply(arena, request.decode(), budget.timed)}\n".encode())
                request = b""
        # Fields 14 and 15 of proc(5): the process's own time, without its children's.
        ticks = Path(f"/proc/{tuner.pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
        for descriptor in (requests, replies, exit_signal):
            os.close(descriptor)
        assert tuner.wait() == 0, (folder / "errors").read_text()
        return (folder / "output").read_text(), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def shoptune(arena: Arena, seed: int, budget: Budget, binary: str) -> Pick:
    output, seconds = serve([binary, "tune", "scenario.txt", "--jobs", "1", "--json"], arena, seed, budget)
    return Pick({name: str(value) for name, value in json.loads(output)["winner"]["parameters"].items()}, seconds)


def irace(arena: Arena, seed: int, budget: Budget) -> Pick:
    output, seconds = serve(["Rscript", str(Path(__file__).with_name("program_irace.R"))], arena, seed, budget)
    return Pick(dict(word.split("=") for word in output.split()), seconds)


def optuna(arena: Arena, seed: int, budget: Budget) -> Pick:
    """TPE with the Wilcoxon pruner. It has no capping of its own, so it is given that of ParamILS."""
    import optuna as library
    import scipy.stats
    import tied_wilcoxon

    scipy.stats.wilcoxon = tied_wilcoxon.wilcoxon
    library.logging.set_verbosity(library.logging.ERROR)
    warnings.simplefilter("ignore")
    generator, parameters = random.Random(seed), arena.program.parameters
    pairs = [(instance, generator.randrange(2**31)) for instance in generator.sample(TRAINING, OPTUNA_PAIRS)]
    # The trial with the lowest total among those that ran on every pair: its values, and its cost by instance.
    best_values: Values = {}
    best: dict[int, float] = {}
    by_default: dict[int, float] = {}
    in_runs = 0.0

    def is_spent() -> bool:
        return arena.time_used >= budget.runs * DEFAULT_TIME if budget.timed else arena.runs >= budget.runs

    def suggest(trial: library.Trial) -> Values:
        for each in parameters:
            if each.parent and trial.params.get(each.parent) not in each.parent_values:
                continue
            if each.values:
                trial.suggest_categorical(each.name, each.values)
            elif each.integer:
                trial.suggest_int(each.name, int(each.low), int(each.high), log=each.log)
            else:
                trial.suggest_float(each.name, each.low, each.high, log=each.log)
        return {name: str(value) for name, value in trial.params.items()}

    def objective(trial: library.Trial) -> float:
        """The cost over the default's on the same pairs, so that it does not depend on which ones a trial saw."""
        nonlocal best, best_values, in_runs
        values, costs = suggest(trial), dict[int, float]()
        for instance, run_seed in generator.sample(pairs, len(pairs)):
            bound = float(CUTOFF)
            if budget.timed and best:
                allowed = OPTUNA_CAPPING * sum(best[each] for each in [*costs, instance]) - sum(costs.values())
                bound = min(bound, max(allowed, LEAST_TIME))
            began = time.process_time()
            spent = arena.time(values, instance, run_seed, bound)
            in_runs += time.process_time() - began
            costs[instance] = cost(spent)
            by_default.setdefault(instance, costs[instance])
            trial.report(costs[instance], instance)
            if bound <= spent < CUTOFF or is_spent() or trial.should_prune():
                break
        else:
            if not best or sum(costs.values()) < sum(best.values()):
                best, best_values = costs, values
        return sum(costs.values()) / sum(by_default[instance] for instance in costs)

    began = time.process_time()
    sampler = library.samplers.TPESampler(seed=seed)
    study = library.create_study(sampler=sampler, pruner=library.pruners.WilcoxonPruner(p_threshold=0.1))
    typed = {each.name: str if each.values else int if each.integer else float for each in parameters}
    study.enqueue_trial({name: typed[name](value) for name, value in arena.program.defaults().items()})
    while not is_spent():
        study.optimize(objective, n_trials=1)
    return Pick(best_values, time.process_time() - began - in_runs)
