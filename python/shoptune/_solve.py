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
        "now": now,
        "out": out,
    }
    arguments = [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
    arguments += [f"--set={name}={value}" for name, value in (parameters or {}).items()]
    with tempfile.TemporaryDirectory() as folder:
        if earlier is not None:
            arguments.append(f"--from={_as_file(earlier, 'earlier', 'a schedule', folder)}")
        path = _as_file(instance, "instance", "an instance", folder)
        try:
            schedule: dict[str, Any] = json.loads(_native.solve([*arguments, "--", str(path)]))
        except ValueError as error:
            # The caller never saw those files or their one line.
            written = rf"{re.escape(folder + os.sep)}(\w+)\.json(: line [^:]*)?"
            raise ValueError(re.sub(written, r"\1", str(error))) from None
    return schedule


def _as_file(given: File | Mapping[str, Any], argument: str, kind: str, folder: str) -> Path:
    """A dict is written to `folder`, under the name of its `argument`."""
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if not isinstance(given, Mapping):
        raise TypeError(f"{argument}: a {type(given).__name__} is not {kind}\n  help: give a path or a dict")
    path = Path(folder, f"{argument}.json")
    path.write_text(_json.encode(given, argument), encoding="utf-8")
    return path
