"""On QLHHEA's 256-point grid, a race with a tenth of the factorial's runs against the factorial, seed by seed."""

import tempfile
from pathlib import Path

from binary import generated, shoptune, study

INSTANCES, REPEATS, TESTS = 8, 2, 30
BUDGET = {"work": 1_500_000}


def instances(count: int, seed: int) -> dict[str, object]:
    return generated("dabfsp-makespan", 40, 5, 3, count, products=[12], seed=seed)


def row(folder: Path, seed: int) -> str:
    common = {"solver": "qlhhea", "train": instances(INSTANCES, seed), "run_budget": BUDGET, "seed": seed}
    designs = {"factorial": {"repeats": REPEATS}, "race": {"max_runs": 256 * INSTANCES * REPEATS // 10}}
    cells = [str(seed)]
    for name, keys in designs.items():
        path = study(folder, name, strategy=name, **common, **keys)
        summary = shoptune("tune", path, "--out", folder / name, "--json").json()
        winner = summary["winner"]["parameters"]
        cells.append(", ".join(str(winner[key]) for key in ("popsize", "phi", "lambda", "gamma")))
    solvers = [{"name": name, "config": f"{name}/best.yaml"} for name in designs]
    path = study(folder, "test", solvers=solvers, instances=instances(TESTS, 1000 + seed), run_budget=BUDGET)
    summary = shoptune("compare", path, "--out", folder / "test", "--json").json()
    mean = {solver["name"]: solver["mean_objective"] for solver in summary["solvers"]}
    cells += [f"{100 * (mean['race'] / mean['factorial'] - 1):+.2f}%", f"{summary['wilcoxon'][0]['p']:.2f}"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Seed | Factorial's winner | Race's winner | Race's makespan on the test set | p |\n|--:|---|---|--:|--:|")
    for seed in range(11, 19):
        with tempfile.TemporaryDirectory() as scratch:
            print(row(Path(scratch), seed), flush=True)
