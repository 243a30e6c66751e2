"""Generated instances for the real programs: formulas as DIMACS CNF, and binary programmes as free MPS."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

Clause = list[int]


def dimacs(clauses: list[Clause]) -> str:
    variables = max(abs(literal) for clause in clauses for literal in clause)
    return f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)


def with_random_signs(variables: Iterable[int], random: Random) -> Clause:
    return [random.choice((-1, 1)) * variable for variable in variables]


def uniform_3sat(random: Random) -> str:
    """At 4.26 clauses per variable, where half of the formulas are satisfiable."""
    variables = random.randint(105, 130)
    pool = range(1, variables + 1)
    return dimacs([with_random_signs(random.sample(pool, 3), random) for _ in range(round(4.26 * variables))])


def colouring(random: Random) -> str:
    """Four colours for a random graph of mean degree 8.6, near the most that four colours allow."""
    vertices, colours = random.randint(40, 52), 4
    edges = random.sample(list(itertools.combinations(range(vertices), 2)), round(4.3 * vertices))
    has = [[vertex * colours + colour + 1 for colour in range(colours)] for vertex in range(vertices)]
    return dimacs(has + [[-has[a][colour], -has[b][colour]] for a, b in edges for colour in range(colours)])


def communities(random: Random) -> str:
    """3-SAT in which most clauses stay within one community of variables, as in industrial formulas."""
    count, size = 5, random.randint(26, 32)
    everyone = range(1, count * size + 1)
    groups = [everyone[first : first + size] for first in range(0, len(everyone), size)]
    pools = (random.choice(groups) if random.random() < 0.6 else everyone for _ in range(round(4.3 * len(everyone))))
    return dimacs([with_random_signs(random.sample(pool, 3), random) for pool in pools])


def factoring(random: Random) -> str:
    """Two numbers of eight bits, whose product by a circuit of adders is a given odd number."""
    bits, clauses, fresh = 8, [], itertools.count(1)

    def gate(inputs: list[int], outputs_for_ones: set[int]) -> int:
        """A variable that is true when the number of true inputs is one of those given."""
        output = next(fresh)
        for values in itertools.product((False, True), repeat=len(inputs)):
            others = [-each if value else each for each, value in zip(inputs, values, strict=True)]
            clauses.append([*others, output if sum(values) in outputs_for_ones else -output])
        return output

    left, right = ([next(fresh) for _ in range(bits)] for _ in range(2))
    columns: list[list[int]] = [[] for _ in range(2 * bits + 1)]
    for i, j in itertools.product(range(bits), repeat=2):
        columns[i + j].append(gate([left[i], right[j]], {2}))
    product = random.randrange(2 ** (2 * bits - 3), 2 ** (2 * bits - 1)) | 1
    for place, column in enumerate(columns):
        while len(column) > 1:
            added = [column.pop(0) for _ in range(min(3, len(column)))]
            column.append(gate(added, {1, 3}))
            columns[place + 1].append(gate(added, {2, 3}))
        clauses.extend([bit if product >> place & 1 else -bit] for bit in column)
    return dimacs(clauses)


@dataclass
class Row:
    """A constraint: `L` for at most the limit, and `E` for equal to it."""

    sense: str
    weights: dict[int, int]
    limit: int


def mps(costs: list[int], rows: list[Row]) -> str:
    lines = ["NAME generated", "ROWS", " N cost", *(f" {row.sense} r{index}" for index, row in enumerate(rows))]
    lines += ["COLUMNS", " first 'MARKER' 'INTORG'"]
    for column, cost in enumerate(costs):
        lines.append(f" x{column} cost {cost}")
        lines += [
            f" x{column} r{index} {row.weights[column]}" for index, row in enumerate(rows) if column in row.weights
        ]
    lines += [" last 'MARKER' 'INTEND'", "RHS", *(f" limit r{index} {row.limit}" for index, row in enumerate(rows))]
    lines += ["BOUNDS", *(f" UP bound x{column} 1" for column in range(len(costs))), "ENDATA"]
    return "\n".join(lines) + "\n"


def assignment(random: Random) -> str:
    """Generalised assignment: each task goes to one of four agents, whose capacities are tight."""
    agents, tasks = 4, random.randint(9, 13)
    rows = [Row("E", {agent * tasks + task: 1 for agent in range(agents)}, 1) for task in range(tasks)]
    for agent in range(agents):
        needs = {agent * tasks + task: random.randint(5, 25) for task in range(tasks)}
        rows.append(Row("L", needs, round(0.8 * sum(needs.values()) / agents)))
    return mps([random.randint(10, 50) for _ in range(agents * tasks)], rows)


def knapsack(random: Random) -> str:
    """Three capacities, each half of the items' total, and profits that follow the weights."""
    items = range(random.randint(17, 21))
    weights = [{item: random.randint(1, 100) for item in items} for _ in range(3)]
    profits = [sum(row[item] for row in weights) // 3 + random.randint(1, 50) for item in items]
    return mps([-profit for profit in profits], [Row("L", row, sum(row.values()) // 2) for row in weights])
