"""CP-SAT models of the three problem families, from an instance's JSON with whole times."""

from collections.abc import Callable
from typing import Any

from ortools.sat.python.cp_model import CpModel

Json = dict[str, Any]


def one_of(model: CpModel, count: int) -> list[Any]:
    chosen = [model.new_bool_var("") for _ in range(count)]
    model.add_exactly_one(chosen)
    return chosen


def hybrid(model: CpModel, instance: Json) -> None:
    jobs, factories = instance["jobs"], instance["factories"]
    horizon = sum(sum(job["times"]) for job in jobs)
    makespan = model.new_int_var(0, horizon, "")
    homes = [one_of(model, len(factories)) for _ in jobs]
    starts = [[model.new_int_var(0, horizon, "") for _ in job["times"]] for job in jobs]
    for job, start in zip(jobs, starts, strict=True):
        for before, time, after in zip(start, job["times"], [*start[1:], makespan], strict=True):
            model.add(before + time <= after)
    for index, factory in enumerate(factories):
        for stage, machines in enumerate(factory["machines"]):
            intervals = [
                model.new_optional_fixed_size_interval_var(start[stage], job["times"][stage], home[index], "")
                for job, start, home in zip(jobs, starts, homes, strict=True)
            ]
            model.add_cumulative(intervals, [job["sizes"][stage] if "sizes" in job else 1 for job in jobs], machines)
    model.minimize(makespan)


def assembly(model: CpModel, instance: Json) -> None:
    """Blocking only, where jobs cannot overtake and so keep one order by themselves."""
    assert instance["blocking"]
    products, factories = instance["products"], instance["factories"]
    factories = factories if isinstance(factories, int) else len(factories)
    central = instance["assembly"] == "central"
    horizon = sum(each["assembly_time"] + sum(sum(job["times"]) for job in each["jobs"]) for each in products)
    machines: dict[tuple[object, int], list[Any]] = {}

    def moment() -> Any:  # noqa: ANN401
        return model.new_int_var(0, horizon, "")

    def occupy(machine: object, home: list[Any], start: Any, end: Any, least: int) -> None:  # noqa: ANN401
        length = model.new_int_var(least, horizon, "")
        model.add(start + length == end)
        for factory, present in enumerate(home):
            interval = model.new_optional_interval_var(start, length, end, present, "")
            machines.setdefault((machine, factory), []).append(interval)

    ends = []
    for product in products:
        home, assembled, entries = one_of(model, 1 if central else factories), moment(), []
        for job in product["jobs"]:
            own, moments = one_of(model, factories) if central else home, [moment() for _ in [0, *job["times"]]]
            for stage, time in enumerate(job["times"]):
                occupy(stage, own, moments[stage], moments[stage + 1], time)
            model.add(moments[-1] <= assembled)
            entries.append(moments[:2])
        if not central:
            first, last = moment(), moment()
            model.add_min_equality(first, [entry[0] for entry in entries])
            model.add_max_equality(last, [entry[1] for entry in entries])
            occupy("back to back", home, first, last, sum(job["times"][0] for job in product["jobs"]))
        ends.append(moment())
        occupy("assembly", home, assembled, ends[-1], product["assembly_time"])
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    makespan = moment()
    model.add_max_equality(makespan, ends)
    model.minimize(makespan if instance["objective"] == "makespan" else sum(ends))


def parallel(model: CpModel, instance: Json) -> None:
    jobs, factories = instance["jobs"], instance["factories"]
    names = [factory["name"] for factory in factories]
    factory_of = [index for index, factory in enumerate(factories) for _ in range(factory["machines"])]
    homes, makespan, depot = [one_of(model, len(factory_of)) for _ in jobs], model.new_int_var(0, 10**7, ""), len(jobs)
    for machine, (factory, setups) in enumerate(zip(factory_of, instance["setups"], strict=True)):
        arcs, load = [(depot, depot, model.new_bool_var(""))], []
        for index, (job, home) in enumerate(zip(jobs, homes, strict=True)):
            trip = 2 * instance["transport"][names.index(job["origin"])][factory]
            load.append((job["times"][machine] + trip) * home[machine])
            arcs += [(index, index, ~home[machine]), (index, depot, model.new_bool_var(""))]
            for before in range(len(jobs)):
                arcs.append((depot if before == index else before, index, model.new_bool_var("")))
                load.append(setups[before][index] * arcs[-1][2])
        model.add_circuit(arcs)
        model.add(sum(load) <= makespan)
    model.minimize(makespan)


def model_of(instance: Json) -> CpModel:
    model = CpModel()
    build: dict[str, Callable[[CpModel, Json], None]] = {
        "hybrid-flow-shop": hybrid,
        "assembly-flow-shop": assembly,
        "parallel-machines": parallel,
    }
    build[instance["problem"]](model, instance)
    return model
