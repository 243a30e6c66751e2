"""`shoptune solve` for one instance."""

import json
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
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
    out: File | None = None,
) -> dict[str, Any]:
    """Schedules a file, or a dict in the format of a JSON instance, and returns the schedule.

    `time` is CPU time, such as "500ms" or a number of seconds; `work` is a budget that repeats on every machine.
    The arguments are the command's flags, with `parameters` for `--set` and `reading` for `--as`.
    Other Python threads run meanwhile.
    """
    flags = {
        "time": f"{time}s" if isinstance(time, int | float) else time,
        "work": work,
        "seed": seed,
        "solver": solver,
        "config": config,
        "threads": threads,
        "as": reading,
        "plant": plant,
        "start": start,
        "out": out,
    }
    arguments = [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
    arguments += [f"--set={name}={value}" for name, value in (parameters or {}).items()]
    if isinstance(instance, str | os.PathLike):
        return _solve_file(Path(instance), arguments)
    if not isinstance(instance, Mapping):
        raise TypeError(f"instance: a {type(instance).__name__} is not an instance\n  help: give a path or a dict")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        path.write_text(_json.encode(instance, "instance"), encoding="utf-8")
        try:
            return _solve_file(path, arguments)
        except ValueError as error:
            # The caller never saw that file or its one line.
            raise ValueError(re.sub(rf"{re.escape(str(path))}(: line [^:]*)?", "instance", str(error))) from None


def _solve_file(path: Path, arguments: list[str]) -> dict[str, Any]:
    schedule: dict[str, Any] = json.loads(_native.solve([*arguments, "--", str(path)]))
    return schedule
