"""Asks OR-Tools CP-SAT whether the best known makespans of public hybrid flow shops can be reached at all."""

import argparse
import csv
import json
import tempfile
from pathlib import Path

from binary import reading, shoptune
from cp_sat_models import hybrid
from ortools.sat.python import cp_model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds best-known.csv")
    parser.add_argument("--only", default="", help="files whose path holds this")
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    with (options.folder / "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["as"] == "hfsp" and options.only in row["file"]]
    print("| File | Best known | A schedule that short |\n|---|--:|---|")
    for row in rows:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "instance.json"
            shoptune("convert", options.folder / row["file"], *reading(row), "--out", path)
            model = cp_model.CpModel()
            hybrid(model, json.loads(path.read_text()), deadline=int(row["best_known"]))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = options.seconds, 1
        solver.parameters.use_overload_checker_in_cumulative = True
        solver.parameters.use_timetable_edge_finding_in_cumulative = True
        answers = {cp_model.INFEASIBLE: "does not exist", cp_model.UNKNOWN: "undecided"}
        print(f"| {row['file']} | {row['best_known']} | {answers.get(solver.solve(model), 'exists')} |", flush=True)


if __name__ == "__main__":
    main()
