"""What `classes: learn` finds on mixtures of instances, and what its selector gains on unseen ones.

python benches/contest/mixtures.py simulated [--seeds 10]
python benches/contest/mixtures.py formulas [--seeds 10]     # needs minisat
"""

import argparse
import logging
import random
import statistics
import tempfile
from dataclasses import replace

import program_instances
import program_runs
from programs import PROGRAMS
from small_target import Config, default_of
from small_tuners import declared

import shoptune

RUNS = 2000


def simulated(seed: int, kinds: int) -> tuple[int, float]:
    """The classes that are learnt, and their share of what a perfect choice gains over the single winner."""
    generator = random.Random(seed)
    space = {f"x{index}": {"min": 0.0, "max": 1.0, "default": 0.5} for index in range(6)}
    optima = [[generator.uniform(0.1, 0.9) for _ in range(4)] for _ in range(kinds)]

    def drawn(index: int) -> dict[str, float]:
        """Its `density` tells its kind, its `size` only its cost, and `other` nothing."""
        density = index % kinds + generator.uniform(0.1, 0.9)
        return {"density": density, "size": generator.lognormvariate(0, 1), "other": generator.random()}

    def truth(config: Config, instance: dict[str, float]) -> float:
        best = optima[int(instance["density"])]
        return 1 + sum((float(config[f"x{index}"]) - value) ** 2 for index, value in enumerate(best))

    def cost(config: Config, instance: dict[str, float], seed: int) -> float:
        noise = random.Random(f"{seed} {config}").lognormvariate(0, 0.05)
        return instance["size"] * truth(config, instance) * noise

    train, unseen = [drawn(index) for index in range(60)], [drawn(index) for index in range(150)]
    with tempfile.TemporaryDirectory() as out:
        result = shoptune.tune(cost, space, train, features=dict, classes="learn", max_runs=RUNS, seed=seed, out=out)
        chosen = statistics.mean(truth(result.best_for(instance), instance) for instance in unseen)
    single = statistics.mean(truth(result.best, instance) for instance in unseen)
    return len(result.summary["classes"]), (single - chosen) / (single - 1)


def formulas(seed: int) -> str:
    """minisat on random 3-SAT and graph colouring, half of each. Gains are in the geometric mean of its conflicts."""
    families = [program_instances.uniform_3sat, program_instances.colouring]
    program = replace(PROGRAMS["minisat"], generate=lambda generator: generator.choice(families)(generator))
    arena = program_runs.Arena("minisat-mixture", program=program)

    def features(instance: int) -> dict[str, float]:
        _, *clauses = (arena.folder / str(instance)).read_text().splitlines()
        literals = [int(word) for clause in clauses for word in clause.split()[:-1]]
        return {"variables": max(map(abs, literals)), "clauses": len(clauses), "length": len(literals) / len(clauses)}

    def cost(config: Config, instance: int, seed: int) -> float:
        return program_runs.cost(arena.time({name: str(value) for name, value in config.items()}, instance, seed))

    space = {each.name: declared(each, has_default=True) for each in program.parameters}
    train, unseen = program_runs.TRAINING, program_runs.TESTING
    with tempfile.TemporaryDirectory() as out:
        result = shoptune.tune(
            cost, space, train, features=features, classes="learn", max_runs=RUNS, seed=seed, out=out
        )
        chosen = statistics.geometric_mean(cost(result.best_for(each), each, each) for each in unseen)
    default, single = (
        statistics.geometric_mean(cost(config, each, each) for each in unseen)
        for config in (default_of(program.parameters), result.best)
    )
    classes = "; ".join(each["when"] for each in result.summary["classes"]) or "no classes"
    return f"single winner {1 - single / default:.1%}, selector {1 - chosen / single:.1%} more ({classes})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["simulated", "formulas"])
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    logging.getLogger("shoptune").setLevel(logging.ERROR)
    for seed in range(1, options.seeds + 1):
        if options.command == "formulas":
            print(f"Seed {seed}: {formulas(seed)}", flush=True)
        else:
            (classes, share), (needless, _) = simulated(seed, 3), simulated(seed, 1)
            print(f"Seed {seed}: three kinds, {classes} classes, {share:.0%}; one kind, {needless} classes", flush=True)


if __name__ == "__main__":
    main()
