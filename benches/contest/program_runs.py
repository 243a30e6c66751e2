"""Runs of a real program on its generated instances, with effort in place of time."""

import json
import os
import re
import select
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import IO

from programs import PROGRAMS, Program, Values

INSTANCES = Path(__file__).parents[2] / "target" / "contest-instances"
TRAINING, TESTING = range(100), range(100, 300)
# Times are in hundredths of the default's mean effort on the training instances.
DEFAULT_TIME = 100
CUTOFF = 500
# A timeout, a crash and a wrong answer cost this many cutoffs, as in the SAT competitions.
PENALTY = 2
# Every run takes some time to start.
LEAST_TIME = 1
# Half of the programs have no limit on effort, and a counter does not see all work. So a run also times out at this
# many times the CPU time that the default would take for its bound.
CPU_SLACK = 3
NO_LIMIT = 10**9


@dataclass(frozen=True)
class Finished:
    effort: int | None
    answer: str | None
    cpu_seconds: float


def cpu_seconds_so_far(pid: int) -> float:
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def output_of(command: list[str], cpu_limit: float) -> tuple[str, float]:
    """What the command prints, which is nothing if it has to be killed, and its CPU seconds."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
        exit_signal, left = os.pidfd_open(process.pid), cpu_limit
        while left > 0 and not select.select([exit_signal], [], [], max(left, 0.001))[0]:
            left = cpu_limit - cpu_seconds_so_far(process.pid)
        os.close(exit_signal)
        seconds = cpu_seconds_so_far(process.pid)
        process.kill()
        process.wait()
        output.seek(0)
        return (output.read().decode(errors="replace") if left > 0 else ""), seconds


def last_match(pattern: str, text: str) -> str | None:
    return next(reversed(re.findall(pattern, text)), None)


class Arena:
    """One program. The first use generates its instances, and runs the default on them."""

    def __init__(self, name: str, log: IO[str] | None = None, program: Program | None = None) -> None:
        self.program, self.folder, self.log = program or PROGRAMS[name], INSTANCES / name, log
        record = self.folder / "default.json"
        if not record.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            for instance in [*TRAINING, *TESTING]:
                (self.folder / str(instance)).write_text(self.program.generate(Random(f"{name} {instance}")))
            runs = [self.finish(self.program.defaults(), each, each, NO_LIMIT, 60) for each in [*TRAINING, *TESTING]]
            record.write_text(json.dumps([vars(run) for run in runs]))
        self.by_default = [Finished(**run) for run in json.loads(record.read_text())]
        assert all(run.effort is not None and run.answer for run in self.by_default), f"the default of {name} fails"
        self.unit = statistics.mean(self.by_default[each].effort or 0 for each in TRAINING) / DEFAULT_TIME
        self.default_seconds = statistics.mean(self.by_default[each].cpu_seconds for each in TRAINING)
        self.time_used, self.runs = 0.0, 0

    def finish(self, values: Values, instance: int, seed: int, limit: int, cpu_limit: float) -> Finished:
        text, seconds = output_of(
            self.program.command(values, str(self.folder / str(instance)), seed, limit), cpu_limit
        )
        effort = last_match(self.program.effort, text)
        return Finished(None if effort is None else int(effort), last_match(self.program.answer, text), seconds)

    def time(self, values: Values, instance: int, seed: int, bound: float = CUTOFF) -> float:
        """The bound, unless the run gives the right answer within it."""
        cpu_limit = CPU_SLACK * self.default_seconds * max(bound / DEFAULT_TIME, 1)
        run = self.finish(values, instance, seed, int(bound * self.unit) + 1, cpu_limit)
        is_right = run.effort is not None and run.answer == self.by_default[instance].answer
        time = min(max((run.effort or 0) / self.unit, LEAST_TIME), bound) if is_right else bound
        self.time_used, self.runs = self.time_used + time, self.runs + 1
        if self.log:
            print(json.dumps({"values": values, "instance": instance, "bound": bound, "time": time}), file=self.log)
        return time

    def score(self, values: Values) -> float:
        """The percentage of the default's mean cost that the configuration saves on the unseen instances."""
        default = sum(cost(max((self.by_default[each].effort or 0) / self.unit, LEAST_TIME)) for each in TESTING)
        return 100 * (1 - sum(cost(self.time(values, each, each)) for each in TESTING) / default)


def cost(time: float) -> float:
    return PENALTY * CUTOFF if time >= CUTOFF else time
