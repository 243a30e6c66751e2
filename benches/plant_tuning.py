"""What tuning gains on five unlike generated plants, each on days that the study has not trained on.

    python benches/plant_tuning.py [--run-time 100ms] [--time 5m] [--only 1,2] [--out runs/plants]

It takes the path of a user: `generate`, `init` and `tune`. Needs shoptune on the PATH.
"""

import argparse
import json
import shutil
from pathlib import Path

from binary import shoptune

TRAINING_DAYS, TEST_DAYS = 60, 40
# A description, and the flags of `generate plant`.
PLANTS = [
    (
        "60 orders, long changeovers, one shift",
        "--jobs 60 --stages 3 --changeover-ratio 1.5 --shifts one --tightness 0.6",
    ),
    ("200 orders, 6 stages", "--jobs 200 --stages 6 --tightness 0.6"),
    ("120 orders, 1 or 2 machines, late jobs", "--jobs 120 --stages 4 --width 2 --tightness 0.6 --objective late-jobs"),
    (
        "100 orders, two factories, always open",
        "--jobs 100 --stages 3 --factories 2 --eligibility 0.5 --shifts always --tightness 0.7",
    ),
    ("150 orders, no changeovers, flowtime", "--jobs 150 --stages 4 --changeover-ratio 0 --objective total-flowtime"),
]


def tuned(kind: str, generating: str, number: int, options: argparse.Namespace) -> dict[str, object]:
    folder = options.out / f"{kind}-{number}-{options.run_time}"
    if not (folder / "tuned" / "summary.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        flags = [
            *generating.split(),
            "--count",
            TRAINING_DAYS + TEST_DAYS,
            "--seed",
            options.plants + number,
        ]
        shoptune(
            "generate",
            kind,
            *flags,
            *([] if "--factories" in flags else ["--factories", 1]),
            "--out",
            folder / "train",
        )
        (folder / "test").mkdir()
        for day in sorted((folder / "train").iterdir())[TRAINING_DAYS:]:
            day.rename(folder / "test" / day.name)
        shoptune("init", folder, "--time", options.time, "--run-time", options.run_time, "--out", folder / "study.yaml")
        shoptune("tune", folder / "study.yaml", "--out", folder / "tuned")
    summary: dict[str, object] = json.loads((folder / "tuned" / "summary.json").read_text())
    return summary


def cells(summary: dict[str, object]) -> list[str]:
    verdict, plant = summary["verdict"], summary["plant"]
    assert isinstance(verdict, dict)
    if verdict["interval"] is None or not isinstance(plant, dict):
        return [str(summary["runs"]), "", verdict["result"], ""]
    low, high = verdict["interval"]
    factor = plant["matching_factor"]
    matched = f"{factor:.1f}×" if factor else "over 8×" if plant["more_time"] else "not measured"
    gain = f"{verdict['gain']:.1f}% ({low:.1f} to {high:.1f})"
    return [str(summary["runs"]), gain, verdict["result"], matched if verdict["result"] == "better" else ""]


def parsed(description: str | None, seed: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--run-time", default="100ms", help="of a daily solve")
    parser.add_argument("--time", default="5m", help="of each study")
    parser.add_argument("--only", default="1,2,3,4,5", help="the plants' numbers")
    parser.add_argument("--plants", type=int, default=seed, help="the seed of the generated plants")
    parser.add_argument(
        "--out", type=Path, default=Path("runs/plants"), help="finished studies there are not run again"
    )
    return parser.parse_args()


def main() -> None:
    options = parsed(__doc__, 9000)
    print("| Plant | Runs | Gain (95% interval) | Verdict | Time that the default needs |\n|---|--:|--:|---|--:|")
    for number in map(int, options.only.split(",")):
        name, flags = PLANTS[number - 1]
        print("| " + " | ".join([name, *cells(tuned("plant", flags, number, options))]) + " |", flush=True)


if __name__ == "__main__":
    main()
