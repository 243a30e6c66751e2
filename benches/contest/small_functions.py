"""Standard test functions, without noise or a default. The seed shifts each one's box, and so its optimum's place."""

from collections.abc import Callable, Sequence
from math import cos, e, exp, pi, sin, sqrt
from random import Random
from typing import NamedTuple

from programs import real
from small_target import Config, Target

# A box moves by up to this share of its width, which leaves every optimum inside.
SHIFT = 0.1
Point = Sequence[float]


def branin(x: Point) -> float:
    return (x[1] - 5.1 / (4 * pi**2) * x[0] ** 2 + 5 / pi * x[0] - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def hartmann(x: Point, widths: list[Point], centres: list[list[int]]) -> float:
    def well(width: Point, centre: list[int]) -> float:
        return exp(-sum(a * (xi - p / 10_000) ** 2 for xi, a, p in zip(x, width, centre, strict=True)))

    wells = zip([1, 1.2, 3, 3.2], widths, centres, strict=True)
    return -sum(depth * well(width, centre) for depth, width, centre in wells)


def hartmann3(x: Point) -> float:
    widths: list[Point] = [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]
    return hartmann(x, widths, [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]])


def hartmann6(x: Point) -> float:
    widths: list[Point] = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
    return hartmann(x, widths, centres)


def rosenbrock(x: Point) -> float:
    return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in zip(x, x[1:], strict=False))


def ackley(x: Point) -> float:
    radius, ripple = sqrt(sum(xi * xi for xi in x) / len(x)), sum(cos(2 * pi * xi) for xi in x) / len(x)
    return 20 + e - 20 * exp(-0.2 * radius) - exp(ripple)


def camel(x: Point) -> float:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def levy(x: Point) -> float:
    w = [1 + (xi - 1) / 4 for xi in x]
    middle = sum((wi - 1) ** 2 * (1 + 10 * sin(pi * wi + 1) ** 2) for wi in w[:-1])
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def styblinski_tang(x: Point) -> float:
    return sum(xi**4 - 16 * xi**2 + 5 * xi for xi in x) / 2


class Function(NamedTuple):
    value: Callable[[Point], float]
    box: list[tuple[float, float]]
    least: float


FUNCTIONS = {
    "branin": Function(branin, [(-5, 10), (0, 15)], 0.39788735773),
    "hartmann-6": Function(hartmann6, [(0, 1)] * 6, -3.32236801142),
    "rosenbrock-4": Function(rosenbrock, [(-2, 2)] * 4, 0),
    "ackley-5": Function(ackley, [(-15, 30)] * 5, 0),
    "camel": Function(camel, [(-3, 3), (-2, 2)], -1.03162845349),
    "hartmann-3": Function(hartmann3, [(0, 1)] * 3, -3.86277978733),
    "levy-8": Function(levy, [(-10, 10)] * 8, 0),
    "styblinski-tang-4": Function(styblinski_tang, [(-5, 5)] * 4, 4 * -39.16616570377),
}


def target(name: str, seed: int) -> Target:
    function, random = FUNCTIONS[name], Random(f"{name} {seed}")
    parameters = []
    for index, (low, high) in enumerate(function.box):
        shift = round(random.uniform(-SHIFT, SHIFT) * (high - low), 3)
        parameters.append(real(f"x{index}", low + shift, low + shift, high + shift))

    def cost(config: Config, _instance: int = 0, _seed: int = 0) -> float:
        return function.value([config[each.name] for each in parameters])

    return Target(
        parameters, cost, lambda config: max(cost(config) - function.least, 0), deterministic=True, has_default=False
    )
