"""Writes this example's formulas: random 3-SAT at 4.26 clauses per variable, where half are satisfiable."""

import gzip
from pathlib import Path
from random import Random

VARIABLES = 170
CLAUSES = round(4.26 * VARIABLES)

for part, count in {"train": 50, "test": 40}.items():
    folder = Path(__file__).with_name(part)
    folder.mkdir(exist_ok=True)
    for number in range(1, count + 1):
        random = Random(f"{part} {number}")
        lines = [f"p cnf {VARIABLES} {CLAUSES}"]
        for _ in range(CLAUSES):
            literals = [random.choice((-1, 1)) * variable for variable in random.sample(range(1, VARIABLES + 1), 3)]
            lines.append(" ".join(map(str, [*literals, 0])))
        (folder / f"{number:02}.cnf.gz").write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))
