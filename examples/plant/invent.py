"""Invents the example plant's orders. Needs openpyxl."""

import csv
import random
from datetime import timedelta
from pathlib import Path

from openpyxl import Workbook

HERE = Path(__file__).parent
HEADER = ["Order", "Cut", "Bend", "Weld", "Welding bays", "Paint", "Pack"]
Order = tuple[str, float, float, int, int, int | None, float]


def order(number: int, chance: random.Random) -> Order:
    size = chance.lognormvariate(0, 0.4)

    def minutes(usual: float) -> float:
        return max(1.0, round(2 * usual * size * chance.lognormvariate(0, 0.35)) / 2)

    bays = chance.choices([1, 2, 3], [5, 3, 2])[0]
    paint = round(minutes(42)) if chance.random() < 0.8 else None
    return f"WO-{number}", minutes(19), minutes(26), round(minutes(36)), bays, paint, minutes(12)


def write_csv(path: Path, orders: list[Order]) -> None:
    """As a European spreadsheet exports it: semicolons, decimal commas, and the painting time as h:mm."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter=";", lineterminator="\n")
        writer.writerow(HEADER)
        for name, cut, bend, weld, bays, paint, pack in orders:
            clock = "" if paint is None else f"{paint // 60}:{paint % 60:02}"
            numbers = [f"{value:g}".replace(".", ",") for value in (cut, bend, weld, bays, pack)]
            writer.writerow([name, *numbers[:4], clock, numbers[4]])


def write_workbook(path: Path, orders: list[Order]) -> None:
    workbook = Workbook()
    for row in (["Orders for tomorrow"], [], HEADER):
        workbook.active.append(row)
    for *before, paint, pack in orders:
        workbook.active.append([*before, paint and timedelta(minutes=paint), pack])
    workbook.save(path)


def main() -> None:
    chance = random.Random(1)
    days = [[order(1000 * day + row, chance) for row in range(chance.randint(55, 75))] for day in range(1, 7)]
    for day, orders in enumerate(days[:5], 1):
        write_csv(HERE / "orders" / f"day-{day}.csv", orders)
    write_csv(HERE / "tomorrow.csv", days[5])
    write_workbook(HERE / "tomorrow.xlsx", days[5])


if __name__ == "__main__":
    main()
