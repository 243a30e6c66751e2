"""What a study found."""

import html
import json
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._space import Space


class Result:
    """A study's findings. A notebook shows it as the report."""

    best: dict[str, Any]
    """The recommended configuration: the winner, or the default if the verdict favours that. Empty without runs."""
    verdict: dict[str, Any] | None
    """The winner against the default on the test set, or `None` if that was not tested."""
    summary: dict[str, Any]
    """All of `summary.json`."""
    folder: Path
    """It holds `best.yaml`, `summary.json`, `runs.csv`, `report.html` and `study.db`."""

    def __init__(self, folder: Path, summary: dict[str, Any], space: Space) -> None:
        self.best = space.values(summary["best"] or {})
        self.verdict = summary["verdict"]
        self.summary = summary
        self.folder = folder
        self._space = space

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """A flat record per run, training and test, as `pandas.DataFrame` takes them."""
        records = []
        for run in json.loads(_native.runs(self.folder)):
            parameters = self._space.values(run.pop("parameters"))
            records.append(run | {f"parameter_{key}" if key in run else key: it for key, it in parameters.items()})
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
