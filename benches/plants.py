"""`auto` on plants, against its peers and the best known values. Every schedule, theirs too, passes `shoptune check`.

Needs shoptune on the PATH. The peers need ortools, pyjobshop and cargo, and their schedules are kept in --cache.
"""

import argparse
import csv
import itertools
import json
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

import plant_peers
import plant_sets
from binary import shoptune
from plant_bench import Bench, header, row


def small(bench: Bench) -> None:
    header("Plant", "auto, 1 s", "CP-SAT", "Proven")
    outcomes: dict[str, int] = defaultdict(int)
    for name, document in plant_sets.small(bench.options.count, bench.options.plants):
        plant = bench.use(document)
        peer, proven = bench.theirs(plant_peers.cp_sat, plant, 10)
        ours, theirs = ([measures[it] for it in plant.objectives] for measures in (bench.ours(1), peer))
        outcome = "equal" if ours == theirs else "better" if ours < theirs else "WORSE"
        outcomes[f"{outcome} where {'proven' if proven else 'not proven'}"] += 1
        row(name, ours, theirs, "yes" if proven else "no")
    print(dict(outcomes))


def medium(bench: Bench) -> None:
    header("Jobs × stages × factories", "auto, 2 s", "Annealer, 2 s", "Annealer, 20 s", "PyJobShop, 100 s")
    for name, document in plant_sets.medium(bench.options.plants):
        plant = bench.use(document)
        objective, library = plant.objectives[0], "cannot model it"
        if "closed" not in document:
            library = str(bench.theirs(plant_peers.py_job_shop, plant, 100)[0].get(objective, "no schedule"))
        annealed = [bench.theirs(bench.annealer, plant, seconds)[0][objective] for seconds in (2, 20)]
        row(name, bench.ours(2)[objective], *annealed, library)


def public(bench: Bench) -> None:
    gaps = defaultdict(list)
    header("File", "auto, 3 s", "Best known")
    with (bench.options.folder / "best-known-plants.csv").open() as file:
        for known in csv.DictReader(file):
            document = json.loads((bench.options.folder / known["file"]).read_text())
            bench.instance.write_text(json.dumps(document))
            found = bench.ours(3)[document["objective"]]
            gaps[known["file"].split("/")[0]].append(100 * (found / int(known["best_known"]) - 1))
            row(known["file"], found, known["best_known"])
    for name, each in gaps.items():
        print(f"{name}: mean gap {statistics.mean(each):+.3f}%, largest {max(each):+.3f}%")


def real(bench: Bench) -> None:
    folder = bench.options.folder / "real-plants"
    tardiness, late_among_shortest = ["weighted-tardiness"], ["makespan", "late-jobs"]
    unweighted = plant_sets.factory_of_li(folder, first_times_only=True)
    unweighted["jobs"] = [{**job, "weight": 1} for job in unweighted["jobs"]]
    cases = [
        ("Li et al.", plant_sets.factory_of_li(folder, first_times_only=False), tardiness),
        ("Li et al., first factory's times, no weights", unweighted, late_among_shortest),
        ("Steel works", plant_sets.steel_works(folder), tardiness),
    ]
    shown = ["weighted-tardiness", "late-jobs", "makespan"]
    header("Plant", "Objective", "Solver", *shown)
    for name, document, objectives in cases:
        plant = bench.use({**document, "objective": objectives})
        theirs, proven = bench.theirs(plant_peers.cp_sat, plant, 30)
        for solver, measures in (("auto, 2 s", bench.ours(2)), (f"CP-SAT, {'proven' if proven else '30 s'}", theirs)):
            row(name, ", ".join(objectives), solver, *(measures.get(it, "none") for it in shown))


def best_textbook_atcs(bench: Bench, jobs: int) -> int:
    """Over a grid of the rule's two classic parameters. The work pays for one pass or two."""
    found = []
    for look_ahead, setup_scale in itertools.product((1, 4, 16, 64), (0.1, 0.3, 1)):
        settings = ("rule=atcs", "dispatch_share=1", f"look_ahead={look_ahead}", f"setup_scale={setup_scale}")
        flags = [word for setting in settings for word in ("--set", setting)]
        schedule = shoptune("solve", bench.instance, "--work", 6 * jobs**2, *flags, "--json").out
        found.append(bench.checked(schedule)["weighted-tardiness"])
    return min(found)


def large(bench: Bench) -> None:
    header("Jobs", "Days", "auto, 10 s", "Due date", "ATCS, best of 12", "ATCS, weights searched for 10 s", "CPU, s")
    for jobs in (2000, 4000):
        bench.use(plant_sets.generated(jobs, 10, 1, "--width 10 --tightness 0.5", bench.options.plants))
        solved = bench.solve(10)
        ours, name = bench.checked(solved.out), "weighted-tardiness"
        due_date, searched = (bench.ours(10, f"rule={it}", "dispatch_share=1")[name] for it in ("due-date", "atcs"))
        days = ours["makespan"] // (24 * 60)
        row(jobs, days, ours[name], due_date, best_textbook_atcs(bench, jobs), searched, f"{solved.cpu:.2f}")


def main() -> None:
    commands = {command.__name__: command for command in (small, medium, public, real, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=commands)
    parser.add_argument("folder", type=Path, nargs="?", help="for `public` and `real`: holds best-known-plants.csv")
    parser.add_argument("--count", type=int, default=40, help="plants for `small`")
    parser.add_argument("--plants", type=int, default=7000, help="the seed of the generated plants")
    parser.add_argument("--seed", type=int, default=1, help="the seed of auto")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--cache", type=Path, default=Path("target/plant-peers"))
    options = parser.parse_args()
    if options.command in ("public", "real") and options.folder is None:
        parser.error("give the folder of public instances")
    with tempfile.TemporaryDirectory() as scratch:
        commands[options.command](Bench(options, Path(scratch)))


if __name__ == "__main__":
    main()
