"""`shoptune solve` for one instance."""

import json
import os
from collections.abc import Mapping
from typing import Any

from . import _json, _native

File = str | os.PathLike[str]


def solve(
    instance: File | Mapping[str, Any],
    time: str | float | None = None,
    *,
    work: float | None = None,
    seed: int = 1,
    solver: str | None = None,
    config: File | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int = 1,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    earlier: File | Mapping[str, Any] | None = None,
    now: str | float | None = None,
    out: File | None = None,
) -> dict[str, Any]:
    """Schedules a file, or a dict in the format of a JSON instance, and returns the schedule.

    `time` is CPU time, such as "500ms" or a number of seconds; `work` is a budget that repeats on every machine.
    The arguments are the command's flags, with `parameters` for `--set`, `reading` for `--as` and `earlier` for
    `--from`. That is a schedule's file, or a schedule as this function returns it.
    Other Python threads run meanwhile.
    """
    text = _native.solve(
        _path_or_json(instance, "instance", "an instance"),
        time=f"{time}s" if isinstance(time, int | float) else _text(time),
        work=_text(work),
        seed=_text(seed),
        solver=solver,
        config=config,
        parameters=[(str(name), str(value)) for name, value in (parameters or {}).items()],
        threads=_text(threads),
        reading=reading,
        plant=plant,
        start=_text(start),
        earlier=None if earlier is None else _path_or_json(earlier, "earlier", "a schedule"),
        now=_text(now),
        out=out,
    )
    schedule: dict[str, Any] = json.loads(text)
    return schedule


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _path_or_json(given: File | Mapping[str, Any], argument: str, kind: str) -> File | bytes:
    if isinstance(given, str | os.PathLike):
        return given
    if not isinstance(given, Mapping):
        raise TypeError(f"{argument}: a {type(given).__name__} is not {kind}\n  help: give a path or a dict")
    return _json.encode(given, argument).encode()
