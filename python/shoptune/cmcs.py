"""Conditional Markov Chain Search over your own components: you write the moves, and `design` finds their order.

A component is `f(instance, solution, rng) -> solution`, where `rng` is a `random.Random`. It has succeeded if the
objective is then lower than before, and its result is kept either way. A chain says which component runs first, and
which follows each one after a success and after a failure.
"""

from __future__ import annotations

import copy
import functools
import inspect
import itertools
import json
import os
import random
import time as clocks
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from . import _native
from ._result import Result
from ._terms import as_number
from ._tune import Callback, tune

__all__ = ["Chain", "Design", "design", "load"]

Instance = TypeVar("Instance")
Solution = TypeVar("Solution")
Components = Mapping[str, Callable[[Instance, Solution, random.Random], Solution]]


@dataclass(frozen=True)
class Chain(Generic[Instance, Solution]):
    """A search that is ready to run: components, their order, and the length of a run."""

    first: str
    """The component that runs first."""
    after_success: dict[str, dict[str, float]]
    """Per component, the weight of each one that may follow its success."""
    after_failure: dict[str, dict[str, float]]
    _algorithm: _Algorithm[Instance, Solution] = field(repr=False, compare=False)

    def solve(
        self, instance: Instance, seed: int = 1, *, steps: int | None = None, time: str | float | None = None
    ) -> Solution:
        """The best solution of one run. With `steps` or `time`, the run has that length instead."""
        length = self._algorithm.length if steps is None and time is None else _Length.of(steps, time)
        return self._run(instance, seed, length)[0]

    def _run(self, instance: Instance, seed: int, length: _Length) -> tuple[Solution, float]:
        algorithm, rng = self._algorithm, random.Random(seed)
        deadline = None if length.seconds is None else clocks.thread_time() + length.seconds
        solution = algorithm.start(instance, rng)
        cost = algorithm.cost(instance, solution, "`start`")
        # A component may change its solution in place, so the best is a copy.
        best, least, name = _copy(solution, instance), cost, self.first
        for _ in itertools.count() if length.steps is None else range(length.steps):
            if deadline is not None and clocks.thread_time() >= deadline:
                break
            solution, before = algorithm.components[name](instance, solution, rng), cost
            cost = algorithm.cost(instance, solution, name)
            if cost < least:
                best, least = _copy(solution, instance), cost
            successors = (self.after_success if cost < before else self.after_failure)[name]
            if len(successors) == 1:
                (name,) = successors
            else:
                (name,) = rng.choices(list(successors), list(successors.values()))
        return best, least


class Design(Result, Generic[Instance, Solution]):
    """A study's findings, with the chain that it recommends."""

    chain: Chain[Instance, Solution]
    """The winner, unless the verdict speaks for the uniform chain. `best.yaml` holds the same."""

    def __init__(self, result: Result, algorithm: _Algorithm[Instance, Solution]) -> None:
        super().__init__(result.folder, result.summary, result._space, result._features)
        self.chain = algorithm.configured(self.best)

    def solve(
        self, instance: Instance, seed: int = 1, *, steps: int | None = None, time: str | float | None = None
    ) -> Solution:
        """The best solution of one run of `chain`."""
        return self.chain.solve(instance, seed, steps=steps, time=time)


def design(
    components: Components[Instance, Solution],
    *,
    start: Callable[[Instance, random.Random], Solution],
    objective: Callable[[Instance, Solution], float],
    steps: int | None = None,
    time: str | float | None = None,
    train: Iterable[Instance] | None = None,
    test: Iterable[Instance] | None = None,
    n_jobs: int = 1,
    backend: Literal["processes", "threads"] = "processes",
    callback: Callback[Instance] | None = None,
    **options: Any,  # noqa: ANN401
) -> Design[Instance, Solution]:
    """Finds the chain that makes `objective` lowest on `train`, and tests it against the uniform chain on `test`.

    A run has `steps` calls of components, or `time` of CPU time, such as "50ms". `pool_size` is the most components
    that one chain may use. Up to 2,000 chains are raced and more are searched, unless there is a `pool_size` or a
    `strategy`. The other arguments are those of `shoptune.tune`.
    """
    algorithm = _Algorithm.checked(components, start, objective, _Length.of(steps, time))
    for key in options.keys() & _NOT_FOR_A_DESIGN.keys():
        raise TypeError(f"{key}: it does not apply to a design\n  help: {_NOT_FOR_A_DESIGN[key]}")
    length = algorithm.length
    cost = functools.partial(
        _cost,
        components=algorithm.components,
        start=start,
        objective=objective,
        steps=length.steps,
        seconds=length.seconds,
    )
    # A study knows its function by the user's own code. It takes the package of what is wrapped for the user's.
    vars(cost).update(__signature__=inspect.signature(cost), __wrapped__=objective, __name__="design")
    result = tune(
        cost, {}, train, test, n_jobs=n_jobs, backend=backend, callback=callback, pool=list(components), **options
    )
    return Design(result, algorithm)


def load(
    file: str | os.PathLike[str],
    components: Components[Instance, Solution],
    *,
    start: Callable[[Instance, random.Random], Solution],
    objective: Callable[[Instance, Solution], float],
    steps: int | None = None,
    time: str | float | None = None,
) -> Chain[Instance, Solution]:
    """The chain in a `best.yaml`, or in a study's folder, whether Python, Rust or the command designed it."""
    algorithm = _Algorithm.checked(components, start, objective, _Length.of(steps, time))
    path = os.path.join(file, "best.yaml") if os.path.isdir(file) else file
    return algorithm.chain(_native.read_chain(list(components), path))


_NOT_FOR_A_DESIGN = {
    "maximize": "let `objective` return the negative of what is to be high",
    "pool": "pass only the components that may be used",
    "parameters": "add a component for each setting to try, or call `shoptune.tune` with a `pool`",
    "fidelity": "remove it; `steps` or `time` is the length of every run",
}


@dataclass(frozen=True)
class _Length:
    """One of the two is set."""

    steps: int | None
    seconds: float | None

    @staticmethod
    def of(steps: int | None, time: str | float | None) -> _Length:
        if (steps is None) == (time is None):
            raise ValueError('a run needs exactly one length\n  help: give steps=400, or time="50ms"')
        if steps is None:
            return _Length(None, _native.seconds(str(time)))
        if isinstance(steps, bool | str) or not steps >= 1 or steps % 1 != 0:
            raise ValueError(f"steps: {steps!r} is not a number of steps\n  help: give a whole number, 1 or more")
        return _Length(int(steps), None)


@dataclass(frozen=True)
class _Algorithm(Generic[Instance, Solution]):
    components: Components[Instance, Solution]
    start: Callable[[Instance, random.Random], Solution]
    objective: Callable[[Instance, Solution], float]
    length: _Length

    @staticmethod
    def checked(
        components: Components[Instance, Solution],
        start: Callable[[Instance, random.Random], Solution],
        objective: Callable[[Instance, Solution], float],
        length: _Length,
    ) -> _Algorithm[Instance, Solution]:
        if not isinstance(components, Mapping) or not all(isinstance(name, str) for name in components):
            raise TypeError('components: they have no names\n  help: give a dict, such as {"swap": swap}')
        _native.chain_of(list(components), "{}")  # It refuses a name that cannot be a component's.
        for name, component in components.items():
            _ensure_takes(f"components.{name}", component, "instance", "solution", "rng")
        _ensure_takes("start", start, "instance", "rng")
        _ensure_takes("objective", objective, "instance", "solution")
        return _Algorithm(dict(components), start, objective, length)

    def cost(self, instance: Instance, solution: Solution, maker: str) -> float:
        if solution is None:
            raise TypeError(f"{maker} returned None\n  help: return the solution, also if it was changed in place")
        return as_number(self.objective(instance, solution), "the objective")

    def configured(self, config: Mapping[str, Any]) -> Chain[Instance, Solution]:
        return self.chain(_native.chain_of(list(self.components), json.dumps(config)))

    def chain(self, matrices: str) -> Chain[Instance, Solution]:
        """`matrices` are the engine's, as JSON."""
        names, read = list(self.components), json.loads(matrices)
        success, failure = (
            {
                name: {successor: weight for successor, weight in zip(names, row, strict=True) if weight > 0}
                for name, row in zip(names, read[outcome], strict=True)
            }
            for outcome in ("success", "failure")
        )
        # The rows of the components that never run say nothing.
        reached = [names[read["start"]]]
        for name in reached:
            reached += [it for it in success[name] | failure[name] if it not in reached]
        return Chain(reached[0], {it: success[it] for it in reached}, {it: failure[it] for it in reached}, self)


def _cost(
    config: Mapping[str, Any],
    instance: Instance,
    seed: int,
    *,
    components: Components[Instance, Solution],
    start: Callable[[Instance, random.Random], Solution],
    objective: Callable[[Instance, Solution], float],
    steps: int | None,
    seconds: float | None,
) -> float:
    """Its keywords are plain values and the user's own functions, so that a study sees a change in any of them."""
    length = _Length(steps, seconds)
    return _Algorithm(components, start, objective, length).configured(config)._run(instance, seed, length)[1]


def _copy(solution: Solution, instance: object) -> Solution:
    """A solution that refers to its instance goes on sharing it."""
    return copy.deepcopy(solution, {id(instance): instance} if solution is not instance else {})


def _ensure_takes(key: str, function: object, *arguments: str) -> None:
    remedy = f"\n  help: give a function of ({', '.join(arguments)})"
    if not callable(function):
        raise TypeError(f"{key}: a {type(function).__name__} cannot be called{remedy}")
    try:
        inspect.signature(function).bind(*arguments)
    except ValueError:
        return  # Built-in functions do not show their arguments.
    except TypeError as error:
        raise TypeError(f"{key}: it does not take {len(arguments)} arguments ({error}){remedy}") from None
