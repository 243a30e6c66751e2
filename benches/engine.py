"""The engine's speed and memory: python benches/engine.py [NAME...], with shoptune on the PATH and the machine idle."""

import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from binary import generated, shoptune, study

TINY = generated("dabfsp-makespan", 2, 1, 1, 8, products=[1])
PAPER = Path(__file__).parents[1] / "configs"


def empty_runs(folder: Path, runs: int) -> Path:
    """A factorial whose runs do next to nothing, so that all the time is the engine's."""
    grid = {"popsize": [1, 2, 3, 4, 5], "phi": [0.1, 0.2, 0.3, 0.4, 0.5], "gamma": [0.1, 0.3, 0.5, 0.7, 0.9]}
    keys = {"strategy": "factorial", "repeats": runs // 1000, "parameters": grid, "run_budget": {"work": 1}}
    return study(folder, f"empty-{runs}", solver="qlhhea", train=TINY, **keys)


def overhead(folder: Path) -> str:
    run = shoptune("tune", empty_runs(folder, 100_000), "--jobs", 1, "--out", folder / "out")
    size = (folder / "out/report.html").stat().st_size / 1e6
    return f"{run.wall * 10:.0f} µs of wall time and {run.cpu * 10:.0f} µs of CPU per run; report {size:.2f} MB"


def coordinator(folder: Path) -> str:
    run = shoptune("tune", empty_runs(folder, 100_000), "--launcher", "env", "--jobs", 8, "--out", folder / "out")
    return f"{100_000 / run.wall:,.0f} runs a second, with 8 workers on the same machine"


def million(folder: Path) -> str:
    tune = ("tune", empty_runs(folder, 1_000_000), "--out", folder / "out")
    first, again = shoptune(*tune), shoptune(*tune, "--resume")
    return f"{max(first.megabytes, again.megabytes):.0f} MB; a resume replays them and reports in {again.wall:.1f} s"


def threads(folder: Path) -> str:
    tune = ("tune", PAPER / "quickstart.yaml", "--max-runs", 2000)
    walls = [shoptune(*tune, "--jobs", jobs, "--out", folder / str(jobs)).wall for jobs in (1, 2)]
    return f"{walls[0] / walls[1]:.2f}× on two threads"


def large_race(folder: Path) -> str:
    keys = {"pool": ["lbc", "qlc", "coc", "hc"], "strategy": "race", "max_runs": 800_000, "run_budget": {"work": 1000}}
    path = study(folder, "race", solver="cmcs", train=generated("dhfsp-mt", 10, 3, 2, 20), **keys)
    run = shoptune("tune", path, "--jobs", 1, "--out", folder / "out", "--json")
    summary = run.json()
    return (
        f"{summary['candidates']:,} candidates, {summary['runs']:,} runs, {run.megabytes:.0f} MB; "
        f"{summary['run_seconds']:.1f} s in runs, {run.wall - summary['run_seconds']:.1f} s in all else"
    )


def many_parameters(folder: Path) -> str:
    switches = {f"p{index}": {"values": ["off", "on"], "default": "off"} for index in range(1000)}
    numbers = {f"x{index}": {"min": 0.0, "max": 1.0, "default": 0.5} for index in range(1000)}
    command = ["sh", "-c", "echo {x0}"]
    path = study(folder, "wide", command=command, parameters=switches | numbers, max_runs=1000)
    run = shoptune("tune", path, "--jobs", 1, "--out", folder / "out")
    return f"{run.cpu:.1f} s of CPU for 1,000 runs with 2,000 parameters, the runs included; {run.megabytes:.0f} MB"


def overshoot(folder: Path) -> str:
    kinds = {
        "dhfsp-mt": "cmcs auto",
        "dhfsp": "ga pso de abc auto",
        "dabfsp-makespan": "qlhhea auto",
        "dabfsp-flowtime": "slhh auto",
        "dpfsp": "auto",
        "dupmsp": "hha ica auto",
    }
    excess = []
    for kind, solvers in kinds.items():
        products = ("--products", 30) if kind.startswith("da") else ()
        sizes = ("--jobs", "100,500", "--machines", 5, "--factories", 3, *products)
        shoptune("generate", kind, *sizes, "--out", folder / kind)
        for solver, path in ((solver, path) for solver in solvers.split() for path in (folder / kind).iterdir()):
            spent = shoptune("solve", path, "--solver", solver, "--time", "100ms", "--json").json()["cpu_seconds"]
            excess.append((1000 * spent - 100, solver, kind))
    return "at most {:.2f} ms over 100 ms ({} on {})".format(*max(excess))


def loading(folder: Path) -> str:
    plant = Path(__file__).parents[1] / "tests/stored/v1/cabinets/plant.yaml"
    seconds: dict[str, list[float]] = {}
    for jobs in (5_000, 50_000):
        rows = (f"J{job},{random.randint(1, 99)},12.5,30,2,0:45,9\n" for job in range(jobs))
        (folder / "day.csv").write_text("Order,Cut,Bend,Weld,Welding bays,Paint,Pack\n" + "".join(rows))
        shoptune("convert", folder / "day.csv", "--plant", plant, "-o", folder / "day.json")
        (folder / "day.yaml").write_text("# YAML\n" + (folder / "day.json").read_text())
        (folder / "day.txt").write_text(f"{jobs}\n5\n" + "1 2 3 4 5\n" * jobs)
        for kind, flags in {"csv": ("--plant", plant), "json": (), "yaml": (), "txt": ("--as", "bfsp")}.items():
            seconds.setdefault(kind, []).append(shoptune("convert", folder / f"day.{kind}", *flags).cpu)
    return "; ".join(f"{kind} {small:.3f} s and {large:.3f} s" for kind, (small, large) in seconds.items())


BENCHES: list[Callable[[Path], str]] = [
    overhead,
    threads,
    large_race,
    many_parameters,
    overshoot,
    coordinator,
    million,
    loading,
]

if __name__ == "__main__":
    for bench in BENCHES:
        if bench.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                print(f"{bench.__name__}: {bench(Path(scratch))}", flush=True)
