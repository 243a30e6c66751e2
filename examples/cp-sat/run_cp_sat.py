"""One run of CP-SAT: run_cp_sat.py INSTANCE SEED SECONDS [--parameter value]...

The instance is a model in text format, or else a name from which a job shop is drawn.
It prints the time and the gap as JSON.
"""

import json
import random
import sys
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

JOBS, MACHINES, LONGEST_TIME = 10, 8, 99


def add_job_shop(model: Any, name: str) -> None:  # noqa: ANN401
    generator, horizon = random.Random(name), JOBS * MACHINES * LONGEST_TIME
    makespan = model.new_int_var(0, horizon, "makespan")
    on_machine: list[list[object]] = [[] for _ in range(MACHINES)]
    for _ in range(JOBS):
        ready = 0
        for machine in generator.sample(range(MACHINES), MACHINES):
            start, time = model.new_int_var(0, horizon, ""), generator.randint(1, LONGEST_TIME)
            on_machine[machine].append(model.new_fixed_size_interval_var(start, time, ""))
            model.add(start >= ready)
            ready = start + time
        model.add(makespan >= ready)
    for intervals in on_machine:
        model.add_no_overlap(intervals)
    model.minimize(makespan)


def main() -> None:
    instance, seed, seconds, *words = sys.argv[1:]
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    if not Path(instance).is_file():
        add_job_shop(model, instance)
    elif not model.proto.parse_text_format(Path(instance).read_text()):
        sys.exit(f"CP-SAT cannot read {instance}")
    stated = " ".join(f"{name[2:]}: {value}" for name, value in zip(words[::2], words[1::2], strict=True))
    if not solver.parameters.parse_text_format(
        f"{stated} random_seed: {seed} max_time_in_seconds: {seconds} num_workers: 1"
    ):
        sys.exit(f"CP-SAT refuses {stated}")
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        sys.exit(solver.solution_info())
    is_solved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    gap = abs(solver.objective_value - solver.best_objective_bound) / max(abs(solver.objective_value), 1)
    time = solver.wall_time if is_solved else max(solver.wall_time, float(seconds))
    print(json.dumps({"cost": time, "gap": None if status == cp_model.UNKNOWN else gap}))


if __name__ == "__main__":
    main()
