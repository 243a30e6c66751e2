"""A plant's instance document, read for the peers' models. Times must be whole and above 0."""

from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Machine:
    name: str
    factory: int
    stage: int
    number: int


@dataclass
class Clock:
    """Stands still during the closed periods, which are ascending and apart."""

    closed: list[tuple[int, int]]

    def reading(self, moment: int) -> int:
        return moment - sum(min(max(moment - begin, 0), end - begin) for begin, end in self.closed)

    def end(self, reading: int) -> int:
        return reading + sum(end - begin for begin, end in self.closed if self.reading(begin) < reading)

    def start(self, reading: int) -> int:
        return self.end(reading + 1) - 1


class Plant:
    def __init__(self, document: Json) -> None:
        self.document = document
        self.jobs: list[Json] = document["jobs"]
        objective = document["objective"]
        self.objectives: list[str] = [objective] if isinstance(objective, str) else objective
        self.machines: list[Machine] = []
        for factory, entry in enumerate(document["factories"]):
            names = iter(entry["machine_names"])
            for stage, count in enumerate(entry["machines"]):
                self.machines += [Machine(next(names), factory, stage, number) for number in range(count)]
        self.factories = len(document["factories"])
        self.clock = Clock([(it["from"], it["to"]) for it in document.get("closed", []) if "machines" not in it])

    def route(self, job: Json) -> list[int]:
        done = job.get("done", {}).get("stages", 0)
        return [stage for stage, time in enumerate(job["times"]) if time is not None and stage >= done]

    def times(self, job: Json, stage: int) -> dict[Machine, int]:
        time = job["times"][stage]
        at_stage = [machine for machine in self.machines if machine.stage == stage]
        if isinstance(time, dict):
            return {machine: time[machine.name] for machine in at_stage if machine.name in time}
        return dict.fromkeys(at_stage, time)

    def state(self, machine: Machine) -> Json:
        return next((it for it in self.document.get("machine_states", []) if it["machine"] == machine.name), {})

    def maintenance(self, machine: Machine) -> list[tuple[int, int]]:
        """What closes this machine beyond the plant's shifts, on the plant's clock."""
        own = [it for it in self.document.get("closed", []) if machine.name in it.get("machines", [])]
        return [(self.clock.reading(it["from"]), self.clock.reading(it["to"])) for it in own]

    def changeover(self, machine: Machine, previous: Json | None, job: Json) -> int:
        """The tables must be one per stage."""
        setups = self.document.get("family_setups")
        if not setups:
            return 0
        family = (previous or self.state(machine)).get("family")
        position = setups["families"].index
        row = setups["between"][machine.stage][position(family)] if family else setups["first"][machine.stage]
        return int(row[position(job["family"])])

    def operation(self, job: Json, machines: list[Machine], start: int, end: int) -> Json:
        """An entry of a schedule, from times on the plant's clock."""
        return {
            "job": job["name"],
            "factory": machines[0].factory + 1,
            "stage": machines[0].stage + 1,
            "machines": [machine.number + 1 for machine in machines],
            "start": self.clock.start(start),
            "end": self.clock.end(end),
        }
