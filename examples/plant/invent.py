"""Invents the example plant's changeovers and orders. Needs openpyxl."""

import csv
import random
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Font

HERE = Path(__file__).parent
FIRST_DAY, DAYS, TOMORROW = date(2027, 1, 18), 45, date(2027, 3, 25)
HOLIDAYS = {date(2027, 3, 26), date(2027, 3, 29)}
# From light to dark. A booth takes longer to clean for a lighter colour.
COLOURS = ["White", "Cream", "Light grey", "Yellow", "Red", "Green", "Blue", "Black"]
CUSTOMERS = ["Depots", "Garages", "Hospitals", "Offices", "Schools"]
STAGES = ["Cut", "Bend", "Paint", "Assemble"]
# Minutes per piece at each stage.
MODELS = {
    "Locker": (2.0, 2.6, 2.4, 2.5),
    "Tool chest": (2.6, 4.2, 2.0, 3.4),
    "Wall box": (1.2, 1.5, 1.4, 1.2),
    "Shelf, flat pack": (1.4, 1.6, 2.2, None),
}


class Order(NamedTuple):
    number: int
    customer: str
    model: str
    colour: str
    quantity: int
    priority: str
    due: date


def workdays(first: date) -> Iterator[date]:
    days = (first + timedelta(days=later) for later in range(1000))
    return (day for day in days if day.weekday() < 5 and day not in HOLIDAYS)


def open_orders(day: date, first_number: int, chance: random.Random) -> list[Order]:
    """About three days of work. A few orders are overdue already."""
    due_dates = [day - timedelta(days=3 if day.weekday() == 0 else 1), *islice(workdays(day), 4)]
    return [
        Order(
            number=first_number + row,
            customer=chance.choice(CUSTOMERS),
            model=chance.choice(list(MODELS)),
            colour=chance.choices(COLOURS, [5, 2, 4, 1, 2, 1, 3, 3])[0],
            quantity=5 * max(1, round(chance.lognormvariate(1.7, 0.55))),
            priority="Rush" if chance.random() < 0.15 else "Normal",
            due=chance.choices(due_dates, [1, 8, 14, 9, 3])[0],
        )
        for row in range(chance.randint(70, 85))
    ]


def write_table(path: Path, rows: list[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=";", lineterminator="\n").writerows(rows)


def write_export(path: Path, orders: list[Order]) -> None:
    """As a European program exports it: semicolons, decimal commas, and the day first."""
    rows: list[list[object]] = [["Order", "Customer", "Model", "Colour", "Quantity", "Priority", "Due"]]
    rows[0] += [f"{stage} (min/pc)" for stage in STAGES]
    for number, *facts, due in orders:
        times = ["" if time is None else str(time).replace(".", ",") for time in MODELS[str(facts[1])]]
        rows.append([f"{number:06}", *facts, f"{due:%d.%m.%Y}", *times])
    write_table(path, rows)


def write_workbook(path: Path, orders: list[Order]) -> None:
    """As a planner keeps it: a title, a header of two rows, a subtotal per customer and a footer."""
    workbook = Workbook()
    sheet = workbook.active
    sheet.title = "Open orders"
    sheet.append(["Open orders, Riverside"])
    sheet.append([])
    sheet.append(["Order", "Customer", "Model", "Colour", "Quantity", "Priority", "Due", "Minutes per piece"])
    sheet.append([None] * 7 + STAGES)
    for column in "ABCDEFG":
        sheet.merge_cells(f"{column}3:{column}4")
        sheet.column_dimensions[column].width = 16
    sheet.merge_cells("H3:K3")
    for customer, group in groupby(sorted(orders, key=lambda order: order.customer), lambda order: order.customer):
        own = list(group)
        for order in own:
            sheet.append([*order, *(time or "-" for time in MODELS[order.model])])
            sheet.cell(sheet.max_row, 1).number_format = "000000"
        sheet.append([None, f"{customer} Total", None, None, sum(order.quantity for order in own)])
        sheet.cell(sheet.max_row, 2).font = Font(bold=True)
    sheet.append([])
    sheet.append(["Printed by planning"])
    workbook.save(path)


def changeover(previous: int, following: int) -> int:
    steps = following - previous
    return 0 if steps == 0 else 10 + 2 * steps if steps > 0 else 25 - 5 * steps


def main() -> None:
    chance, colours = random.Random(1), range(len(COLOURS))
    matrix: list[list[object]] = [[COLOURS[row], *(changeover(row, column) for column in colours)] for row in colours]
    write_table(HERE / "changeovers.csv", [["", *COLOURS], *matrix])
    for index, day in enumerate(islice(workdays(FIRST_DAY), DAYS), 1):
        write_export(HERE / "orders" / f"{day}.csv", open_orders(day, 100 * index, chance))
    write_workbook(HERE / "tomorrow.xlsx", open_orders(TOMORROW, 100 * (DAYS + 1), chance))


if __name__ == "__main__":
    main()
