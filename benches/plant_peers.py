"""Plants solved by OR-Tools CP-SAT, directly and through PyJobShop. Each runs on one thread and returns a schedule."""

import itertools
from dataclasses import dataclass
from typing import Any

import pyjobshop
from ortools.sat.python import cp_model
from plant_data import Json, Machine, Plant

Variable = Any


@dataclass
class Operation:
    job: Json
    start: Variable
    end: Variable
    on: dict[Machine, Variable]


class PlantModel:
    """All times are on the plant's clock, so that only maintenance and the jobs' ends need its calendar."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.model = plant, cp_model.CpModel()
        self.horizon = self.latest_end()
        self.operations: list[Operation] = []
        ends = [self.add_job(job) for job in plant.jobs]
        changeovers = sum(self.add_machine(machine) for machine in plant.machines)
        self.measures = {"setup-time": changeovers, **self.job_measures(ends)}

    def latest_end(self) -> int:
        plant = self.plant
        tables = plant.document.get("family_setups", {})
        rows = [*itertools.chain(*tables.get("between", [])), *tables.get("first", [])]
        changeover = max((max(row) for row in rows), default=0)
        work = sum(max(plant.times(job, it).values()) + changeover for job in plant.jobs for it in plant.route(job))
        dates = [job.get("release", 0) for job in plant.jobs] + [
            plant.state(it).get("free", 0) for it in plant.machines
        ]
        dates += [pin["start"] for job in plant.jobs for pin in job.get("pinned", [])]
        dates += [job["done"]["end"] for job in plant.jobs if "done" in job]
        maintenance = [end for machine in plant.machines for _, end in plant.maintenance(machine)]
        return int(work + max([plant.clock.reading(max(dates)), *maintenance]))

    def time(self) -> Variable:
        return self.model.new_int_var(0, self.horizon, "")

    def add_job(self, job: Json) -> Variable:
        plant, model = self.plant, self.model
        factories = [model.new_bool_var("") for _ in range(plant.factories)]
        model.add_exactly_one(factories)
        if "done" in job:
            names = [factory["name"] for factory in plant.document["factories"]]
            model.add(factories[names.index(job["done"]["factory"])] == 1)
        ready = plant.clock.reading(max(job.get("release", 0), job.get("done", {}).get("end", 0)))
        for stage in plant.route(job):
            times = plant.times(job, stage)
            operation = Operation(job, self.time(), self.time(), {it: model.new_bool_var("") for it in times})
            size = job["sizes"][stage] if "sizes" in job else 1
            for index, is_there in enumerate(factories):
                model.add(sum(on for it, on in operation.on.items() if it.factory == index) == size * is_there)
            model.add(operation.start >= ready)
            model.add(size * (operation.end - operation.start) >= sum(times[it] * operation.on[it] for it in times))
            for pin, machine in itertools.product(job.get("pinned", []), times):
                if pin["machine"] == machine.name:
                    model.add(operation.on[machine] == 1)
                    model.add(operation.start == plant.clock.reading(pin["start"]))
            self.operations.append(operation)
            ready = operation.end
        return ready

    def on_own_clock(self, machine: Machine, moment: Variable) -> Variable:
        """The moment less the machine's maintenance before it."""
        lost = 0
        for begin, end in self.plant.maintenance(machine):
            begun, part = self.time(), self.time()
            self.model.add_max_equality(begun, [moment - begin, 0])
            self.model.add_min_equality(part, [begun, end - begin])
            lost += part
        if isinstance(lost, int):
            return moment
        reading = self.time()
        self.model.add(reading == moment - lost)
        return reading

    def add_machine(self, machine: Machine) -> Variable:
        """A circuit through its operations. Returns the sum of its changeovers."""
        plant, model = self.plant, self.model
        own = [operation for operation in self.operations if machine in operation.on]
        starts = [self.on_own_clock(machine, operation.start) for operation in own]
        ends = [self.on_own_clock(machine, operation.end) for operation in own]
        free = self.on_own_clock(machine, plant.clock.reading(plant.state(machine).get("free", 0)))
        intervals = []
        for operation, start, end in zip(own, starts, ends, strict=True):
            time = plant.times(operation.job, machine.stage)[machine]
            intervals.append(model.new_optional_interval_var(start, time, end, operation.on[machine], ""))
            model.add(start >= free).only_enforce_if(operation.on[machine])
        model.add_no_overlap(intervals)
        if "family_setups" not in plant.document:
            return 0
        depot = len(own)
        arcs = [(depot, depot, model.new_bool_var(""))]
        changeovers = []
        for index, operation in enumerate(own):
            arcs += [(index, index, ~operation.on[machine]), (index, depot, model.new_bool_var(""))]
            model.add_implication(arcs[0][2], ~operation.on[machine])
            for before in (it for it in range(depot + 1) if it != index):
                follows = model.new_bool_var("")
                changeover = plant.changeover(machine, own[before].job if before < depot else None, operation.job)
                model.add(starts[index] >= [*ends, free][before] + changeover).only_enforce_if(follows)
                arcs.append((before, index, follows))
                changeovers.append(changeover * follows)
        model.add_circuit(arcs)
        return sum(changeovers)

    def in_real_time(self, end: Variable) -> Variable:
        real = end
        for begin, reopening in self.plant.clock.closed:
            if self.plant.clock.reading(begin) < self.horizon:
                is_after = self.model.new_bool_var("")
                self.model.add(end <= self.plant.clock.reading(begin)).only_enforce_if(~is_after)
                real += (reopening - begin) * is_after
        return real

    def job_measures(self, ends: list[Variable]) -> dict[str, Variable]:
        """Each is bounded from below only, which is enough for minimising it."""
        model, latest = self.model, self.plant.clock.end(self.horizon)
        makespan = self.time()
        flowtime = tardiness = late = 0
        for job, end in zip(self.plant.jobs, ends, strict=True):
            real, past_due, is_late = self.in_real_time(end), model.new_int_var(0, latest, ""), model.new_bool_var("")
            model.add(makespan >= end)
            model.add(past_due >= real - job["due"])
            model.add(end <= self.plant.clock.reading(job["due"])).only_enforce_if(~is_late)
            flowtime += real
            tardiness += job.get("weight", 1) * past_due
            late += job.get("weight", 1) * is_late
        return {"makespan": makespan, "total-flowtime": flowtime, "weighted-tardiness": tardiness, "late-jobs": late}


def cp_sat(plant: Plant, seconds: float) -> Json:
    """Minimises the objectives in turn, each for `seconds` at most."""
    built, operations, proven = PlantModel(plant), None, True
    for objective in plant.objectives:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
        built.model.minimize(built.measures[objective])
        status = solver.solve(built.model)
        proven &= status == cp_model.OPTIMAL
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        operations = [
            plant.operation(
                it.job,
                [machine for machine, on in it.on.items() if solver.value(on)],
                solver.value(it.start),
                solver.value(it.end),
            )
            for it in built.operations
        ]
        if not proven:
            break
        built.model.add(built.measures[objective] <= round(solver.objective_value))
    return {"operations": operations, "proven": proven}


def py_job_shop(plant: Plant, seconds: float) -> Json:
    """For one factory that never closes: PyJobShop's changeovers do not pause for breaks, as ours do."""
    model, objective = pyjobshop.Model(), plant.objectives[0]
    machines = {machine: model.add_machine() for machine in plant.machines}
    tasks: list[tuple[Json, dict[Machine, int], Any]] = []
    for job in plant.jobs:
        weight = 1 if objective == "total-flowtime" else job.get("weight", 1)
        own = model.add_job(weight, job.get("release", 0), due_date=job["due"])
        steps = [(job, plant.times(job, stage), model.add_task(own)) for stage in plant.route(job)]
        for _, times, task in steps:
            for machine, time in times.items():
                model.add_mode(task, machines[machine], time)
        for (_, _, before), (_, _, after) in itertools.pairwise(steps):
            model.add_end_before_start(before, after)
        tasks += steps
    for machine, resource in machines.items() if "family_setups" in plant.document else ():
        # A task without duration stands for the machine's first state.
        first = model.add_task(latest_start=0)
        model.add_mode(first, resource, 0)
        able = [(job, task) for job, times, task in tasks if machine in times]
        for (previous, before), (job, after) in itertools.product([(None, first), *able], able):
            if before is not after:
                model.add_setup_time(resource, before, after, plant.changeover(machine, previous, job))
    weights = {
        "makespan": "weight_makespan",
        "total-flowtime": "weight_total_flow_time",
        "weighted-tardiness": "weight_total_tardiness",
        "late-jobs": "weight_tardy_jobs",
        "setup-time": "weight_total_setup_time",
    }
    model.set_objective(**{weights[objective]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=1)
    operations = [
        plant.operation(job, [plant.machines[placed.resources[0]]], placed.start, placed.end)
        for (job, _, _), placed in zip(tasks, result.best.tasks, strict=False)
    ]
    return {"operations": operations or None, "proven": result.status == pyjobshop.SolveStatus.OPTIMAL}
