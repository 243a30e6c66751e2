"""The Python study in `out`. To make one, run this script in its folder."""

from pathlib import Path
from typing import Any

import shoptune

SPACE = {"x": {"min": 0.0, "max": 10.0, "default": 9.0}, "pick": {"values": [max, min, None], "default": max}}
TRAIN = [1, (2, 3), {"weights": [1.5, 2.5]}, "peak.txt", Path("peak.txt")]
TEST = [4, 5, 6, 7]


def tune(max_runs: int, goal: float = 2.0, **options: Any) -> shoptune.Result:  # noqa: ANN401
    def cost(config: dict[str, Any], instance: object, seed: int) -> float:
        extra = config["pick"](0, 3) if config["pick"] else 1
        return float(len(str(instance)) + (config["x"] - goal) ** 2 + extra + seed % 5 / 10)

    return shoptune.tune(cost, SPACE, TRAIN, TEST, max_runs=max_runs, test_repeats=2, **options)


if __name__ == "__main__":
    tune(60, out="out")
