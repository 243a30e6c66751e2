"""What a study found."""

import html
import json
import logging
import math
import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from . import _json, _native
from ._code import Authorship
from ._content import Content
from ._identity import Earlier
from ._space import Space
from ._terms import as_number

Features = Callable[[Any], Mapping[str, float]] | str | os.PathLike[str]


class Prediction(NamedTuple):
    """The mean over the training instances that a model expects, and the ends of its interval."""

    value: float
    low: float
    high: float


class Result:
    """A study's findings. A notebook shows it as the report."""

    best: dict[str, Any]
    """The recommended configuration: the winner, or the default if the verdict favours that. Empty without runs."""
    verdict: dict[str, Any] | None
    """The winner against the default on the test set, or `None` if that was not tested."""
    feasible: bool | None
    """Whether the winner kept to the constraints in training. If not, nothing did. `None` until training has ended."""
    front: list[dict[str, Any]]
    """With several objectives: each member's `parameters`, `measures` and `test_measures`."""
    summary: dict[str, Any]
    """All of `summary.json`."""
    folder: Path
    """It holds `best.yaml`, `summary.json`, `runs.csv`, `report.html` and `study.db`."""

    def __init__(self, folder: Path, summary: dict[str, Any], space: Space, features: Features | None = None) -> None:
        self.best = space.values(summary["best"] or {})
        self.verdict = summary["verdict"]
        self.summary = summary
        self.folder = folder
        self.feasible = summary.get("feasible")
        self.front = [it | {"parameters": space.values(it["parameters"])} for it in summary.get("front") or []]
        self._space, self._features = space, features
        self._predictors: dict[str | None, _native.Predictor] = {}
        if self.feasible is False:
            logging.getLogger("shoptune").warning("no feasible configuration was found; `best` is the nearest")

    def pick(self, *limits: str) -> dict[str, Any]:
        """The best member of the front that keeps to the limits, such as `"seconds <= 2"`."""
        return self.front[_native.pick_member(self.folder, list(limits)) - 1]

    def best_for(self, instance: Any = None, **features: float) -> dict[str, Any]:  # noqa: ANN401
        """The configuration of the instance's class, or else `best`. Features may also be given by name."""
        own = features_of(self._features, instance) if callable(self._features) and instance is not None else {}
        table = None if callable(self._features) else self._features
        name = str(instance) if isinstance(instance, str | int | float | os.PathLike) else None
        stated = own | features_of(lambda _: features, instance)
        return self._space.values(json.loads(_native.settings_for(self.folder, name, table, list(stated.items()))))

    def predict(self, config: Mapping[str, Any], measure: str | None = None) -> Prediction:
        """Of a measure, by default the first objective. A parameter that is left out is as in the default."""
        if measure not in self._predictors:
            self._predictors[measure] = _native.Predictor(self.folder, measure)
        return Prediction(*self._predictors[measure].predict(_json.encode(self._space.labels(config), "config")))

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """A flat record per run, training and test, as `pandas.DataFrame` takes them."""
        records = []
        for run in json.loads(_native.runs(self.folder)):
            parameters, measures = self._space.values(run.pop("parameters")), run.pop("measures")
            measures.pop("cost", None)
            for kind, values in [("parameter", parameters), ("measure", measures)]:
                run.update({f"{kind}_{key}" if key in run else key: it for key, it in values.items()})
            records.append(run)
        return records

    def __repr__(self) -> str:
        verdict = self.verdict and self.verdict["result"]
        return f"Result(best={self.best!r}, verdict={verdict!r}, folder={str(self.folder)!r})"

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles apart from the notebook's. Without a base of its own, the report's links
        # to its sections would lead to the notebook's address.
        report = (self.folder / "report.html").read_text(encoding="utf-8")
        page = html.escape(report.replace("<head>", '<head><base href="about:srcdoc">', 1))
        return f'<iframe sandbox srcdoc="{page}" title="Report" style="width:100%;height:720px;border:0"></iframe>'


def features_of(function: Callable[[Any], Mapping[str, float]], instance: object) -> dict[str, float]:
    found = function(instance)
    if not isinstance(found, Mapping):
        raise TypeError(
            f'features: it returned a {type(found).__name__}\n  help: return a dict, such as {{"size": 120}}'
        )
    numbers = {str(name): as_number(value, f"the feature `{name}`") for name, value in found.items()}
    if endless := [name for name, number in numbers.items() if not math.isfinite(number)]:
        raise ValueError(f"features: `{endless[0]}` is not finite for {instance!r:.60}\n  help: return finite numbers")
    return numbers


def load(
    folder: str | os.PathLike[str], *, parameters: Mapping[str, Any] | None = None, features: Features | None = None
) -> Result:
    """The result of a stored study, finished or not.

    A choice that is no number, text or boolean comes back as its label, unless `parameters` is given again.
    `best_for` needs the study's `features` again, or the features by name.
    """
    summary = json.loads(_native.summary(folder))
    if "best" not in summary:
        raise ValueError(f"{folder}: it holds a comparison, which has no winner\n  help: read its summary.json")
    space = Space(parameters or {}, Content(Authorship(None)), Earlier(folder).labels)
    return Result(Path(folder).absolute(), summary, space, features)
