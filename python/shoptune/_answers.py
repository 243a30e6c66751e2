"""A planner's questions. Each answer is the JSON of its command as a dict, with the command's words under `text`."""

from collections.abc import Iterable
from typing import Any

from ._solve import File, Source, call_planner, path_or_json, texts


def why(
    instance: Source,
    schedule: Source,
    orders: str | int | Iterable[str | int] = (),
    *,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
) -> dict[str, Any]:
    """Splits the time of the named orders, or else of the late ones, into work, changeovers, closed time and waiting.

    `schedule` is a plan's file, or a schedule as `solve` returns it.
    """
    return call_planner(
        instance,
        question={"question": "why", "orders": texts(orders)},
        earlier=path_or_json(schedule, "schedule", "a schedule"),
        reading=reading,
        plant=plant,
        start=start,
    )


def bottleneck(
    instance: Source,
    schedule: Source,
    *,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    out: File | None = None,
) -> dict[str, Any]:
    """The load of each machine and resource per day. `out` is a folder for a workbook and a chart of it."""
    return call_planner(
        instance,
        question={"question": "bottleneck"},
        earlier=path_or_json(schedule, "schedule", "a schedule"),
        reading=reading,
        plant=plant,
        start=start,
        out=out,
    )


def promise(
    instance: Source,
    order: str | int,
    *,
    by: str | float | None = None,
    time: str | float | None = None,
    work: float | None = None,
    seed: int = 1,
    config: File | None = None,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    earlier: Source | None = None,
    now: str | float | None = None,
    freeze: str | float | None = None,
    move_price: str | float | None = None,
    down: str | Iterable[str] = (),
    extra_shifts: str | Iterable[str] = (),
    out: File | None = None,
) -> dict[str, Any]:
    """The earliest end of an order that makes no other later than promised, and what earlier ends would cost whom.

    `by` is a date to try besides. The other arguments are those of `solve`, and the budget is that of each search.
    The answer has the plan that keeps the promise under `schedule`.
    """
    return call_planner(
        instance,
        question={"question": "promise", "order": str(order), "by": None if by is None else str(by)},
        time=time,
        work=work,
        seed=seed,
        config=config,
        reading=reading,
        plant=plant,
        start=start,
        earlier=None if earlier is None else path_or_json(earlier, "earlier", "a schedule"),
        now=now,
        freeze=freeze,
        move_price=move_price,
        down=down,
        extra_shifts=extra_shifts,
        out=out,
    )


def what_if(
    instance: Source,
    scenarios: str | Iterable[str],
    *,
    seeds: int = 6,
    time: str | float | None = None,
    work: float | None = None,
    seed: int = 1,
    config: File | None = None,
    reading: str | None = None,
    plant: File | None = None,
    start: str | None = None,
    earlier: Source | None = None,
    now: str | float | None = None,
    freeze: str | float | None = None,
    move_price: str | float | None = None,
    down: str | Iterable[str] = (),
    extra_shifts: str | Iterable[str] = (),
) -> dict[str, Any]:
    """Compares scenarios such as "shift Sat 06:00-14:00" and "another Booth 1" with the plant as it is.

    Each is searched `seeds` times. The other arguments are those of `solve`, and the budget is that of each search.
    """
    return call_planner(
        instance,
        question={"question": "what_if", "scenarios": texts(scenarios), "seeds": seeds},
        time=time,
        work=work,
        seed=seed,
        config=config,
        reading=reading,
        plant=plant,
        start=start,
        earlier=None if earlier is None else path_or_json(earlier, "earlier", "a schedule"),
        now=now,
        freeze=freeze,
        move_price=move_price,
        down=down,
        extra_shifts=extra_shifts,
    )
