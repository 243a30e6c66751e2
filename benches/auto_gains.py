"""`auto` at equal CPU time on generated test sets.

papers: against each paper's solver, tuned first on other instances of the same sizes.
design: against a uniform matrix over the same pool, with and without the designed settings.
size:   at 5,000 jobs.

Further arguments name the kinds to run; by default all.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from binary import generated, shoptune, study

UNTUNED = Path(__file__).parents[1] / "configs/auto/untuned.yaml"
PAPERS = {"dhfsp-mt": "cmcs", "dhfsp": "ga", "dabfsp-makespan": "qlhhea", "dabfsp-flowtime": "slhh", "dupmsp": "hha"}
KINDS = [*PAPERS, "dpfsp", "bfsp", "factory-flowtime", "dapfsp-makespan"]
# Jobs, factories and products.
Size = tuple[int, int, int]
MEDIUM, LARGE = (60, 3, 15), (100, 4, 30)


def instances(kind: str, seed: int, size: Size = MEDIUM) -> dict[str, object]:
    jobs, factories, products = size
    more = {"products": [products]} if kind.startswith(("da", "factory")) else {}
    return generated(kind, jobs, 5, 1 if kind == "bfsp" else factories, 20, seed=seed, **more)


def against(folder: Path, kind: str, milliseconds: int, rivals: list[dict[str, Any]], size: Size = MEDIUM) -> str:
    """Per rival, how far its mean objective is above auto's, and Wilcoxon's p."""
    keys = {"instances": instances(kind, 201, size), "run_budget": {"cpu_ms": milliseconds}, "repeats": 1}
    path = study(folder, "versus", solvers=["auto", *rivals], **keys)
    summary = shoptune("compare", path, "--out", folder / f"{kind}-{size[0]}", "--json").json()
    mean = {solver["name"]: solver["mean_objective"] for solver in summary["solvers"]}
    p = {frozenset((test["better"], test["worse"])): test["p"] for test in summary["wilcoxon"]}
    names = [rival["name"] for rival in rivals]
    return " | ".join(
        f"{mean[name] / mean['auto'] - 1:+.2%} (p = {p[frozenset(('auto', name))]:.2g})" for name in names
    )


def papers(folder: Path, kinds: list[str]) -> None:
    for kind, solver in ((kind, PAPERS[kind]) for kind in kinds if kind in PAPERS):
        # The assembly papers' large instances begin at this size.
        for size in [MEDIUM, LARGE] if kind.startswith("da") else [MEDIUM]:
            keys = {"strategy": "search", "max_runs": 500, "run_budget": {"cpu_ms": 100}}
            path = study(folder, solver, solver=solver, train=instances(kind, 202, size), **keys)
            shoptune("tune", path, "--out", folder / f"{solver}-{size[0]}")
            cell = against(folder, kind, 100, [{"name": solver, "config": f"{solver}-{size[0]}/best.yaml"}], size)
            print(f"| {kind} | {size[0]} | {solver} | {cell} |", flush=True)


def design(folder: Path, kinds: list[str]) -> None:
    uniform = {"name": "uniform", "solver": "auto", "parameters": {"matrices": "uniform"}}
    for kind in kinds:
        cells = against(folder, kind, 200, [uniform, {"name": "untuned", "config": str(UNTUNED)}])
        print(f"| {kind} | {cells} |", flush=True)


def size(folder: Path, kinds: list[str]) -> None:
    for kind in kinds:
        products = ("--products", 300) if kind.startswith(("da", "factory")) else ()
        machines = 1 if kind == "dupmsp" else 10
        sizes = ("--jobs", 5000, "--machines", machines, "--factories", 2, *products)
        shoptune("generate", kind, *sizes, "--out", folder / kind)
        run = shoptune("solve", folder / kind, "--time", "10s", "--json")
        megabytes = sum(path.stat().st_size for path in (folder / kind).iterdir()) / 1e6
        cells = f"{megabytes:.1f} MB | {run.json()['cpu_seconds']:.3f} s | {run.megabytes:.0f} MB"
        print(f"| {kind} | {cells} | {run.json()['gap_percent']:.1f}% |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"papers": papers, "design": design, "size": size}[sys.argv[1]](Path(scratch), sys.argv[2:] or KINDS)
