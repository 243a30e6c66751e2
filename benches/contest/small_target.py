"""What the contest of small budgets knows of a target."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from programs import Parameter

# The active parameters of a configuration: a category as text, and a number as a number.
Config = Mapping[str, Any]


@dataclass(frozen=True)
class Fidelity:
    """It arrives in a configuration under its name. Without it, a run is at `high`."""

    name: str
    low: int
    high: int


@dataclass(frozen=True)
class Target:
    parameters: list[Parameter]
    # Of a configuration on a training instance with a seed.
    cost: Callable[[Config, int, int], float]
    # Of a tuner's pick. For a real target it is the percentage saved, and for a function the distance from the optimum.
    score: Callable[[Config], float]
    instances: int = 1
    deterministic: bool = False
    has_default: bool = True
    # Costs stand for running times, whose plain mean is to be lowered.
    is_time: bool = False
    fidelity: Fidelity | None = None


def typed(parameter: Parameter, text: str) -> str | int | float:
    return text if parameter.values else int(text) if parameter.integer else float(text)


def default_of(parameters: list[Parameter]) -> Config:
    config: dict[str, Any] = {}
    for each in parameters:
        if each.parent is None or config.get(each.parent) in each.parent_values:
            config[each.name] = typed(each, each.default)
    return config
