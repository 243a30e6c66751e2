"""`auto` in one CPU second against OR-Tools CP-SAT on generated instances. Needs ortools, and shoptune on the PATH.

`small` has about 10 jobs, where CP-SAT should prove the optimum; `large` has 50 and 100.
"""

import argparse
import json
import tempfile
from pathlib import Path

from binary import shoptune
from cp_sat_models import model_of
from ortools.sat.python import cp_model

# Jobs, stages or machines, factories, products.
SIZES = {
    "small": {
        "dhfsp-mt": ("10", 3, 2, None),
        "dhfsp": ("10", 3, 2, None),
        "dabfsp-makespan": ("10", 3, 2, 4),
        "dabfsp-flowtime": ("9", 3, 2, 3),
        "dupmsp": ("10", 2, 2, None),
    },
    "large": {
        "dhfsp-mt": ("50,100", 5, 3, None),
        "dhfsp": ("50,100", 5, 3, None),
        "dabfsp-makespan": ("50,100", 5, 3, 15),
        "dabfsp-flowtime": ("50,100", 5, 3, 15),
        "dupmsp": ("50,100", 3, 2, None),
    },
}


def row(kind: str, path: Path, seconds: float) -> str:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(model_of(json.loads(path.read_text())))
    theirs = f"{solver.objective_value:.0f}" if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else "none"
    ours = shoptune("solve", path, "--time", "1s", "--json").json()["objective"]
    return f"| {kind} | {path.stem} | {ours} | {theirs} | {'yes' if status == cp_model.OPTIMAL else 'no'} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("--count", type=int, default=1, help="instances per size")
    parser.add_argument("--seconds", type=float, default=100, help="CP-SAT's limit, on one thread")
    options = parser.parse_args()
    print("| Problem | Instance | auto | CP-SAT | Proven |\n|---|---|--:|--:|---|")
    for kind, (jobs, machines, factories, products) in SIZES[options.size].items():
        with tempfile.TemporaryDirectory() as folder:
            sizes = ["--jobs", jobs, "--machines", machines, "--factories", factories]
            sizes += ["--products", products] if products else []
            shoptune("generate", kind, *sizes, "--count", options.count, "--seed", 301, "--out", folder)
            for path in sorted(Path(folder).iterdir()):
                print(row(kind, path, options.seconds), flush=True)


if __name__ == "__main__":
    main()
