"""A function whose best configuration is known: x near 2, and "insert"."""

import random
from typing import Any

SPACE = {"x": {"min": -5.0, "max": 5.0, "default": -3.0}, "move": {"values": ["swap", "insert"], "default": "swap"}}


def bowl(config: dict[str, Any], instance: int, seed: int) -> float:
    distance: float = (config["x"] - 2) ** 2 + 3 * (config["move"] == "swap")
    return instance + distance + random.Random(seed).random() / 10


def is_near_the_best(config: dict[str, Any]) -> bool:
    return bool(abs(config["x"] - 2) < 0.7 and config["move"] == "insert")
