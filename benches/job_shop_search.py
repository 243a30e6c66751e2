"""CP-SAT on one part of a job shop's schedule at a time.

On shops of a few hundred operations, CP-SAT's own neighbourhood search makes only dozens of steps a minute, since each
presolves the whole model. Here a step's model holds only the choices that are open, which makes it far smaller.
Steps are limited by CP-SAT's count of its work and not by the clock, so a busy machine gives the same result.
"""

import random
from collections import defaultdict

from job_shop_data import Booking, Period, Shop
from job_shop_model import ShopModel, Span
from ortools.sat.python import cp_model

# In CP-SAT's deterministic seconds.
STEP_WORK = 0.02
# How many operations are open at first. It grows by this factor after a step that ends in a proof, and else shrinks.
FIRST_SIZE, GROWTH = 14.0, 1.15
# Unless the makespan is the objective, a step may lengthen it by this factor.
LONGER = 1.2


def keep_order(built: ShopModel) -> None:
    """Each machine, and each unit of a resource, serves the kept steps in the order in which it did."""
    shop = built.shop
    holders: dict[tuple[str, int], list[tuple[Period, Span]]] = defaultdict(list)
    for step, booking in built.kept.items():
        operation, machine = built.operations[step], shop.machines[booking.mode.machine]
        if before := built.kept_before[step]:
            built.model.add(built.operations[before].span.end <= operation.span.start)
        for needs, period, span in (
            (booking.mode.needs, booking.span, operation.span),
            (machine.crew, booking.changeover, operation.changeover),
        ):
            for name, count in needs:
                if span and period[0] < period[1]:
                    holders[name, shop.resources[name]] += [(period, span)] * count
    for (_, count), held in holders.items():
        # Per unit, until when it was last held, and by what.
        units: list[tuple[int, Span | None]] = [(0, None)] * count
        for (_, end), span in sorted(held, key=lambda it: it[0]):
            first_free = min(range(count), key=lambda unit: units[unit][0])
            if last := units[first_free][1]:
                built.model.add(last.end <= span.start)
            units[first_free] = (end, span)


class Search:
    def __init__(self, shop: Shop, start: list[Booking]) -> None:
        self.shop, self.objective, self.best = shop, shop.objectives[0], start
        self.sizes = {self.window: FIRST_SIZE, self.whole_jobs: FIRST_SIZE / 2}

    def value(self, bookings: list[Booking]) -> int:
        return self.shop.measures(bookings)[self.objective]

    def window(self, bookings: list[Booking], size: int, draw: random.Random) -> list[Booking]:
        """Operations that start one after another."""
        first = max(draw.randrange(len(bookings)) - size // 2, 0)
        return sorted(bookings, key=lambda it: it.span)[first : first + size]

    def whole_jobs(self, bookings: list[Booking], size: int, draw: random.Random) -> list[Booking]:
        """A job, and those that it waits for, until there are enough operations."""
        jobs, chosen, ahead = self.shop.jobs, set[str](), list[str]()
        while len(chosen) < len(jobs) and sum(len(jobs[name].steps) for name in chosen) < size:
            name = ahead.pop() if ahead else draw.choice(list(jobs))
            chosen.add(name)
            ahead += [other for step in jobs[name].steps for other, _ in step.after]
        return [booking for booking in bookings if booking.step.job in chosen]

    def step(self, draw: random.Random) -> None:
        current, neighbourhood = self.best, draw.choice(list(self.sizes))
        opened = neighbourhood(current, max(round(self.sizes[neighbourhood]), 1), draw)
        kept, makespan = [it for it in current if it not in opened], self.shop.measures(current)["makespan"]
        built = ShopModel(self.shop, makespan if self.objective == "makespan" else int(LONGER * makespan), kept)
        keep_order(built)
        if neighbourhood == self.window:
            for booking in (it for it in kept if it.span[1] <= opened[0].span[0]):
                built.model.add(built.operations[booking.step].span.start == booking.span[0])
        built.hint(current)
        built.model.add(built.measures[self.objective] <= self.value(current))
        built.model.minimize(built.measures[self.objective])
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.max_deterministic_time, parameters.num_workers = STEP_WORK, 1
        parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1
        status = solver.solve(built.model)
        self.sizes[neighbourhood] *= GROWTH if status == cp_model.OPTIMAL else 1 / GROWTH
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.best = built.bookings(solver)

    def run(self, steps: int) -> list[Booking]:
        draw = random.Random(1)
        for _ in range(steps):
            self.step(draw)
        return self.best
