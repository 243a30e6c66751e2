"""What a run may spend, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

COST = "cost"


@dataclass(frozen=True)
class Terms:
    """The engine's terms for one run. Times are in seconds."""

    bound: float | None
    """Under `running_time`, the time at which the run is to give up."""
    timer: Literal["Cpu", "ReportedSeconds", "ReportedEffort"] | None
    reporting_deadline: float | None
    """A run that reports its own seconds has reached its bound after so much wall time."""
    timeout: float | None
    limits: list[float | None]
    """Per step, the value behind which the run is to stop. They are negated if the objective is maximised."""
    maximize: bool


@dataclass
class Course:
    """The values that a run has reported on its way."""

    terms: Terms
    values: list[float] = field(default_factory=list)
    _best: float = math.inf

    def should_stop(self, value: float) -> bool:
        self.values.append(as_number(value, "the value on the way"))
        signed = -self.values[-1] if self.terms.maximize else self.values[-1]
        if math.isfinite(signed):
            self._best = min(self._best, signed)
        limits, step = self.terms.limits, len(self.values) - 1
        limit = limits[step] if step < len(limits) else None
        return limit is not None and self._best > limit


class Measured(NamedTuple):
    measures: dict[str, float]
    """A plain cost is the measure `cost`."""
    curve: list[float]


Answer = Measured | str
"""What a run gave, or why it failed."""


def as_number(value: Any, what: str) -> float:  # noqa: ANN401
    if not isinstance(value, str | bytes):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise TypeError(f"{what} is {value!r:.80}, which is not a number\n  help: give one number, or a dict of them")


def as_measures(result: object) -> dict[str, float]:
    """A measure that is `None` counts as not given."""
    if not isinstance(result, Mapping):
        return {COST: as_number(result, "the cost")}
    return {str(name): as_number(it, f"the measure `{name}`") for name, it in result.items() if it is not None}
