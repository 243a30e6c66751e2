"""Dispatching rules for a job shop, which share nothing with shoptune's.

Whenever a machine falls free, it takes the waiting step that a rule ranks first. The rules are the apparent tardiness
cost with setups, with due dates passed down to steps and parts, the same index without dates, and most work remaining.
"""

import bisect
import heapq
import itertools
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from job_shop_data import Booking, Mode, Needs, Period, Shop, Step

# So many of the best ranked steps are tried for one that can start soon, since a tool may be in use.
CANDIDATES = 4
# A run of steps with longest waits that finds no place after so many delays is given up.
MOST_DELAYS = 500


@dataclass(frozen=True)
class Rule:
    # `tardiness`, `weight` (weight over work left) or `work` (most work left).
    index: str
    # In mean processing times: how much slack divides a step's rank by e.
    look_ahead: float
    # In mean changeovers: how long a changeover does so.
    setup_scale: float
    # A step's due date allows the work after it so many times its length.
    lead_factor: float
    # Whether the rank is per unit of the product's work that is left, and not of the step's own time.
    counts_work_left: bool


def rules(objective: str, look_aheads: tuple[float, ...], setup_scales: tuple[float, ...]) -> Iterator[Rule]:
    for setup_scale in setup_scales:
        if objective in ("weighted-tardiness", "late-jobs"):
            for look_ahead, counts_work_left in itertools.product(look_aheads, (False, True)):
                yield Rule("tardiness", look_ahead, setup_scale, 2, counts_work_left)
        yield Rule("work" if objective == "makespan" else "weight", 1, setup_scale, 1, objective != "makespan")


class Usage:
    """How many of a resource are held or missing: `levels[i]` from `moments[i]` on."""

    def __init__(self, count: int) -> None:
        self.count, self.moments, self.levels = count, [0], [0]

    def add(self, period: Period, amount: int) -> None:
        for moment in period:
            index = bisect.bisect_right(self.moments, moment)
            if self.moments[index - 1] != moment:
                self.moments.insert(index, moment)
                self.levels.insert(index, self.levels[index - 1])
        for index in range(bisect.bisect_left(self.moments, period[0]), bisect.bisect_left(self.moments, period[1])):
            self.levels[index] += amount

    def blocked_until(self, period: Period, amount: int) -> int:
        """The end of the last stretch within the period in which too few are free; 0 without one."""
        first, last = bisect.bisect_right(self.moments, period[0]) - 1, bisect.bisect_left(self.moments, period[1])
        for index in range(last - 1, first - 1, -1):
            if self.levels[index] + amount > self.count:
                return self.moments[index + 1]
        return 0


class Outlook:
    """What the rules know of each step before anything is planned."""

    def __init__(self, shop: Shop) -> None:
        self.time = {step: statistics.fmean(mode.time for mode in step.modes) for step in shop.steps}
        self.mean_time = max(statistics.fmean(self.time.values()), 1)
        changeovers = [it for machine in shop.machines.values() for it in machine.changeovers.values() if it]
        self.mean_changeover = statistics.fmean(changeovers or [1])
        self.previous: dict[Step, Step] = {}
        self.followers: dict[Step, list[Step]] = {step: [] for step in shop.steps}
        for job in shop.jobs.values():
            for before, step in itertools.pairwise(job.steps):
                self.previous[step] = before
                self.followers[before].append(step)
        for step in shop.steps:
            for last in (it for other, _ in step.after for it in shop.jobs[other].steps[-1:]):
                self.followers[last].append(step)
        # The product is the job at the top of a step's tree of parts, and the tail the least time to its end.
        self.product: dict[Step, str] = {}
        self.tail: dict[Step, float] = {}
        for step in shop.steps:
            self.look_from(step)

    def look_from(self, step: Step) -> float:
        if step not in self.tail:
            self.tail[step], self.product[step] = 0, step.job
            for follower in self.followers[step]:
                tail = self.look_from(follower) + self.time[follower] + follower.min_wait
                if tail >= self.tail[step]:
                    self.tail[step], self.product[step] = tail, self.product[follower]
        return self.tail[step]


class Dispatcher:
    def __init__(self, shop: Shop, outlook: Outlook, rule: Rule) -> None:
        self.shop, self.outlook, self.rule = shop, outlook, rule
        self.booked: dict[Step, Booking] = {}
        self.on_machine: dict[str, list[Booking]] = {name: [] for name in shop.machines}
        self.usage = {name: Usage(count) for name, count in shop.resources.items()}
        for name, usage in self.usage.items():
            for (begin, end), missing in shop.shortages(name):
                usage.add((max(begin, 0), max(end, 0)), missing)
        self.work_left = dict.fromkeys(shop.jobs, 0.0)
        self.awaited = dict.fromkeys(shop.steps, 0)
        for step in shop.steps:
            self.work_left[outlook.product[step]] += outlook.time[step]
            for follower in outlook.followers[step]:
                self.awaited[follower] += 1
        # Per machine, the steps that could go there, each with when it arrives and its time there.
        self.queues: dict[str, dict[Step, tuple[int, int]]] = {name: {} for name in shop.machines}
        self.events: list[tuple[int, str]] = []

    def run(self) -> list[Booking] | None:
        """None if forbidden sequences or longest waits lead to a dead end."""
        for step in self.shop.steps:
            self.offer(step)
        while self.events:
            now, machine = heapq.heappop(self.events)
            if now >= self.state(machine)[0]:
                self.fill(machine, now)
        return list(self.booked.values()) if len(self.booked) == len(self.shop.steps) else None

    def state(self, machine: str) -> tuple[int, str | None]:
        """When it is free, and what it is set up for."""
        own, bookings = self.shop.machines[machine], self.on_machine[machine]
        return (bookings[-1].span[1], bookings[-1].step.family) if bookings else (own.free, own.family)

    def run_from(self, step: Step) -> list[Step]:
        """The step, and those that longest waits bind to it."""
        steps = self.shop.jobs[step.job].steps
        return [step, *itertools.takewhile(lambda it: it.max_wait is not None, steps[steps.index(step) + 1 :])]

    def offer(self, step: Step) -> None:
        """Queues the run that the step is in, if nothing outside the run is still awaited."""
        while step.max_wait is not None and step in self.outlook.previous:
            step = self.outlook.previous[step]
        run = self.run_from(step)
        if step in self.booked or sum(self.awaited[it] for it in run) >= len(run):
            return
        arrives = self.arrives(step)
        for mode in self.modes(step):
            self.queues[mode.machine][step] = (arrives, mode.time)
            heapq.heappush(self.events, (max(arrives, self.state(mode.machine)[0]), mode.machine))

    def modes(self, step: Step) -> list[Mode]:
        before, machines = self.outlook.previous.get(step), self.shop.machines
        factory = machines[self.booked[before].mode.machine].factory if before else self.shop.jobs[step.job].factory
        return [mode for mode in step.modes if factory in (None, machines[mode.machine].factory)]

    def arrives(self, step: Step) -> int:
        job, before = self.shop.jobs[step.job], self.outlook.previous.get(step)
        moments = [0, job.release]
        for other, wait in ((self.shop.jobs[name], wait) for name, wait in step.after):
            moments.append(wait + (self.booked[other.steps[-1]].span[1] if other.steps else other.done_at or 0))
        if before:
            mode, (start, _) = self.booked[before].mode, self.booked[before].span
            _, handed_on = self.shop.calendar(mode.machine, mode.needs).span(start, step.part_of(mode.time))
            moments.append(handed_on + step.min_wait)
        elif job.done_at is not None:
            moments.append(job.done_at + step.min_wait)
        return max(moments)

    def rank(self, step: Step, time: int, changeover: int, now: int) -> float:
        """The logarithm of the rule's index."""
        outlook, rule = self.outlook, self.rule
        product = self.shop.jobs[outlook.product[step]]
        # A machine that is slow for the step should rather take another.
        rank = -changeover / (rule.setup_scale * outlook.mean_changeover) - 2 * time / (outlook.time[step] or 1)
        if rule.index == "work":
            return rank + (outlook.tail[step] + time) / outlook.mean_time
        rank -= math.log(1 + (max(self.work_left[product.name], 0) if rule.counts_work_left else time))
        if self.shop.objectives[0] != "total-flowtime":
            rank += math.log(product.weight or 1e-9)
        if rule.index == "tardiness":
            slack = (1e9 if product.due is None else product.due) - now - time - rule.lead_factor * outlook.tail[step]
            rank -= max(slack, 0) / (rule.look_ahead * outlook.mean_time)
        return rank

    def fill(self, machine: str, now: int) -> None:
        own, family = self.shop.machines[machine], self.state(machine)[1]
        opens = self.shop.calendar(machine, ()).span(now, 1)[0]
        if opens > now:
            heapq.heappush(self.events, (opens, machine))
            return
        ranked = [
            (self.rank(step, time, changeover, now), step)
            for step, (arrives, time) in self.queues[machine].items()
            if arrives <= now and (changeover := own.changeover(family, step.family)) is not None
        ]
        tried = []
        for rank, step in heapq.nlargest(CANDIDATES, ranked, key=lambda it: it[0]):
            if run := self.place_run(step, machine):
                # Each mean processing time that the machine would idle divides the index by e.
                idle = run[0].span[0] - now - (run[0].changeover[1] - run[0].changeover[0])
                tried.append((rank - max(idle, 0) / self.outlook.mean_time, run))
                self.take_back(run)
        if tried:
            self.commit(max(tried, key=lambda it: it[0])[1])
        elif later := [arrives for arrives, _ in self.queues[machine].values() if arrives > now]:
            heapq.heappush(self.events, (min(later), machine))

    def commit(self, run: list[Booking]) -> None:
        for booking in run:
            self.book(booking)
            self.work_left[self.outlook.product[booking.step]] -= self.outlook.time[booking.step]
            heapq.heappush(self.events, (booking.span[1], booking.mode.machine))
        for mode in run[0].step.modes:
            self.queues[mode.machine].pop(run[0].step, None)
        for follower in (it for booking in run for it in self.outlook.followers[booking.step]):
            self.awaited[follower] -= 1
            self.offer(follower)

    def place_run(self, first: Step, machine: str) -> list[Booking]:
        """Books the step on the machine, and the rest of its run where each ends first. Empty if that fails."""
        earliest, steps = 0, self.run_from(first)
        for _ in range(MOST_DELAYS):
            run: list[Booking] = []
            for step in steps:
                modes = [mode for mode in self.modes(step) if run or mode.machine == machine]
                places = [it for mode in modes if (it := self.place(step, mode, earliest))]
                if not places:
                    self.take_back(run)
                    return []
                latest = run[-1].span[1] + (step.max_wait or 0) if run else math.inf
                best = min(places, key=lambda it: (max(it.span[0] - latest, 0), it.span[1]))
                if best.span[0] > latest:
                    earliest = run[0].span[0] + int(best.span[0] - latest)
                    self.take_back(run)
                    break
                run.append(self.book(best))
            else:
                return run
        return []

    def place(self, step: Step, mode: Mode, earliest: int) -> Booking | None:
        (free, family), machine = self.state(mode.machine), self.shop.machines[mode.machine]
        time = machine.changeover(family, step.family)
        if time is None:
            return None
        changeover = self.earliest(mode.machine, machine.crew, free, time, False) if time else (free, free)
        start, before = max(earliest, changeover[1], self.arrives(step)), self.outlook.previous.get(step)
        least_end = 0
        if before and step.first_part:
            calendar = self.shop.calendar(mode.machine, mode.needs)
            least_end = calendar.span(self.booked[before].span[1] + step.min_wait, step.part_of(mode.time))[1]
        while True:
            span = self.earliest(mode.machine, mode.needs, start, mode.time, step.is_unbroken)
            if span[1] >= least_end:
                return Booking(step, mode, span, changeover)
            start = span[0] + min(least_end - span[1], mode.time or 1)

    def earliest(self, machine: str, needs: Needs, start: int, time: int, is_unbroken: bool) -> Period:
        calendar = self.shop.calendar(machine, needs)
        while True:
            span = calendar.span(start, time)
            if is_unbroken and span[1] - span[0] > time:
                start = calendar.openings[bisect.bisect_right(calendar.openings, span[0])]
            elif not (start := max((self.usage[name].blocked_until(span, it) for name, it in needs), default=0)):
                return span

    def hold(self, booking: Booking, sign: int) -> None:
        crew = self.shop.machines[booking.mode.machine].crew
        for needs, period in ((booking.mode.needs, booking.span), (crew, booking.changeover)):
            for name, count in needs if period[0] < period[1] else ():
                self.usage[name].add(period, sign * count)

    def book(self, booking: Booking) -> Booking:
        self.booked[booking.step] = booking
        self.on_machine[booking.mode.machine].append(booking)
        self.hold(booking, 1)
        return booking

    def take_back(self, run: list[Booking]) -> None:
        for booking in reversed(run):
            del self.booked[booking.step]
            self.on_machine[booking.mode.machine].pop()
            self.hold(booking, -1)


def best_of(shop: Shop, tried: list[Rule]) -> tuple[list[Booking], Rule] | None:
    """None if no rule finds a schedule. None of them knows pins, or a longest wait after work that is done."""
    has_deadline = any(
        job.done_at is not None and job.steps and job.steps[0].max_wait is not None for job in shop.jobs.values()
    )
    if has_deadline or any(step.pinned_start is not None for step in shop.steps):
        return None
    outlook = Outlook(shop)
    found = ((bookings, rule) for rule in tried if (bookings := Dispatcher(shop, outlook, rule).run()))
    return min(found, key=lambda it: shop.ranked(shop.measures(it[0])), default=None)
