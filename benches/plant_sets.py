"""The plants that `plants.py` measures on. No design study uses their seeds."""

import csv
import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from binary import shoptune
from plant_data import Json, Plant

OBJECTIVES = ["makespan", "total-flowtime", "weighted-tardiness", "late-jobs", "setup-time"]

# Jobs, stages, factories, and the flags of `generate plant`.
MEDIUM = [
    (50, 3, 1, "--objective weighted-tardiness --shifts always"),
    (50, 3, 1, "--objective makespan --shifts always --changeover-ratio 1"),
    (50, 2, 1, "--objective late-jobs --shifts always --tightness 0.6"),
    (50, 5, 1, "--objective total-flowtime --shifts one"),
    (60, 3, 1, "--objective setup-time --eligibility 0.5"),
    (80, 4, 1, "--objective weighted-tardiness --shifts one --tightness 0.6 --changeover-ratio 1.5"),
    (100, 3, 1, "--objective total-flowtime --shifts always --changeover-ratio 0"),
    (100, 3, 1, "--objective weighted-tardiness --shifts always --tightness 0.6 --eligibility 0.5"),
    (100, 5, 1, "--objective makespan"),
    (100, 3, 2, "--objective weighted-tardiness --tightness 0.6"),
    (100, 4, 1, "--objective late-jobs --tightness 0.6"),
    (120, 4, 1, "--objective weighted-tardiness --tightness 0.7 --width 2"),
    (150, 3, 1, "--objective makespan --shifts always --changeover-ratio 0 --width 6"),
    (150, 5, 1, "--objective weighted-tardiness --tightness 0.6"),
    (150, 3, 1, "--objective total-flowtime --changeover-ratio 1"),
]


def generated(jobs: int, stages: int, factories: int, flags: str, seed: int) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        sizes = ["--jobs", jobs, "--stages", stages, "--factories", factories]
        shoptune("generate", "plant", *sizes, *flags.split(), "--seed", seed, "--out", folder)
        document: Json = json.loads(next(Path(folder).iterdir()).read_text())
    return document


def medium(seed: int) -> Iterator[tuple[str, Json]]:
    for index, (jobs, stages, factories, flags) in enumerate(MEDIUM):
        name = f"{jobs} × {stages} × {factories} {flags.replace('--objective ', '')}"
        yield name, generated(jobs, stages, factories, flags, seed + index)


def small(count: int, seed: int) -> Iterator[tuple[str, Json]]:
    """Each objective in turn, every other time with a second one, and a random mix of all features."""
    for index in range(count):
        draw = random.Random(seed + index)
        objectives = [OBJECTIVES[index % 5]]
        objectives += [draw.choice([it for it in OBJECTIVES if it not in objectives])] if index % 2 else []
        jobs, stages, factories = draw.randint(8, 10), draw.choice([1, 2, 2, 3]), draw.choice([1, 1, 2])
        flags = (
            f"--objective {','.join(objectives)} --width {draw.choice([2, 3])} --families {draw.randint(2, 4)}"
            f" --tightness {draw.choice([0.4, 0.7])} --changeover-ratio {draw.choice([0.3, 1])}"
            f" --shifts {draw.choice(['always', 'one'])} --releases {draw.choice([0, 0.5])}"
        )
        document = generated(jobs, stages, factories, flags, seed + index)
        extras = [add for add in (add_breaks, add_states, add_pin, add_done) if draw.random() < 0.4]
        extras += [draw.choice([add_maintenance, add_crew])] if draw.random() < 0.6 else []
        for add in extras:
            add(document, draw)
        names = [add.__name__.removeprefix("add_") for add in extras]
        yield f"{jobs} × {stages} × {factories} {','.join(objectives)} {' '.join(names)}", document


def add_breaks(document: Json, draw: random.Random) -> None:
    breaks = [{"from": begin, "to": begin + draw.randint(15, 60)} for begin in (100, 320)]
    document["closed"] = breaks + document.get("closed", [])


def add_states(document: Json, draw: random.Random) -> None:
    families = document["family_setups"]["families"]
    machines = draw.sample(Plant(document).machines, k=1 + len(Plant(document).machines) // 2)
    states = [{"machine": it.name, "free": draw.randint(0, 60), "family": draw.choice(families)} for it in machines]
    document["machine_states"] = states


def add_pin(document: Json, draw: random.Random) -> None:
    plant, job = Plant(document), document["jobs"][0]
    machine = draw.choice(list(plant.times(job, plant.route(job)[0])))
    job["pinned"] = [{"machine": machine.name, "start": max(job.get("release", 0), 200) + 60}]


def add_done(document: Json, draw: random.Random) -> None:
    plant, job = Plant(document), document["jobs"][1]
    if len(route := plant.route(job)) > 1:
        factory = draw.choice(document["factories"])["name"]
        job["done"] = {"stages": route[0] + 1, "end": job.get("release", 0) + 10, "factory": factory}


def add_maintenance(document: Json, draw: random.Random) -> None:
    begin, machine = draw.randint(0, 150), draw.choice(Plant(document).machines)
    document.setdefault("closed", []).append({"from": begin, "to": begin + 90, "machines": [machine.name]})


def add_crew(document: Json, draw: random.Random) -> None:
    for job in document["jobs"][2:5]:
        stage = draw.choice(Plant(document).route(job))
        if document["factories"][0]["machines"][stage] > 1:
            job["times"][stage] = draw.randint(10, 60)
            job["sizes"] = [2 if it == stage else 1 for it in range(len(job["times"]))]


def factory_of_li(folder: Path, first_times_only: bool) -> Json:
    """`realworld.txt` of Li et al. (2023): sizes, machines, each factory's times by stage, priorities, due dates."""
    numbers = iter(map(int, (folder / "realworld.txt").read_text().split()))

    def take(count: int) -> list[int]:
        return [next(numbers) for _ in range(count)]

    jobs, stages, factories = take(3)
    machines = take(stages)
    times = {take(1)[0] - 1: [take(jobs) for _ in range(stages)] for _ in range(factories)}
    priorities, due_dates = take(jobs), take(jobs)
    names = [
        [[f"F{it + 1}-S{stage + 1}-{number + 1}" for number in range(count)] for stage, count in enumerate(machines)]
        for it in times
    ]

    def time(job: int, stage: int) -> dict[str, int]:
        return {name: times[0 if first_times_only else it][stage][job] for it in times for name in names[it][stage]}

    return {
        "problem": "hybrid-flow-shop",
        "factories": [
            {"name": f"F{it + 1}", "machines": machines, "machine_names": sum(names[it], [])} for it in times
        ],
        "jobs": [
            {"name": f"J{job + 1}", "times": [time(job, it) for it in range(stages)], "due": due, "weight": priority}
            for job, (priority, due) in enumerate(zip(priorities, due_dates, strict=True))
        ],
    }


def steel_works(folder: Path) -> Json:
    """`pr00` of Hong et al. (2021), without its casts."""
    machines = json.loads((folder / "pr00_mc_env.json").read_text())
    stages = machines["stage_seq"]
    with (folder / "pr00_pt.csv").open() as file:
        times = {(row["ch_id"], row["mc_id"]): int(row["pt"]) for row in csv.DictReader(file)}

    def time(charge: str, stage: str) -> dict[str, int] | None:
        return {machine: times[charge, machine] for machine in machines[stage] if (charge, machine) in times} or None

    names = [name for stage in stages for name in machines[stage]]
    return {
        "problem": "hybrid-flow-shop",
        "stages": stages,
        "factories": [{"name": "works", "machines": [len(machines[it]) for it in stages], "machine_names": names}],
        "jobs": [
            {"name": charge, "times": [time(charge, stage) for stage in stages], "due": due}
            for charge, due in json.loads((folder / "pr00_duedate.json").read_text()).items()
        ],
    }
