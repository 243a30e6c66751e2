"""A study whose runs are calls of a function."""

from __future__ import annotations

import functools
import inspect
import logging
import os
import queue
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from ._copies import GuardedInstance
from ._identity import place
from ._randomness import Generators
from ._result import Result
from ._study import Instance, Options, Run, Study, as_cost, describe_exception
from ._worker import Answer, Call, WorkerProcess

if TYPE_CHECKING:
    from typing_extensions import Unpack

Function = Callable[[dict[str, Any], Instance, int], float]


def tune(
    function: Function[Instance],
    parameters: Mapping[str, Any],
    train: Iterable[Instance] | None = None,
    test: Iterable[Instance] | None = None,
    *,
    n_jobs: int = 1,
    backend: Literal["processes", "threads"] = "processes",
    **options: Unpack[Options],
) -> Result:
    """Finds the configuration under which `function(config, instance, seed)` returns the lowest cost.

    `n_jobs` calls are made at once, in forked processes or in threads; -1 is one per core. An exception fails one run.
    After Ctrl-C, the same call with `out` set to the study's folder resumes it. The other arguments are `Study`'s.
    """
    _check_function(function)
    workers = _workers(n_jobs)
    if backend not in ("processes", "threads"):
        raise ValueError(f'backend: unknown value {backend!r}\n  help: use "processes" or "threads"')
    with (
        Study(parameters, train, test, _function=function, _workers=workers, **options) as study,
        Generators(study._identity.at_start.generators) as generators,
    ):
        # Threads share their generators, so seeding for one call would disturb the others.
        answer = _Caller(function, study, generators if workers == 1 or backend == "processes" else None).answer
        try:
            if workers == 1:
                _serve(study, lambda run: answer(_call(run)))
            else:
                _serve_in_parallel(study, answer, workers, backend)
            return study.result()
        except KeyboardInterrupt:
            logging.getLogger("shoptune").warning("interrupted; continue with out=%r", str(study.folder))
            raise


class _Caller:
    """Calls the function so that no call depends on those before it. A forked process has a copy of its own."""

    def __init__(self, function: Function[Any], study: Study[Any], generators: Generators | None) -> None:
        self._function, self._study, self._generators = function, study, generators
        self._instances = {
            (phase, position): GuardedInstance(instance, functools.partial(self._report_change, phase, position))
            for phase, instances in study._instances.items()
            for position, instance in enumerate(instances)
        }
        self._is_first_call = True

    def answer(self, call: Call) -> Answer:
        if self._generators:
            self._generators.seed(ascii(call))
        answer = self._instances[call.phase, call.position].lend(functools.partial(self._answer_on, call))
        # The study may be killed before its end, and what a worker changes is seen by that worker alone.
        if self._is_first_call:
            self._is_first_call = False
            self._study._identity.note_changes(self._study.folder)
        return answer

    def _answer_on(self, call: Call, instance: object) -> Answer:
        try:
            return as_cost(self._function(self._study._space.values(call.labels), instance, call.seed))
        except Exception as error:
            # The traceback starts in the user's function.
            return describe_exception(error.with_traceback(error.__traceback__ and error.__traceback__.tb_next))

    def _report_change(self, phase: str, position: int) -> None:
        name = f"the instance {place(phase, position)}"
        self._study._identity.report_shared(name, "so later runs get copies of it as it was")


def _call(run: Run[Any]) -> Call:
    return Call(run._labels, run.phase, run._position, run.seed)


def _serve(study: Study[Instance], answer: Callable[[Run[Instance]], Answer]) -> None:
    while run := study.ask(wait=True):
        answered = answer(run)
        if isinstance(answered, str):
            study._fail(run, answered)
        else:
            study.tell(run, answered)


def _serve_in_parallel(study: Study[Any], answer: Callable[[Call], Answer], workers: int, backend: str) -> None:
    """A thread per worker asks and tells. It makes the calls itself, or has a process make them."""
    processes = [WorkerProcess(answer) for _ in range(workers)] if backend == "processes" else []
    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def work(worker: int) -> None:
        answer_here = processes[worker].answer if processes else answer
        try:
            _serve(study, lambda run: answer_here(_call(run)))
            endings.put(None)
        except BaseException as error:
            endings.put(error)

    try:
        for worker in range(workers):
            # A call cannot be stopped in a thread, so nothing may wait for one.
            threading.Thread(target=work, args=(worker,), daemon=True).start()
        # One worker is told that the study is over only when no other's run is needed.
        if error := endings.get():
            raise error
    finally:
        # First, so that the calls that are killed do not count as failures.
        study.close()
        for process in processes:
            process.end()


def _check_function(function: object) -> None:
    remedy = "\n  help: give a function of (config, instance, seed) that returns the cost"
    if not callable(function):
        raise TypeError(f"function: a {type(function).__name__} cannot be called{remedy}")
    try:
        inspect.signature(function).bind("config", "instance", "seed")
    except TypeError as error:
        raise TypeError(f"function: it does not take three arguments ({error}){remedy}") from None
    except ValueError:
        pass  # Built-in functions do not show their arguments.


def _workers(n_jobs: int) -> int:
    if n_jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(n_jobs, int) or n_jobs < 1:
        raise ValueError(f"n_jobs: {n_jobs!r} is not a number of workers\n  help: give 1 or more, or -1 for all cores")
    return n_jobs
