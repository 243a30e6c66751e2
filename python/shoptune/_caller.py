"""Calls the user's function for one run."""

import functools
import inspect
import os
import signal
import time
from collections.abc import Callable, Mapping
from typing import Any

from ._copies import GuardedInstance
from ._identity import place
from ._randomness import Generators
from ._study import Study, describe_exception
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


class Caller:
    """Calls the function so that no call depends on those before it. A forked process has a copy of its own."""

    def __init__(self, function: Callable[..., Any], study: Study[Any], generators: Generators | None) -> None:
        self._function, self._study, self._generators = function, study, generators
        self._extras = extras_of(function)
        self._instances = {
            (phase, position): GuardedInstance(instance, functools.partial(self._report_change, phase, position))
            for phase, instances in study._instances.items()
            for position, instance in enumerate(instances)
        }
        self._is_first_call = True
        self._parent = os.getpid()

    def answer(self, call: Call, terms: Terms) -> Answer:
        if self._generators:
            self._generators.seed(ascii(call))
        answer = self._instances[call.phase, call.position].lend(functools.partial(self._answer_on, call, terms))
        # The study may be killed before its end, and what a worker changes is seen by that worker alone.
        if self._is_first_call:
            self._is_first_call = False
            self._study._identity.note_changes(self._study.folder)
        return answer

    def _answer_on(self, call: Call, terms: Terms, instance: object) -> Answer:
        course, config = Course(terms), self._study._space.values(call.labels)
        offered = {"bound": terms.bound, "should_stop": course.should_stop}
        self._limit_cpu(terms, is_on=True)
        began = self._cpu_seconds()
        try:
            result = self._function(config, instance, call.seed, **{name: offered[name] for name in self._extras})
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
            self._limit_cpu(terms, is_on=False)

    def _cpu_seconds(self) -> float:
        """A worker process counts its threads and the programs that it has waited for."""
        if os.getpid() == self._parent:
            return time.thread_time()
        return time.process_time() + os.times().children_user + os.times().children_system

    def _limit_cpu(self, terms: Terms, *, is_on: bool) -> None:
        """The system ends a worker process by SIGPROF when the time is used up, also inside compiled code."""
        if terms.timer == "Cpu" and terms.bound and os.getpid() != self._parent:
            seconds = BOUND_SLACK * terms.bound + BOUND_GRACE_SECONDS if "bound" in self._extras else terms.bound
            signal.setitimer(signal.ITIMER_PROF, seconds if is_on else 0)

    def _report_change(self, phase: str, position: int) -> None:
        name = f"the instance {place(phase, position)}"
        self._study._identity.report_shared(name, "so later runs get copies of it as it was")
