"""An exact OR-Tools CP-SAT model of a job shop, or of a flow plant with rules.

All times are elapsed time. Work of a given length on a given calendar can be stretched by pauses in only a few ways,
so each way gets a literal that fixes the elapsed length and restricts the start. The same device times operations,
changeovers, and the first and last parts of a lot. A machine with changeovers has a circuit through its operations.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from job_shop_data import Booking, Calendar, Job, Machine, Mode, Needs, Shop, Step
from ortools.sat.python import cp_model

Variable = Any


@dataclass
class Span:
    start: Variable
    length: Variable
    end: Variable


@dataclass
class Operation:
    step: Step
    span: Span
    modes: list[tuple[Mode, Variable]]
    # Whether it is on each machine that can run it.
    on: dict[str, Variable] = field(default_factory=dict)
    # Only where a calendar or a crew makes it matter when the changeover is made.
    changeover: Span | None = None
    # Whether its changeover is one of a calendar, a crew and a time.
    changeover_kinds: dict[tuple[Calendar, Needs, int], Variable] = field(default_factory=dict)


@dataclass
class Solution:
    bookings: list[Booking]
    is_optimal: bool
    # On the first objective.
    bound: int


def safe_horizon(shop: Shop) -> int:
    """Some best schedule ends by then: after the last date, it never has every machine idle but for a wait."""
    dates = [0, *(machine.free for machine in shop.machines.values())]
    dates += [end for machine in shop.machines.values() for _, end in machine.closed]
    dates += [end for absences in shop.absences.values() for (_, end), _ in absences]
    dates += [max(job.release, job.done_at or 0) for job in shop.jobs.values()]
    dates += [step.pinned_start or 0 for step in shop.steps]
    changeover = max((it or 0 for machine in shop.machines.values() for it in machine.changeovers.values()), default=0)
    waits = sum(max([step.min_wait, *(wait for _, wait in step.after)]) for step in shop.steps)
    return max(dates) + waits + sum(changeover + max(mode.time for mode in step.modes) for step in shop.steps)


class ShopModel:
    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop, self.horizon = shop, horizon
        self.model: Any = cp_model.CpModel()
        self.starts: dict[tuple[Calendar, int], dict[int, list[list[int]]]] = {}
        self.on_machine: dict[str, list[Variable]] = defaultdict(list)
        self.holders: dict[str, list[tuple[Variable, int]]] = defaultdict(list)
        self.operations = {step: self.add_operation(step) for step in shop.steps}
        for job in shop.jobs.values():
            self.add_factory(job)
            self.add_waits(job)
        changeovers = sum(self.add_sequence(machine) for machine in shop.machines.values())
        for operation in self.operations.values():
            self.add_changeover(operation)
        for intervals in self.on_machine.values():
            self.model.add_no_overlap(intervals)
        for resource in self.holders:
            self.add_resource(resource)
        self.measures = {"setup-time": changeovers, **self.job_measures()}

    def moment(self) -> Variable:
        return self.model.new_int_var(0, self.horizon, "")

    def one_of(self, values: list[int]) -> Variable:
        return self.model.new_int_var_from_domain(cp_model.Domain.from_values(values or [0]), "")

    def any_of(self, literals: list[Variable]) -> Variable:
        """At most one of the literals may hold."""
        if len(literals) == 1:
            return literals[0]
        either = self.model.new_bool_var("")
        self.model.add_exactly_one([*literals, ~either])
        return either

    def lengths(self, calendar: Calendar, time: int, is_unbroken: bool = False) -> dict[int, list[list[int]]]:
        if (calendar, time) not in self.starts:
            self.starts[calendar, time] = calendar.starts_by_length(time, self.horizon)
        return {length: it for length, it in self.starts[calendar, time].items() if length == time or not is_unbroken}

    def stretch(self, start: Variable, length: Variable, lengths: dict[int, list[list[int]]], chosen: Variable) -> None:
        """If `chosen` holds, the work has one of the `lengths`, and one of the starts that give it."""
        literals = [chosen] if len(lengths) == 1 else [self.model.new_bool_var("") for _ in lengths]
        if len(lengths) != 1:
            self.model.add_exactly_one([*literals, ~chosen])
        for (value, starts), literal in zip(lengths.items(), literals, strict=True):
            self.model.add(length == value).only_enforce_if(literal)
            domain = cp_model.Domain.from_intervals(starts)
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(literal)

    def interval(self, span: Span, length: Variable, present: Variable) -> Variable:
        return self.model.new_optional_interval_var(span.start, length, span.end, present, "")

    def mode_lengths(self, step: Step, mode: Mode) -> dict[int, list[list[int]]]:
        calendar, pin = self.shop.calendar(mode.machine, mode.needs), step.pinned_start
        if pin is not None:
            return {calendar.span(pin, mode.time)[1] - pin: [[pin, pin]]}
        return self.lengths(calendar, mode.time, step.is_unbroken)

    def add_operation(self, step: Step) -> Operation:
        model, lengths = self.model, [self.mode_lengths(step, mode) for mode in step.modes]
        starts = cp_model.Domain.from_intervals([it for own in lengths for ranges in own.values() for it in ranges])
        start = model.new_int_var_from_domain(starts, "")
        span = Span(start, self.one_of([it for own in lengths for it in own]), self.moment())
        whole = model.new_interval_var(span.start, span.length, span.end, "")
        operation = Operation(step, span, [(mode, model.new_bool_var("")) for mode in step.modes])
        model.add_exactly_one(chosen for _, chosen in operation.modes)
        # What several modes hold gets one interval, which counts before the mode is chosen.
        users: dict[str | tuple[str, int], list[int]] = defaultdict(list)
        for index, (mode, chosen) in enumerate(operation.modes):
            self.stretch(span.start, span.length, lengths[index], chosen)
            users[mode.machine].append(index)
            for need in mode.needs:
                users[need].append(index)
        for held, indices in users.items():
            present, interval = self.any_of([operation.modes[index][1] for index in indices]), whole
            if len(indices) < len(step.modes):
                interval = self.interval(span, self.one_of([it for index in indices for it in lengths[index]]), present)
            if isinstance(held, str):
                operation.on[held] = present
                self.on_machine[held].append(interval)
                model.add(span.start >= self.shop.machines[held].free).only_enforce_if(present)
            else:
                self.holders[held[0]].append((interval, held[1]))
        return operation

    def add_factory(self, job: Job) -> None:
        names = sorted({machine.factory for machine in self.shop.machines.values()})
        for name in names if len(names) > 1 else ():
            is_there = self.model.new_bool_var("")
            if job.factory:
                self.model.add(is_there == (job.factory == name))
            for step in job.steps:
                on = self.operations[step].on
                self.model.add(sum(on[it] for it in on if self.shop.machines[it].factory == name) == is_there)

    def end_of(self, job: Job) -> Variable:
        return self.operations[job.steps[-1]].span.end if job.steps else job.done_at or 0

    def add_waits(self, job: Job) -> None:
        model, before = self.model, None
        for step in job.steps:
            operation = self.operations[step]
            start, previous_end = operation.span.start, before.span.end if before else job.done_at
            model.add(start >= job.release)
            for other, wait in step.after:
                model.add(start >= self.end_of(self.shop.jobs[other]) + wait)
            if before and step.first_part:
                self.add_overlap(before, operation)
            elif previous_end is not None:
                model.add(start >= previous_end + step.min_wait)
            if previous_end is not None and step.max_wait is not None:
                model.add(self.work_begins(operation) <= previous_end + step.max_wait)
            before = operation

    def work_begins(self, operation: Operation) -> Variable:
        """Only a pin can start in closed time."""
        pin, mode = operation.step.pinned_start, operation.step.modes[0]
        if pin is None:
            return operation.span.start
        return self.shop.calendar(mode.machine, mode.needs).span(pin, mode.time)[0]

    def add_overlap(self, before: Operation, operation: Operation) -> None:
        """It starts after the first part of the one before, and its last part starts after all of that one."""
        step, last_part_begins = operation.step, self.moment()
        first_part_begins = self.work_begins(before) + self.model.new_constant(0)
        first_part, last_part = (
            self.part_length(step, before, first_part_begins),
            self.part_length(step, operation, last_part_begins),
        )
        self.model.add(operation.span.start >= first_part_begins + first_part + step.min_wait)
        self.model.add(operation.span.end == last_part_begins + last_part)
        self.model.add(last_part_begins >= before.span.end + step.min_wait)

    def part_length(self, step: Step, operation: Operation, begins: Variable) -> Variable:
        """The elapsed time of the step's share of an operation."""
        lengths = [
            self.lengths(self.shop.calendar(mode.machine, mode.needs), step.part_of(mode.time))
            for mode, _ in operation.modes
        ]
        length = self.one_of([it for own in lengths for it in own])
        for (_, chosen), own in zip(operation.modes, lengths, strict=True):
            self.stretch(begins, length, own, chosen)
        return length

    def add_sequence(self, machine: Machine) -> Variable:
        """Returns the sum of the machine's changeovers."""
        model, own = self.model, [it for it in self.operations.values() if machine.name in it.on]
        if not own or all(time == 0 for time in machine.changeovers.values()):
            return 0
        depot, is_idle, total = len(own), model.new_bool_var(""), 0
        arcs = [(depot, depot, is_idle)]
        for index, operation in enumerate(own):
            arcs += [(index, index, ~operation.on[machine.name]), (index, depot, model.new_bool_var(""))]
            model.add_implication(is_idle, ~operation.on[machine.name])
            by_time: dict[int, list[Variable]] = defaultdict(list)
            for node, before in enumerate([*own, None]):
                if before and before.step.job == operation.step.job and before.step.number >= operation.step.number:
                    continue
                time = machine.changeover(before.step.family if before else machine.family, operation.step.family)
                if time is None:
                    continue
                follows, free = model.new_bool_var(""), before.span.end if before else machine.free
                arcs.append((node, index, follows))
                by_time[time].append(follows)
                model.add(operation.span.start >= free + time).only_enforce_if(follows)
                if time and self.times_changeovers(machine):
                    model.add(self.changeover_of(operation).start >= free).only_enforce_if(follows)
            for time in by_time.keys() - {0}:
                takes = self.any_of(by_time[time])
                total += time * takes
                if self.times_changeovers(machine):
                    kind = (self.shop.calendar(machine.name, machine.crew), machine.crew, time)
                    operation.changeover_kinds.setdefault(kind, []).append(takes)
        model.add_circuit(arcs)
        return total

    def times_changeovers(self, machine: Machine) -> bool:
        return bool(machine.crew or machine.closed)

    def changeover_of(self, operation: Operation) -> Span:
        operation.changeover = operation.changeover or Span(self.moment(), self.moment(), self.moment())
        return operation.changeover

    def add_changeover(self, operation: Operation) -> None:
        if not (span := operation.changeover):
            return
        model, kinds = self.model, {kind: self.any_of(it) for kind, it in operation.changeover_kinds.items()}
        model.add(span.end == span.start + span.length)
        model.add(span.end <= operation.span.start)
        is_made = self.any_of(list(kinds.values()))
        model.add(span.start == operation.span.start).only_enforce_if(~is_made)
        for (calendar, _, time), chosen in kinds.items():
            self.stretch(span.start, span.length, self.lengths(calendar, time), chosen)
        for need in sorted({need for _, crew, _ in kinds for need in crew}):
            holding = [kind for kind in kinds if need in kind[1]]
            length = self.one_of([it for calendar, _, time in holding for it in self.lengths(calendar, time)])
            present = is_made if len(holding) == len(kinds) else self.any_of([kinds[kind] for kind in holding])
            self.holders[need[0]].append((self.interval(span, length, present), need[1]))

    def add_resource(self, resource: str) -> None:
        holders, count = list(self.holders[resource]), self.shop.resources[resource]
        for (begin, end), missing in self.shop.shortages(resource):
            if begin < self.horizon:
                holders.append((self.model.new_fixed_size_interval_var(begin, end - begin, ""), missing))
        self.model.add_cumulative([it for it, _ in holders], [it for _, it in holders], count)

    def job_measures(self) -> dict[str, Variable]:
        """Each is bounded from below only, which is enough for minimising it."""
        model, jobs, measures = self.model, self.shop.jobs.values(), {}
        dated = [(job, job.due) for job in jobs if job.due is not None]
        measures["total-flowtime"] = sum(self.end_of(job) - job.release for job in jobs)
        if "makespan" in self.shop.objectives:
            measures["makespan"] = self.moment()
            model.add_max_equality(measures["makespan"], [self.end_of(job) for job in jobs])
        measures["weighted-tardiness"] = measures["late-jobs"] = 0
        for job, due in dated if "weighted-tardiness" in self.shop.objectives else ():
            past_due = model.new_int_var(0, max(self.horizon - due, 0), "")
            model.add_max_equality(past_due, [self.end_of(job) - due, 0])
            measures["weighted-tardiness"] += job.weight * past_due
        for job, due in dated if "late-jobs" in self.shop.objectives else ():
            is_late = model.new_bool_var("")
            model.add(self.end_of(job) <= due).only_enforce_if(~is_late)
            measures["late-jobs"] += job.weight * is_late
        return measures

    def bookings(self, solver: cp_model.CpSolver) -> list[Booking]:
        def period(span: Span | None) -> tuple[int, int]:
            return (solver.value(span.start), solver.value(span.end)) if span else (0, 0)

        return [
            Booking(step, mode, period(operation.span), period(operation.changeover))
            for step, operation in self.operations.items()
            for mode, chosen in operation.modes
            if solver.value(chosen)
        ]

    def hint_solution(self, solver: cp_model.CpSolver) -> None:
        self.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def hint(self, bookings: list[Booking]) -> None:
        """A hint for every variable, from a copy of the model in which the schedule is fixed."""
        fixed, solver = self.model.clone(), cp_model.CpSolver()

        def fix(variable: Variable, value: int) -> None:
            fixed.add(fixed.get_int_var_from_proto_index(variable.index) == value)

        for booking in bookings:
            operation = self.operations[booking.step]
            fix(operation.span.start, booking.span[0])
            fix(dict(operation.modes)[booking.mode], 1)
            if operation.changeover and booking.changeover[0] < booking.changeover[1]:
                fix(operation.changeover.start, booking.changeover[0])
        solver.parameters.num_workers, solver.parameters.cp_model_probing_level = 1, 0
        if solver.solve(fixed) != cp_model.OPTIMAL:
            raise ValueError("the model does not admit the schedule that it is to start from")
        self.hint_solution(solver)


def solve(
    shop: Shop, seconds: float, workers: int, start: list[Booking] | None, **parameters: object
) -> Solution | None:
    """Minimises the objectives in turn, each for `seconds` at most, from the schedule `start` if there is one."""
    ends_first = start and shop.objectives[0] == "makespan"
    built = ShopModel(shop, shop.measures(start or [])["makespan"] if ends_first else safe_horizon(shop))
    found = Solution(start, False, 0) if start else None
    for rank, objective in enumerate(shop.objectives):
        built.model.minimize(built.measures[objective])
        if start and rank == 0:
            built.hint(start)
            built.model.add(built.measures[objective] <= shop.measures(start)[objective])
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
        for name, value in parameters.items():
            if isinstance(value, list):
                getattr(solver.parameters, name).extend(value)
            else:
                setattr(solver.parameters, name, value)
        status = solver.solve(built.model)
        if status == cp_model.UNKNOWN:
            return found and Solution(found.bookings, False, found.bound)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise ValueError(f"CP-SAT finds the shop {solver.status_name(status)}")
        bound = found.bound if found and rank else round(solver.best_objective_bound)
        found = Solution(built.bookings(solver), status == cp_model.OPTIMAL, bound)
        if not found.is_optimal:
            break
        built.model.add(built.measures[objective] <= round(solver.objective_value))
        built.hint_solution(solver)
    return found
