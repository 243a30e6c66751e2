"""Runs the shoptune on the PATH and measures it."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Measured:
    out: str
    wall: float
    cpu: float
    megabytes: float

    def json(self) -> Any:  # noqa: ANN401
        return json.loads(self.out)


def shoptune(*arguments: object) -> Measured:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began = time.perf_counter()
        process = subprocess.Popen(["shoptune", *map(str, arguments)], stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode:
            raise SystemExit(f"shoptune {arguments} failed:\n{err.read()}")
        return Measured(out.read(), wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def peak_megabytes(*arguments: object) -> float:
    """By GNU time. The figure of `Measured` is never below what this process held when it started the other."""
    command = ["time", "--format", "%M", "shoptune", *map(str, arguments)]
    return int(subprocess.run(command, check=True, capture_output=True, text=True).stderr.split()[-1]) / 1024


def study(folder: Path, name: str, **keys: object) -> Path:
    path = folder / f"{name}.yaml"
    path.write_text(json.dumps(keys))
    return path


def generated(kind: str, jobs: int, machines: int, factories: int, count: int, **more: object) -> dict[str, object]:
    sizes = {"jobs": [jobs], "machines": [machines], "factories": [factories]}
    return {"generate": {"kind": kind, **sizes, "count": count, "seed": 1, **more}}


def reading(row: dict[str, str]) -> tuple[str, ...]:
    """The flags for a row of best-known.csv. Square tables of one set hold a job per row."""
    return ("--as", row["as"], *(("--rows", "jobs") if row["file"].startswith("hybrid-by-job") else ()))
