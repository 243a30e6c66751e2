from pathlib import Path
from typing import Any

import pytest

import shoptune


def saw(*more: dict[str, Any]) -> dict[str, Any]:
    return {
        "problem": "hybrid-flow-shop",
        "unit": "minutes",
        "objective": "weighted-tardiness",
        "factories": [{"name": "F", "machines": [1], "machine_names": ["Saw"]}],
        "jobs": [{"name": "A", "due": 40, "weight": 9, "times": [40]}, {"name": "7", "due": 70, "times": [40]}, *more],
    }


def test_why_and_bottleneck_take_a_returned_schedule() -> None:
    schedule = shoptune.solve(saw(), work=9999)
    answer = shoptune.why(saw(), schedule)
    assert answer == shoptune.why(saw(), schedule, 7)
    assert answer["orders"][0]["waits"][0]["behind"] == [{"job": "A", "time": 40}]
    assert "behind A" in answer["text"]
    assert shoptune.bottleneck(saw(), schedule, out="load")["bottleneck"] == "Saw"
    assert Path("load/instance.load.xlsx").exists()


def test_a_schedule_that_does_not_hold_is_blamed_on_its_argument() -> None:
    with pytest.raises(ValueError, match=r"^schedule: "):
        shoptune.why(saw({"name": "New", "times": [5]}), shoptune.solve(saw(), work=9999))


def test_a_promise_comes_with_the_plan_that_keeps_it() -> None:
    shop = saw({"name": "New", "times": [5]})
    answer = shoptune.promise(shop, "New", earlier=shoptune.solve(saw(), work=9999), now=10, work=99_999)
    assert (answer["end"], answer["earlier"][0]["end"]) == (85, 45)
    assert shoptune.why(shop, answer["schedule"], "New")["orders"][0]["end"] == 85


def test_what_if_takes_one_scenario_or_several() -> None:
    assert shoptune.what_if(saw(), "another Saw", work=9999)["scenarios"][1]["gain"]["mean"] == 10
    with pytest.raises(ValueError, match="a time of its own"):
        shoptune.what_if(saw(), ["another Saw"], time="auto")


def test_solve_takes_events_a_frozen_time_and_an_automatic_time() -> None:
    schedule = shoptune.solve(saw(), time="auto")
    assert shoptune.solve(saw(), earlier=schedule, now=50, down="Saw for 1h", work=9999)["objective"] == 70
    assert shoptune.solve(saw(), earlier=schedule, now=10, freeze="1h", work=9999)["changes"]["frozen"] == 1
    closed = saw() | {"closed": [{"from": 40, "to": 100}]}
    assert shoptune.solve(closed, extra_shifts=["40-100"], work=9999)["objective"] == 10
