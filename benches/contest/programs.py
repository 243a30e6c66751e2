"""The real programs: their parameters and defaults as their own help gives them, and how a run is made and read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from random import Random

import program_instances

# The active parameters of a configuration, as text.
Values = Mapping[str, str]


@dataclass(frozen=True)
class Parameter:
    name: str
    default: str
    # A category's values; a number has none.
    values: tuple[str, ...] = ()
    low: float = 0
    high: float = 0
    integer: bool = False
    log: bool = False
    # It is active when this parameter has one of these values.
    parent: str | None = None
    parent_values: tuple[str, ...] = ()


def choice(name: str, values: str) -> Parameter:
    """The first value is the default."""
    return Parameter(name, values.split()[0], tuple(values.split()))


def on(names: str) -> list[Parameter]:
    return [choice(name, "1 0") for name in names.split()]


def off(names: str) -> list[Parameter]:
    return [choice(name, "0 1") for name in names.split()]


def real(name: str, low: float, default: float, high: float, log: bool = False) -> Parameter:
    return Parameter(name, str(default), low=low, high=high, log=log)


def whole(name: str, low: int, default: int, high: int, log: bool = False) -> Parameter:
    return Parameter(name, str(default), low=low, high=high, integer=True, log=log)


def when(parent: str, values: str, *children: Parameter) -> list[Parameter]:
    return [replace(child, parent=parent, parent_values=tuple(values.split())) for child in children]


@dataclass(frozen=True)
class Program:
    # Parents come before their children.
    parameters: list[Parameter]
    generate: Callable[[Random], str]
    # From a configuration, the instance's file, a seed, and the effort at which to give up if it can be told.
    command: Callable[[Values, str, int, int], list[str]]
    # Patterns whose last match in the output is the effort, and the answer that every configuration must agree on.
    effort: str
    answer: str

    def defaults(self) -> Values:
        values: dict[str, str] = {}
        for each in self.parameters:
            if each.parent is None or values.get(each.parent) in each.parent_values:
                values[each.name] = each.default
        return values


SAT_ANSWER = r"\b((?:UN)?SATISFIABLE)"


def minisat(values: Values, instance: str, seed: int, _: int) -> list[str]:
    flags = {"rnd-init", "luby", "pre", "elim", "rcheck", "asymm"}
    options = {name.replace("_", "-"): value for name, value in values.items()}
    words = [
        (f"-{name}" if value == "1" else f"-no-{name}") if name in flags else f"-{name}={value}"
        for name, value in options.items()
    ]
    return ["minisat", f"-rnd-seed={seed + 1}", *words, instance]


MINISAT = [
    *off("rnd_init"),
    *on("luby pre"),
    real("rnd_freq", 0, 0, 0.3),
    real("gc_frac", 0.05, 0.2, 0.9),
    real("rinc", 1.1, 2, 4),
    real("var_decay", 0.6, 0.95, 0.999),
    real("cla_decay", 0.6, 0.999, 0.9999),
    whole("rfirst", 5, 100, 10_000, log=True),
    choice("phase_saving", "2 0 1"),
    choice("ccmin_mode", "2 0 1"),
    *when("pre", "1", *on("elim"), *off("rcheck asymm"), real("simp_gc_frac", 0.05, 0.5, 0.9)),
    *when("pre", "1", whole("sub_lim", 10, 1000, 10_000, log=True)),
    *when("elim", "1", whole("grow", 0, 0, 16), whole("cl_lim", 2, 20, 100, log=True)),
]


def cadical(values: Values, instance: str, seed: int, limit: int) -> list[str]:
    options = [f"--{name}={value}" for name, value in values.items()]
    return ["cadical", "-n", "-c", str(limit), f"--seed={seed % 10**9}", *options, instance]


CADICAL = [
    *on("bump score phase lucky minimize eagersubsume restart reduce rephase stabilize elim subsume probe walk"),
    *off("forcephase reverse shuffle"),
    choice("shrink", "3 0 1 2"),
    choice("target", "1 0 2"),
    choice("chrono", "1 0 2"),
    *when("bump", "1", *on("bumpreason")),
    *when("bumpreason", "1", whole("bumpreasondepth", 1, 1, 3)),
    *when("score", "1", whole("scorefactor", 500, 950, 999)),
    *when("minimize", "1", whole("minimizedepth", 1, 1000, 1000, log=True)),
    *when("restart", "1", whole("restartint", 1, 2, 1000, log=True), whole("restartmargin", 0, 10, 100)),
    *when("restart", "1", *on("restartreusetrail"), whole("emagluefast", 2, 33, 1000, log=True)),
    *when("reduce", "1", whole("reduceint", 10, 300, 10_000, log=True), whole("reducetarget", 10, 75, 100)),
    *when("reduce", "1", whole("reducetier1glue", 1, 2, 8), whole("reducetier2glue", 2, 6, 20)),
    *when("rephase", "1", whole("rephaseint", 30, 1000, 10_000, log=True)),
    *when("stabilize", "1", *off("stabilizeonly"), whole("stabilizeint", 10, 1000, 10_000, log=True)),
    *when("stabilize", "1", whole("stabilizefactor", 101, 200, 1000), whole("reluctant", 8, 1024, 8192, log=True)),
    *when("elim", "1", whole("elimint", 100, 2000, 20_000, log=True)),
    *when("subsume", "1", whole("subsumeint", 100, 10_000, 50_000, log=True)),
    *when("probe", "1", whole("probeint", 100, 5000, 50_000, log=True)),
]


def glpk(values: Values, instance: str, seed: int, _: int) -> list[str]:
    """Each value is an option's name, and each switch is an option that is given or not."""
    words = [f"--{name}" if value == "1" else f"--{value}" for name, value in values.items() if value != "0"]
    return ["glpsol", "--freemps", instance, "--seed", str(seed), *words]


GLPK = [
    choice("branching", "drtom first last mostf pcost"),
    choice("backtracking", "bestb dfs bfs bestp"),
    choice("mip_presolver", "intopt nointopt"),
    choice("simplex", "primal dual"),
    choice("pricing", "steep nosteep"),
    choice("ratio_test", "relax norelax flip"),
    choice("factorisation", "luf btf"),
    *off("gomory mir cover clique fpump"),
    *when("factorisation", "luf", choice("update", "ft cbg cgr")),
    *when("factorisation", "btf", choice("block_update", "cbg cgr")),
    *when("mip_presolver", "intopt", *off("binarize")),
    *when("mip_presolver", "nointopt", choice("lp_presolver", "presol nopresol")),
    *when("lp_presolver", "nopresol", choice("basis", "adv std bib"), choice("scaling", "scale noscale")),
]


def clasp(values: Values, instance: str, seed: int, limit: int) -> list[str]:
    """`name__2` is the second part of the option `name`, as are `name__2a` and `name__2b`."""
    options: dict[str, str] = {}
    for name, value in sorted(values.items()):
        option = name.split("__")[0].replace("_", "-")
        options[option] = f"{options[option]},{value}" if option in options else value
    switches = {"init-moms", "vsids-acids", "local-restarts", "berk-huang"}
    words = [
        (f"--{name}" if value == "1" else f"--no-{name}") if name in switches else f"--{name}={value}"
        for name, value in options.items()
    ]
    return ["clasp", "-q", "--stats", f"--solve-limit={limit}", f"--seed={seed}", *words, instance]


# The defaults are those of the configuration `trendy`, which clasp picks for SAT problems.
CLASP = [
    choice("heuristic", "Vsids Berkmin Vmtf"),
    *when("heuristic", "Vsids", whole("heuristic__2a", 70, 95, 99), *off("vsids_acids")),
    *when("heuristic", "Berkmin", whole("heuristic__2b", 1, 512, 2048, log=True), *off("berk_huang")),
    *when("heuristic", "Vmtf", whole("heuristic__2c", 2, 8, 64, log=True)),
    *on("init_moms"),
    choice("score_res", "auto min set multiset"),
    choice("score_other", "auto no loop all"),
    choice("sign_def", "asp pos neg rnd"),
    whole("save_progress", 0, 75, 200),
    choice("init_watches", "rnd least first"),
    real("rand_freq", 0, 0, 0.2),
    choice("sat_prepro", "2 no 1 3"),
    choice("strengthen", "recursive local no"),
    *when("strengthen", "recursive local", choice("strengthen__2", "all short binary")),
    choice("otfs", "2 0 1"),
    choice("update_lbd", "less no glucose pseudo"),
    choice("reverse_arcs", "2 0 1 3"),
    choice("restarts", "D L x F no"),
    *when("restarts", "D L x F", whole("restarts__2", 10, 100, 5000, log=True), *off("local_restarts")),
    *when("restarts", "D", real("restarts__3a", 0.5, 0.7, 1)),
    *when("restarts", "x", real("restarts__3b", 1, 1.5, 3)),
    whole("counter_restarts", 1, 3, 100, log=True),
    whole("counter_restarts__2", 1, 1023, 10_000, log=True),
    choice("deletion", "basic sort ipSort ipHeap"),
    whole("deletion__2", 10, 50, 95),
    choice("deletion__3", "activity lbd mixed"),
    whole("del_glue", 0, 2, 8),
]


def cryptominisat(values: Values, instance: str, seed: int, limit: int) -> list[str]:
    options = [f"--{name}={value}" for name, value in values.items()]
    return ["cryptominisat5", "--printsol=0", f"--maxconfl={limit}", f"--random={seed}", *options, instance]


CRYPTOMINISAT = [
    choice("polar", "auto true false rnd stable"),
    choice("branchstr", "vmtf+vsids vsids vmtf"),
    whole("rstfirst", 5, 100, 5000, log=True),
    whole("gluehist", 5, 50, 500, log=True),
    real("locgmult", 0.5, 0.8, 1),
    real("ratiogluegeom", 0.5, 5, 20, log=True),
    *on("blockingglue updateglueonanalysis recur moreminim decbased schedsimp"),
    whole("diffdeclevelchrono", 1, 20, 200, log=True),
    whole("gluecut0", 1, 3, 5),
    whole("gluecut1", 6, 6, 15),
    whole("everylev1", 100, 10_000, 30_000, log=True),
    whole("everylev2", 100, 15_000, 30_000, log=True),
    *when("moreminim", "1", choice("moremoreminim", "2 0 1"), *off("moremorealways")),
    *when("schedsimp", "1", *off("presimp"), *on("occsimp scc distill intree")),
    *when("occsimp", "1", *on("varelim strengthen xor")),
    *when("varelim", "1", whole("varelimover", 0, 16, 32)),
]


def lp_solve(values: Values, instance: str, _seed: int, _limit: int) -> list[str]:
    numbered = {"piv": "-piv", "B": "-B", "improve": "-improve", "C": "-C"}
    words: list[str] = []
    for name, value in values.items():
        if name in numbered:
            words.append(f"{numbered[name]}{value}")
        elif name == "r":
            words += ["-r", value]
        elif value != "0":
            words.append(f"-{name}" if value == "1" else f"-{value}")
    return ["lp_solve", "-fmps", instance, "-S1", "-v4", *words]


LP_SOLVE = [
    choice("piv", "2 0 1 3"),
    choice("B", "0 1 2 3 4 5 6"),
    choice("first_branch", "cc cf ca"),
    choice("simplex", "simplexdp simplexpp simplexpd simplexdd"),
    choice("improve", "2 0 1 4 8"),
    choice("C", "0 2 3"),
    whole("r", 10, 250, 1000, log=True),
    *off("pivm pivr pivla pivh Bw Bb Bg Bp Bf Br Bd Bo Bc Bi degen presolverow presolvecol"),
    *when("piv", "3", *off("pivf")),
    *when("piv", "2 3", *off("pivt")),
    *when("Bp", "1", *off("BR")),
]

PROGRAMS = {
    "minisat": Program(MINISAT, program_instances.uniform_3sat, minisat, r"conflicts +: (\d+)", SAT_ANSWER),
    "cadical": Program(CADICAL, program_instances.colouring, cadical, r"c conflicts: +(\d+)", SAT_ANSWER),
    "glpk": Program(GLPK, program_instances.assignment, glpk, r"\+ *(\d+): mip = ", r"mip = +(.+?) >= +tree is empty"),
    "clasp": Program(CLASP, program_instances.communities, clasp, r"Conflicts +: (\d+)", SAT_ANSWER),
    "cryptominisat": Program(
        CRYPTOMINISAT, program_instances.factoring, cryptominisat, r"c conflicts +: (\d+)", SAT_ANSWER
    ),
    "lp_solve": Program(
        LP_SOLVE,
        program_instances.knapsack,
        lp_solve,
        r"after +(\d+) iter",
        r"Optimal solution +(\S+) after",
    ),
}
