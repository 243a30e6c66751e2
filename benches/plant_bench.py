"""What the benchmarks of plants share: solving, checking, and printing a table."""

import argparse
import hashlib
import json
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

from binary import Measured, shoptune
from plant_data import Json, Plant

Measures = dict[str, int]


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.instance, self.schedule = options, scratch / "plant.json", scratch / "schedule.json"

    def use(self, document: Json) -> Plant:
        self.instance.write_text(json.dumps(document))
        return Plant(document)

    def checked(self, schedule: str) -> Measures:
        self.schedule.write_text(schedule)
        line = shoptune("check", self.instance, self.schedule).out.splitlines()[1]
        return {name.replace(" ", "-"): int(value) for name, value in re.findall(r"[:,] ([a-z ]+) (\d+)", line)}

    def solve(self, seconds: float, *settings: str) -> Measured:
        flags = [word for setting in (*self.options.set, *settings) for word in ("--set", setting)]
        return shoptune("solve", self.instance, "--time", f"{seconds}s", "--seed", self.options.seed, *flags, "--json")

    def ours(self, seconds: float, *settings: str) -> Measures:
        return self.checked(self.solve(seconds, *settings).out)

    def theirs(self, peer: Callable[[Plant, float], Json], plant: Plant, seconds: float) -> tuple[Measures, bool]:
        """The measures, which are empty without a schedule, and whether they are proven optimal."""
        digest = hashlib.sha256(self.instance.read_bytes()).hexdigest()[:16]
        path = self.options.cache / f"{peer.__name__}-{seconds}-{digest}.json"
        if not path.exists():
            self.options.cache.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(peer(plant, seconds)))
        result = json.loads(path.read_text())
        return self.checked(path.read_text()) if result["operations"] else {}, result.get("proven", False)

    def annealer(self, _: Plant, seconds: float) -> Json:
        command = ["cargo", "bench", "--quiet", "--bench", "plant_annealer", "--", str(self.instance), str(seconds)]
        schedule: Json = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return schedule


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")
