"""The job shops that `job_shops.py` measures on. No design study uses their seeds."""

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from binary import shoptune
from plant_data import Json
from plant_sets import OBJECTIVES

# Each tiny shop has each of these with a chance of a half, at a strength that makes it matter among 8 orders.
RULES = {
    "changeovers": "--changeover-ratio 0.6",
    "setters": "--setters 0.2",
    "forbidden": "--forbidden 0.4",
    "operators": "--operators 0.5",
    "workers": "--workers 0.6",
    "tools": "--tools 0.4",
    "shifts": "--shifts one",
    "late-staff": "--late-staff 0.5",
    "min-waits": "--min-waits 0.3",
    "max-waits": "--max-waits 0.3",
    "no-waits": "--no-waits 0.2",
    "first-parts": "--first-parts 0.3",
    "unbroken": "--unbroken 0.3",
    "parts": "--parts 0.35",
    "releases": "--releases 0.4",
}

# Orders, machines, and the flags of `generate job-shop`. All have waits, operators or workers, setters and parts.
MEDIUM = [
    (25, 8, "--objective weighted-tardiness --tightness 0.6"),
    (25, 8, "--objective makespan --shifts always --late-staff 1 --max-waits 0.2 --no-waits 0.1"),
    (35, 10, "--objective weighted-tardiness --tightness 0.6 --operators 0 --workers 0.5 --steps 4"),
    (35, 10, "--objective makespan --shifts one"),
    (45, 12, "--objective weighted-tardiness --tightness 0.6 --shifts always --late-staff 1 --parts 0.5"),
    (45, 12, "--objective makespan --shifts three --changeover-ratio 0.2 --min-waits 0.3 --flexibility 1.5"),
    (60, 15, "--objective weighted-tardiness --tightness 0.5 --steps 4"),
    (60, 15, "--objective makespan --shifts always --late-staff 1 --steps 4 --flexibility 3 --parts 0.5"),
]

# Of 2,000 orders with 10 steps on average: the machines, and the flags.
LARGE = [
    (100, "--tightness 0.5"),
    (60, "--tightness 0.4 --shifts three --max-waits 0 --no-waits 0 --parts 0 --flexibility 4"),
]


def generated(jobs: int, machines: int, factories: int, flags: str, seed: int) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        sizes = ["--jobs", jobs, "--machines", machines, "--factories", factories]
        shoptune("generate", "job-shop", *sizes, *flags.split(), "--seed", seed, "--out", folder)
        document: Json = json.loads(next(Path(folder).iterdir()).read_text())
    return document


def small(count: int, seed: int) -> Iterator[tuple[str, Json]]:
    """Each objective in turn, every other time with a second one, and a random mix of all rules."""
    for index in range(count):
        draw = random.Random(seed + index)
        objectives = [OBJECTIVES[index % 5]]
        objectives += [draw.choice([it for it in OBJECTIVES if it not in objectives])] if index % 2 else []
        rules = [rule for rule in RULES if draw.random() < 0.5]
        if "changeovers" not in rules and ("setters" in rules or "setup-time" in objectives):
            rules.insert(0, "changeovers")
        jobs, machines, factories = draw.randint(6, 8), draw.randint(3, 5), draw.choice([1, 1, 1, 2])
        flags = (
            f"--style bare --objective {','.join(objectives)} --steps {draw.choice([2, 3, 4])} --families 3"
            f" --flexibility {draw.choice([1, 1.5])} --tightness 0.6 {' '.join(RULES[rule] for rule in rules)}"
        )
        document = generated(jobs, machines, factories, flags, seed + index)
        extras = [add for add in (add_breaks, add_states, add_pin, add_done) if draw.random() < 0.25]
        for add in extras:
            add(document, draw)
        rules += [add.__name__.removeprefix("add_") for add in extras]
        yield f"{seed + index}: {jobs} × {machines} × {factories} {','.join(objectives)} {' '.join(rules)}", document


def medium(seed: int) -> Iterator[tuple[str, Json]]:
    for index, (jobs, machines, flags) in enumerate(MEDIUM):
        name = f"{seed + index}: {jobs} × {machines} {flags.replace('--objective ', '')}"
        yield name, generated(jobs, machines, 1, flags, seed + index)


def large(seed: int, jobs: int = 2000) -> Iterator[tuple[str, Json]]:
    for index, (machines, flags) in enumerate(LARGE):
        name = f"{seed + index}: {jobs} × {machines} {flags}"
        yield name, generated(jobs, machines, 1, f"--steps 10 {flags}", seed + index)


def machine_names(document: Json) -> list[str]:
    return [it if isinstance(it, str) else it["name"] for it in document["machines"]]


def add_breaks(document: Json, draw: random.Random) -> None:
    """Early enough for a tiny shop to meet them: one for all machines, and one for a machine."""
    begin, machine = draw.randint(0, 150), draw.choice(machine_names(document))
    breaks = [{"from": 120, "to": 150}, {"from": begin, "to": begin + 60, "machines": [machine]}]
    document["closed"] = breaks + document.get("closed", [])


def add_states(document: Json, draw: random.Random) -> None:
    """A machine is set up for the first family, from which no sequence is forbidden."""
    family = {"family": document["family_setups"]["families"][0]} if "family_setups" in document else {}
    document["machine_states"] = [
        {"machine": machine, "free": draw.randint(0, 60), **family}
        for machine in draw.sample(machine_names(document), k=2)
    ]


def add_pin(document: Json, draw: random.Random) -> None:
    """The first job waits for no other."""
    job = document["jobs"][0]
    operation = job["operations"][0]
    pin: Json = {"operation": 1, "start": max(job.get("release", 0), 220) + draw.randint(0, 20)}
    if "modes" in operation:
        pin |= {"machine": operation["modes"][0]["machine"], "mode": 1}
    else:
        pin["machine"] = next(iter(operation["times"]))
    # With the pin's time fixed, these could be impossible.
    operation.pop("unbroken", None)
    for later in job["operations"][1:2]:
        later.pop("max_wait", None)
    job["pinned"] = [pin]


def add_done(document: Json, _: random.Random) -> None:
    job, machine = document["jobs"][-1], document["machines"][0]
    if len(job["operations"]) > 1 and "after" not in job:
        job["operations"][1].pop("max_wait", None)
        factory = {} if isinstance(machine, str) or "factory" not in machine else {"factory": machine["factory"]}
        job["done"] = {"operations": 1, "end": job.get("release", 0) + 10, **factory}
