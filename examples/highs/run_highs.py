"""One run of HiGHS: run_highs.py INSTANCE SEED SECONDS [--option value]...

The instance is a model's file, or else a name from which a set cover is drawn. It prints the time and the gap as JSON.
"""

import json
import random
import sys
from pathlib import Path

import highspy

ROWS, COLUMNS, COLUMNS_PER_ROW = 150, 200, 10


def add_set_cover(solver: highspy.Highs, name: str) -> None:
    generator = random.Random(name)
    chosen = [solver.addBinary(obj=generator.randint(1, 20)) for _ in range(COLUMNS)]
    for _ in range(ROWS):
        solver.addConstr(solver.qsum(generator.sample(chosen, COLUMNS_PER_ROW)) >= 1)


def main() -> None:
    instance, seed, seconds, *words = sys.argv[1:]
    options = dict(zip((word.removeprefix("--") for word in words[::2]), words[1::2], strict=True))
    solver = highspy.Highs()
    solver.silent()
    for name, value in (options | {"random_seed": seed, "time_limit": seconds, "threads": "1"}).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS refuses {name} = {value}")
    if not Path(instance).is_file():
        add_set_cover(solver, instance)
    elif solver.readModel(instance) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {instance}")
    solver.run()
    is_unsolved = solver.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    time = max(solver.getRunTime(), float(seconds)) if is_unsolved else solver.getRunTime()
    print(json.dumps({"cost": time, "gap": solver.getInfo().mip_gap}))


if __name__ == "__main__":
    main()
