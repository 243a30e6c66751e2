from os import PathLike
from pathlib import Path

VERSION: str

class Session:
    def __init__(self, definition: str) -> None: ...
    @property
    def folder(self) -> Path: ...
    def ask(self, wait: bool) -> str | None: ...
    def tell(self, number: int, cost: float) -> None: ...
    def fail(self, number: int, cause: str) -> None: ...
    def is_over(self) -> bool: ...
    def stop(self) -> None: ...
    def summary(self) -> str: ...

def runs(folder: Path) -> str: ...
def stored_parts(folder: Path) -> str | None: ...
def solve(
    instance: str | PathLike[str] | bytes,
    *,
    time: str | None,
    work: str | None,
    seed: str | None,
    solver: str | None,
    config: str | PathLike[str] | None,
    parameters: list[tuple[str, str]],
    threads: str | None,
    reading: str | None,
    plant: str | PathLike[str] | None,
    start: str | None,
    earlier: str | PathLike[str] | bytes | None,
    now: str | None,
    freeze: str | None,
    move_price: str | None,
    down: list[str],
    extra_shifts: list[str],
    out: str | PathLike[str] | None,
    question: str | None,
) -> str: ...
def main(arguments: list[str], own_command: list[str]) -> int: ...
