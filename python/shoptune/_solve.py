"""`shoptune solve` for one instance."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _json, _native

File = str | os.PathLike[str]
Source = File | Mapping[str, Any]


def solve(
    instance: Source,
    time: str | float | None = None,
    *,
    work: float | None = None,
    seed: int = 1,
    solver: str | None = None,
    config: File | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int | None = None,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    earlier: Source | None = None,
    now: str | float | None = None,
    freeze: str | float | None = None,
    move_price: str | float | None = None,
    down: str | Iterable[str] = (),
    extra_shifts: str | Iterable[str] = (),
    out: File | None = None,
) -> dict[str, Any]:
    """Schedules a file, or a dict in the format of a JSON instance, and returns the schedule.

    `time` is CPU time, such as "500ms" or a number of seconds, or "auto" to search on all cores until that stalls;
    `work` is a budget that repeats on every machine.
    The arguments are the command's flags, with `parameters` for `--set`, `reading` for `--as` and `earlier` for
    `--from`. That is a schedule's file, or a schedule as this function returns it. `down` and `extra_shifts` take
    one text or several, such as "Saw 2 until 14:00" and "Sat 06:00-14:00".
    `move_price=0` is `--free`. Other Python threads run meanwhile.
    """
    return call_planner(
        instance,
        time=time,
        work=work,
        seed=seed,
        solver=solver,
        config=config,
        parameters=parameters,
        threads=threads,
        reading=reading,
        plant=plant,
        start=start,
        earlier=None if earlier is None else path_or_json(earlier, "earlier", "a schedule"),
        now=now,
        freeze=freeze,
        move_price=move_price,
        down=down,
        extra_shifts=extra_shifts,
        out=out,
    )


def call_planner(
    instance: Source,
    *,
    question: Mapping[str, Any] | None = None,
    time: str | float | None = None,
    work: float | None = None,
    seed: int = 1,
    solver: str | None = None,
    config: File | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int | None = None,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    earlier: File | bytes | None = None,
    now: str | float | None = None,
    freeze: str | float | None = None,
    move_price: str | float | None = None,
    down: str | Iterable[str] = (),
    extra_shifts: str | Iterable[str] = (),
    out: File | None = None,
) -> dict[str, Any]:
    """The answer to the `question`, or without one a schedule."""
    text = _native.solve(
        path_or_json(instance, "instance", "an instance"),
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
        earlier=earlier,
        now=_text(now),
        freeze=_text(freeze),
        move_price=_text(move_price),
        down=texts(down),
        extra_shifts=texts(extra_shifts),
        out=out,
        question=None if question is None else json.dumps(question),
    )
    result: dict[str, Any] = json.loads(text)
    return result


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def texts(given: str | int | Iterable[str | int]) -> list[str]:
    return [str(given)] if isinstance(given, str | int) else [str(each) for each in given]


def path_or_json(given: Source, argument: str, kind: str) -> File | bytes:
    if isinstance(given, str | os.PathLike):
        return given
    if not isinstance(given, Mapping):
        raise TypeError(f"{argument}: a {type(given).__name__} is not {kind}\n  help: give a path or a dict")
    return _json.encode(given, argument).encode()
