"""Calls the user's function for one run."""

import functools
import inspect
import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ._copies import GuardedInstance
from ._identity import Identity, place
from ._os import CpuLimit
from ._randomness import Generators
from ._space import Space
from ._study import describe_exception
from ._terms import COST, Answer, Course, Measured, Terms, as_measures
from ._worker import Call

# A function gets these by name, if it has them as arguments without a default.
EXTRAS = ("bound", "should_stop")
# A function that takes its bound may use so many times that, and so many seconds more, to end by itself.
BOUND_SLACK, BOUND_GRACE_SECONDS = 1.5, 1.0


def extras_of(function: object) -> list[str]:
    """Refuses what cannot be called with a run."""
    remedy = "\n  help: give a function of (config, instance, seed) that returns the cost"
    if not callable(function):
        raise TypeError(f"function: a {type(function).__name__} cannot be called{remedy}")
    try:
        signature = inspect.signature(function)
    except ValueError:
        return []  # Built-in functions do not show their arguments.
    further = list(signature.parameters.values())[3:]
    extras = [it.name for it in further if it.name in EXTRAS and it.default is it.empty]
    try:
        signature.bind("config", "instance", "seed", **dict.fromkeys(extras))
    except TypeError as error:
        raise TypeError(f"function: it does not take three arguments ({error}){remedy}") from None
    return extras


class Subject(NamedTuple):
    """What calls need of a study."""

    function: Callable[..., Any]
    instances: dict[str, list[Any]]
    space: Space
    identity: Identity
    folder: Path | None
    """`None` in a process that may be on another machine."""


class Caller:
    """Calls the function so that no call depends on those before it. A worker process has a copy of its own."""

    def __init__(self, subject: Subject, generators: Generators | None, *, owns_process: bool = False) -> None:
        """If it `owns_process`, all the time of the process is the call's, and a cutoff may end it."""
        self._subject, self._generators = subject, generators
        self._extras = extras_of(subject.function)
        self._instances = {
            (phase, position): GuardedInstance(instance, functools.partial(self._report_change, phase, position))
            for phase, instances in subject.instances.items()
            for position, instance in enumerate(instances)
        }
        self._is_first_call = True
        self._owns_process = owns_process

    def answer(self, call: Call, terms: Terms) -> Answer:
        if self._generators:
            self._generators.seed(ascii(call))
        answer = self._instances[call.phase, call.position].lend(functools.partial(self._answer_on, call, terms))
        # The study may be killed before its end, and what a worker changes is seen by that worker alone.
        if self._is_first_call:
            self._is_first_call = False
            self._subject.identity.note_changes(self._subject.folder)
        return answer

    def _answer_on(self, call: Call, terms: Terms, instance: object) -> Answer:
        course, config = Course(terms), self._subject.space.values(call.labels)
        offered = {"bound": terms.bound, "should_stop": course.should_stop}
        limit = self._limit_cpu(terms)
        began = self._cpu_seconds()
        try:
            extras = {name: offered[name] for name in self._extras}
            result = self._subject.function(config, instance, call.seed, **extras)
            seconds = self._cpu_seconds() - began
            if terms.timer == "Cpu":
                return Measured((as_measures(result) if isinstance(result, Mapping) else {}) | {COST: seconds}, [])
            if terms.timer == "ReportedSeconds":
                return Measured({COST: seconds} | ({} if result is None else as_measures(result)), [])
            return Measured(as_measures(result), course.values)
        except Exception as error:
            # The traceback starts in the user's function.
            return describe_exception(error.with_traceback(error.__traceback__ and error.__traceback__.tb_next))
        finally:
            if limit:
                limit.lift()

    def _cpu_seconds(self) -> float:
        """A worker process counts its threads and the programs that it has waited for."""
        if not self._owns_process:
            return time.thread_time()
        return time.process_time() + os.times().children_user + os.times().children_system

    def _limit_cpu(self, terms: Terms) -> CpuLimit | None:
        if terms.timer != "Cpu" or not terms.bound or not self._owns_process:
            return None
        return CpuLimit(BOUND_SLACK * terms.bound + BOUND_GRACE_SECONDS if "bound" in self._extras else terms.bound)

    def _report_change(self, phase: str, position: int) -> None:
        name = f"the instance {place(phase, position)}"
        self._subject.identity.report_shared(name, "so later runs get copies of it as it was")
