"""Invents the example machine shop's changeovers and its exports of open operations."""

import csv
import random
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
FIRST_DAY, DAYS, TOMORROW = date(2027, 2, 8), 30, date(2027, 3, 22)
HEADER = ["Order", "Parent order", "Part", "Op", "Description", "Work centre", "Qty", "Setup (min)", "Run (min/pc)"]
HEADER += ["Material", "Due", "Status"]
# Minutes to clear a machine of one material's chips and coolant, and to tool it for another.
CHANGEOVERS = {
    "Steel": {"Steel": 0, "Cast iron": 20, "Bronze": 35, "Aluminium": 45},
    "Cast iron": {"Steel": 30, "Cast iron": 0, "Bronze": 40, "Aluminium": 60},
    "Bronze": {"Steel": 25, "Cast iron": 25, "Bronze": 0, "Aluminium": 30},
    "Aluminium": {"Steel": 25, "Cast iron": 25, "Bronze": 20, "Aluminium": 0},
}


class Step(NamedTuple):
    description: str
    work_centre: str
    setup: int
    run: float


HARDENING = [Step("Harden", "Furnace", 60, 0.5), Step("Cool in air", "Cooling", 180, 0)]
SAW = Step("Saw blanks", "Saw", 5, 1)
# Per part, its material and its route.
PARTS = {
    "Shaft": (
        "Steel",
        [SAW, Step("Rough turning", "Turning", 10, 5), *HARDENING, Step("Finish turning", "Turning", 10, 3)],
    ),
    "Gear": (
        "Steel",
        [
            Step("Turn blanks", "Turning", 10, 3),
            Step("Cut teeth", "Milling", 15, 6),
            *HARDENING,
            Step("Grind bore", "Grinder", 10, 4),
        ],
    ),
    "Housing": (
        "Cast iron",
        [
            Step("Mill faces", "Milling", 15, 5),
            Step("Bore seats", "Turning", 10, 4),
            Step("Drill and tap", "Milling", 10, 2),
        ],
    ),
    "Bush": ("Bronze", [SAW, Step("Turn", "Turning", 10, 3), Step("Hone", "Grinder", 5, 2)]),
    "Cover": ("Aluminium", [Step("Mill", "Milling", 10, 3), Step("Turn groove", "Turning", 5, 2)]),
    "Gearbox": ("Steel", [Step("Assemble", "Assembly", 15, 12), Step("Run in", "Test stand", 10, 4)]),
}
GEARBOX_PARTS = ["Shaft", "Gear", "Housing"]


class Order(NamedTuple):
    number: int
    parent: int | None
    part: str
    quantity: int
    # A part is due only through its gearbox.
    due: date | None
    steps_done: int


def workdays(first: date) -> Iterator[date]:
    days = (first + timedelta(days=later) for later in count())
    return (day for day in days if day.weekday() < 5)


def open_orders(day: date, first_number: int, chance: random.Random) -> list[Order]:
    """Gearboxes with their parts, and spare parts. Some have had their first step."""
    numbers, due_dates, orders = count(first_number), list(islice(workdays(day), 4)), []
    for _ in range(chance.randint(4, 6)):
        gearbox = Order(next(numbers), None, "Gearbox", chance.randint(4, 14), chance.choice(due_dates[1:]), 0)
        orders.append(gearbox)
        for part in GEARBOX_PARTS:
            orders.append(Order(next(numbers), gearbox.number, part, gearbox.quantity, None, chance.random() < 0.25))
    for _ in range(chance.randint(18, 24)):
        part = chance.choice([*GEARBOX_PARTS, "Bush", "Cover"])
        due = chance.choices(due_dates, [4, 4, 2, 1])[0]
        orders.append(Order(next(numbers), None, part, chance.randint(4, 24), due, chance.random() < 0.25))
    return orders


def write_table(path: Path, rows: list[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_export(path: Path, orders: list[Order]) -> None:
    """A row per operation, sorted by work centre."""
    rows: list[list[object]] = []
    for order in orders:
        material, route = PARTS[order.part]
        for place, step in enumerate(route):
            status = "Finished" if place < order.steps_done else "Open"
            work = [step.description, step.work_centre, order.quantity, step.setup, step.run]
            rows.append([order.number, order.parent, order.part, 10 * (place + 1), *work, material, order.due, status])
    rows.sort(key=lambda row: str(row[HEADER.index("Work centre")]))
    write_table(path, [[*HEADER], *rows])


def main() -> None:
    chance = random.Random(1)
    matrix: list[list[object]] = [[previous, *times.values()] for previous, times in CHANGEOVERS.items()]
    write_table(HERE / "changeovers.csv", [["", *CHANGEOVERS], *matrix])
    for index, day in enumerate(islice(workdays(FIRST_DAY), DAYS), 1):
        write_export(HERE / "orders" / f"{day}.csv", open_orders(day, 100 * index, chance))
    write_export(HERE / "tomorrow.csv", open_orders(TOMORROW, 100 * (DAYS + 1), chance))


if __name__ == "__main__":
    main()
