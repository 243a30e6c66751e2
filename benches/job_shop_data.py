"""The document of a job shop, or of a flow plant with rules, read for the peers. Times must be whole."""

import bisect
import hashlib
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field

from plant_data import Json

Period = tuple[int, int]
Needs = tuple[tuple[str, int], ...]
MILLION = 1_000_000


class Calendar:
    """Work pauses in the closed periods, and after the last of them never again."""

    def __init__(self, periods: Iterable[Period]) -> None:
        self.closed: list[Period] = []
        for begin, end in sorted(it for it in periods if it[1] > max(it[0], 0)):
            if self.closed and begin <= self.closed[-1][1]:
                self.closed[-1] = (self.closed[-1][0], max(self.closed[-1][1], end))
            else:
                self.closed.append((begin, end))
        self.openings = [end for _, end in self.closed]

    def span(self, earliest: int, time: int) -> Period:
        """When work that may begin at `earliest` does, and when it ends."""
        start, end = earliest, earliest + time
        for index in range(bisect.bisect_right(self.openings, earliest), len(self.closed)):
            closing, opening = self.closed[index]
            if closing >= end or time == 0:
                break
            if closing <= start:
                start, end = opening, opening + time
            else:
                end += opening - closing
        return start, end

    def starts_by_length(self, time: int, horizon: int) -> dict[int, list[list[int]]]:
        """For each elapsed time that the work can take, the ranges of its starts in open time, both ends included."""
        ranges: dict[int, list[list[int]]] = {}
        start, end = self.span(0, time)
        while end <= horizon:
            # The pauses stay the same until the start or the end meets a closing.
            limits = [horizon - end]
            for moment, last in ((start, start + 1), (end - 1, end)):
                ahead = bisect.bisect_right(self.openings, moment)
                limits += [self.closed[ahead][0] - last] if time and ahead < len(self.closed) else []
            ranges.setdefault(end - start, []).append([start, start + min(limits)])
            start, end = self.span(start + min(limits) + 1, time)
        return ranges


@dataclass
class Machine:
    name: str
    factory: str
    # Where a flow plant's schedule says that it stands: its factory, stage and number, from 1.
    place: tuple[int, int, int] | None = None
    closed: list[Period] = field(default_factory=list)
    is_in_use: bool = True
    free: int = 0
    family: str | None = None
    crew: Needs = ()
    # By the previous family, which is None at first, and the next. None forbids the sequence.
    changeovers: dict[tuple[str | None, str | None], int | None] = field(default_factory=dict)

    def changeover(self, previous: str | None, family: str | None) -> int | None:
        return self.changeovers.get((previous, family), 0)


@dataclass(frozen=True)
class Mode:
    machine: str
    time: int
    needs: Needs
    number: int | None


@dataclass(eq=False)
class Step:
    job: str
    number: int
    modes: list[Mode]
    family: str | None
    min_wait: int
    max_wait: int | None
    # In millionths.
    first_part: int | None
    is_unbroken: bool
    after: list[tuple[str, int]]
    pinned_start: int | None = None

    def part_of(self, time: int) -> int:
        """Rounded up."""
        return -(-time * (self.first_part or MILLION) // MILLION)


@dataclass
class Job:
    name: str
    # Without those that are skipped or done.
    steps: list[Step]
    release: int
    due: int | None
    weight: int
    done_at: int | None
    factory: str | None


@dataclass(frozen=True)
class Booking:
    step: Step
    mode: Mode
    span: Period
    # Empty if there is none.
    changeover: Period


def whole(value: float) -> int:
    if value != int(value):
        raise ValueError(f"{value} is not whole: give the times and weights in a finer unit")
    return int(value)


def needs_of(*entries: Json) -> Needs:
    counts: dict[str, int] = {}
    for name, count in itertools.chain(*(entry.get("needs", {}).items() for entry in entries)):
        counts[name] = counts.get(name, 0) + count
    return tuple(sorted(it for it in counts.items() if it[1]))


def links_of(entry: Json) -> list[tuple[str, int]]:
    links: list[Json] = [{"job": it} if isinstance(it, str) else it for it in entry.get("after", [])]
    return [(link["job"], whole(link.get("min_wait", 0))) for link in links]


class Shop:
    def __init__(self, document: Json) -> None:
        objective = document.get("objective", "makespan")
        self.objectives: list[str] = [objective] if isinstance(objective, str) else objective
        self.machines = {machine.name: machine for machine in read_machines(document)}
        self.resources: dict[str, int] = document.get("resources", {})
        self.absences: dict[str, list[tuple[Period, int]]] = {name: [] for name in self.resources}
        self.read_closed(document.get("closed", []))
        self.read_changeovers(document)
        for state in document.get("machine_states", []):
            machine = self.machines[state["machine"]]
            machine.free, machine.family = max(whole(state.get("free", 0)), 0), state.get("family")
        jobs = (self.read_job({"name": f"J{index}", **job}) for index, job in enumerate(document["jobs"], 1))
        self.jobs = {job.name: job for job in jobs}
        self.steps = [step for job in self.jobs.values() for step in job.steps]
        self.calendars: dict[tuple[str, Needs], Calendar] = {}
        self.distinct_calendars: dict[tuple[Period, ...], Calendar] = {}

    def read_closed(self, entries: list[Json]) -> None:
        for entry in entries:
            period = (whole(entry["from"]), whole(entry.get("to", 0)))
            for name in entry.get("machines", [] if "resources" in entry else self.machines):
                self.machines[name].closed.append(period)
                self.machines[name].is_in_use &= "to" in entry
            for name in entry.get("resources", []):
                self.absences[name].append((period, entry.get("present", 0)))

    def read_changeovers(self, document: Json) -> None:
        for crew in document.get("changeover_crews", []):
            for name in crew.get("machines", self.machines):
                self.machines[name].crew = needs_of({"needs": dict(self.machines[name].crew)}, crew)
        if not (setups := document.get("family_setups")):
            return
        families, firsts = setups["families"], setups.get("first") or [[0] * len(setups["families"])]
        for index, machine in enumerate(self.machines.values()):
            stage = machine.place[1] - 1 if machine.place else 0
            between, first = (
                tables[index if len(tables) == len(self.machines) else stage % len(tables)]
                for tables in (setups["between"], firsts)
            )
            for previous, row in zip([*families, None], [*between, first], strict=True):
                for family, time in zip(families, row, strict=True):
                    machine.changeovers[previous, family] = None if time is None else whole(time)

    def read_job(self, job: Json) -> Job:
        if any(size > 1 for size in job.get("sizes", [])):
            raise ValueError(f"{job['name']} holds several machines at once, which plant_peers.py models")
        entries = job.get("operations") or [None if it is None else {"times": it} for it in job["times"]]
        steps = [self.read_step(job, number, entry) for number, entry in enumerate(entries, 1) if entry]
        steps[0].after += links_of(job)
        steps[0].min_wait, steps[0].max_wait, steps[0].first_part = 0, None, None
        done = job.get("done", {})
        behind = done.get("operations", done.get("stages", 0))
        steps = [step for step in steps if step.number > behind]
        for pin in job.get("pinned", []):
            able = (it for it in steps if any(mode.machine == pin["machine"] for mode in it.modes))
            step = next(it for it in able if pin.get("operation", it.number) == it.number)
            there = [mode for mode in step.modes if mode.machine == pin["machine"]]
            step.modes = [mode for mode in there if pin.get("mode", mode.number) == mode.number]
            step.pinned_start = whole(pin["start"])
        return Job(
            name=job["name"],
            steps=steps,
            release=whole(job.get("release", 0)),
            due=whole(job["due"]) if "due" in job else None,
            weight=whole(job.get("weight", 1)),
            done_at=whole(done.get("end", 0)) if behind else None,
            factory=done.get("factory"),
        )

    def read_step(self, job: Json, number: int, entry: Json) -> Step:
        if "modes" in entry:
            listed = enumerate(entry["modes"], 1)
            modes = [Mode(it["machine"], whole(it["time"]), needs_of(entry, it), index) for index, it in listed]
        else:
            times = entry["times"]
            if not isinstance(times, dict):
                times = {it.name: times for it in self.machines.values() if it.place and it.place[1] == number}
            modes = [Mode(machine, whole(time), needs_of(entry), None) for machine, time in times.items()]
        return Step(
            job=job["name"],
            number=number,
            modes=[mode for mode in modes if self.machines[mode.machine].is_in_use],
            family=entry.get("family", job.get("family")),
            min_wait=whole(entry.get("min_wait", 0)),
            max_wait=whole(entry["max_wait"]) if "max_wait" in entry else None,
            first_part=round(entry["first_part"] * MILLION) if "first_part" in entry else None,
            is_unbroken=entry.get("unbroken", False),
            after=links_of(entry),
        )

    def calendar(self, machine: str, needs: Needs) -> Calendar:
        """Closed with the machine, and while nobody is there of a resource. Equal calendars are one object."""
        if (machine, needs) not in self.calendars:
            away = [period for name, _ in needs for period, present in self.absences[name] if present == 0]
            calendar = Calendar([*self.machines[machine].closed, *away])
            self.calendars[machine, needs] = self.distinct_calendars.setdefault(tuple(calendar.closed), calendar)
        return self.calendars[machine, needs]

    def shortages(self, resource: str) -> list[tuple[Period, int]]:
        """The periods in which some are there but not all, each with how many are missing."""
        absences, count = self.absences[resource], self.resources[resource]
        found = []
        for begin, end in itertools.pairwise(sorted({moment for period, _ in absences for moment in period})):
            present = min((there for (since, to), there in absences if since <= begin < to), default=count)
            found += [((begin, end), count - present)] if 0 < present < count else []
        return found

    def measures(self, bookings: list[Booking]) -> dict[str, int]:
        ends = {name: job.done_at or 0 for name, job in self.jobs.items()}
        set_up_for, changeovers = {name: machine.family for name, machine in self.machines.items()}, 0
        for booking in sorted(bookings, key=lambda it: it.span):
            step, machine = booking.step, booking.mode.machine
            if step is self.jobs[step.job].steps[-1]:
                ends[step.job] = booking.span[1]
            changeovers += self.machines[machine].changeover(set_up_for[machine], step.family) or 0
            set_up_for[machine] = step.family
        late = [(job.weight, ends[name] - job.due) for name, job in self.jobs.items() if job.due is not None]
        return {
            "makespan": max(ends.values()),
            "total-flowtime": sum(ends[name] - job.release for name, job in self.jobs.items()),
            "weighted-tardiness": sum(weight * by for weight, by in late if by > 0),
            "late-jobs": sum(weight for weight, by in late if by > 0),
            "setup-time": changeovers,
        }

    def ranked(self, measures: dict[str, int]) -> list[int]:
        return [measures[objective] for objective in self.objectives]

    def schedule(self, bookings: list[Booking]) -> Json:
        return {"operations": [self.operation(booking) for booking in bookings]}

    def bookings(self, schedule: Json) -> list[Booking]:
        """Of a job shop's schedule."""
        steps = {(step.job, step.number): step for step in self.steps}
        bookings = []
        for entry in schedule["operations"]:
            step = steps[entry["job"], entry["operation"]]
            mode = next(it for it in step.modes if (it.machine, it.number) == (entry["machine"], entry.get("mode")))
            changeover = entry.get("changeover", {"start": 0, "end": 0})
            bookings.append(
                Booking(step, mode, (entry["start"], entry["end"]), (changeover["start"], changeover["end"]))
            )
        return bookings

    def operation(self, booking: Booking) -> Json:
        machine = self.machines[booking.mode.machine]
        entry: Json = {"job": booking.step.job, "start": booking.span[0], "end": booking.span[1]}
        if machine.place:
            entry |= {"factory": machine.place[0], "stage": machine.place[1], "machines": [machine.place[2]]}
        else:
            entry |= {"operation": booking.step.number, "machine": machine.name}
        if booking.mode.number:
            entry["mode"] = booking.mode.number
        if machine.crew and booking.changeover[0] < booking.changeover[1]:
            entry["changeover"] = {"start": booking.changeover[0], "end": booking.changeover[1]}
        return entry

    def digest(self) -> str:
        """Of what the shop is, however its document spells that."""
        machines = [(it, Calendar(it.closed).closed) for it in self.machines.values()]
        equipment = [
            (it.name, it.factory, it.free, it.family, it.crew, it.changeovers, closed) for it, closed in machines
        ]
        away = {name: sorted(absences) for name, absences in self.absences.items()}
        return hashlib.sha256(repr((self.objectives, equipment, self.resources, away, self.jobs)).encode()).hexdigest()[
            :12
        ]


def read_machines(document: Json) -> list[Machine]:
    if document["problem"] == "job-shop":
        entries = [{"name": it} if isinstance(it, str) else it for it in document["machines"]]
        return [Machine(entry["name"], entry.get("factory", "")) for entry in entries]
    machines = []
    for index, factory in enumerate(document["factories"], 1):
        names = iter(factory["machine_names"])
        for stage, count in enumerate(factory["machines"], 1):
            name = factory.get("name", f"F{index}")
            machines += [Machine(next(names), name, (index, stage, number)) for number in range(1, count + 1)]
    return machines
