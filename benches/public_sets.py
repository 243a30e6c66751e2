"""A solver's gaps to the best known values of public instances, each schedule verified by `shoptune check`."""

import argparse
import csv
import statistics
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from binary import reading, shoptune


def gap(row: dict[str, str], options: argparse.Namespace) -> float:
    path, milliseconds = options.folder / row["file"], options.factor * int(row["n"]) * int(row["m"])
    settings = [word for setting in options.set for word in ("--set", setting)]
    solved = shoptune("solve", path, *reading(row), *settings, "--time", f"{milliseconds}ms", "--json")
    with tempfile.NamedTemporaryFile("w", suffix=".json") as schedule:
        print(solved.out, file=schedule, flush=True)
        shoptune("check", path, schedule.name, *reading(row))
    objective: float = solved.json()["objective"]
    if options.verbose:
        print(row["file"], row["as"], objective, row["best_known"], flush=True)
    return 100 * (objective / float(row["best_known"]) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds best-known.csv: file, as, n, m, best_known")
    parser.add_argument("--factor", type=float, default=30, help="milliseconds per job and machine")
    parser.add_argument("--least-jobs", type=int, default=0)
    parser.add_argument("--most-jobs", type=int, default=200)
    parser.add_argument("--only", default="", help="files whose path holds this")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    with (options.folder / "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["best_known"] and int(row["n"]) <= options.most_jobs]
    rows = [row for row in rows if options.only in row["file"] and int(row["n"]) >= options.least_jobs]
    gaps = defaultdict(list)
    with ThreadPoolExecutor(options.workers) as pool:
        for row, found in zip(rows, pool.map(lambda row: gap(row, options), rows), strict=True):
            gaps[row["file"].split("/")[0], row["as"]].append(found)
    print("| Set | Read as | Files | Mean gap | Largest gap |\n|---|---|--:|--:|--:|")
    for (name, problem), each in gaps.items():
        print(f"| {name} | {problem} | {len(each)} | {statistics.mean(each):+.2f}% | {max(each):+.2f}% |")


if __name__ == "__main__":
    main()
