"""Writes statistics.json: seeded data with what R, SciPy and statsmodels make of it.

Run it with `python crates/stats/reference/make_statistics.py`; it needs Rscript with the `car` package.
"""

import itertools
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from statsmodels.stats.multitest import multipletests

RANDOM = np.random.default_rng(1)
Case = dict[str, Any]


def vector(values: list[float]) -> str:
    return f"c({','.join(map(repr, values))})"


def r(code: str) -> list[float]:
    """The numbers that the last expression of `code` gives."""
    script = f'cat(sprintf("%.15g", suppressMessages(suppressWarnings({{ {code} }}))))'
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


def sample(count: int, decimals: int, shift: float = 0.0) -> list[float]:
    return [float(value) for value in np.round(RANDOM.normal(shift, 2.0, count), decimals)]


def distributions() -> Case:
    ranges = itertools.product([0.7, 3.5, 6.0], [2, 4, 12, 60], [1, 3, 20, 189, 5000])
    return {
        "range": [[q, k, df, stats.studentized_range.sf(q, k, df)] for q, k, df in ranges],
        "t": [[a, df, stats.t.isf(a / 2, df)] for a in [0.05, 0.001] for df in [1, 4, 100, 525_132]],
        "f": [[f, a, b, stats.f.sf(f, a, b)] for f in [0.9, 1.1, 3.0] for a in [1, 9, 269] for b in [2, 189, 690_864]],
        "chi": [[x * df, df, stats.chi2.sf(x * df, df)] for x in [0.99, 1.01] for df in [2, 1370, 131_283]],
    }


def paired() -> list[Case]:
    cases = []
    for values in [sample(5, 6, 3), sample(20, 6, 1), sample(20, 0, 1), sample(80, 6, 0.4), sample(80, 0)]:
        x = vector(values)
        rank = r(f"w <- wilcox.test({x}); c(w$statistic, w$p.value)")
        cases.append({"values": values, "wilcoxon": rank, "t": r(f"t <- t.test({x}); c(t$p.value, t$conf.int)")})
    return cases


def blocks() -> list[Case]:
    cases = []
    for count, treatments, decimals in [(6, 3, 5), (12, 5, 0), (30, 12, 0)]:
        columns = [sample(count, decimals, 0.3 * column) for column in range(treatments)]
        if treatments == 5:
            columns[2] = [1.0] * count
        uneven = [column[: count - index % 3] for index, column in enumerate(columns)]
        error = np.sqrt(treatments * (treatments + 1) / (6 * count))
        spans = range(2, treatments + 1)
        cases.append(
            {
                "columns": columns,
                "friedman": list(stats.friedmanchisquare(*columns)),
                "nemenyi": stats.studentized_range.isf(0.05, treatments, np.inf) / np.sqrt(2) * error,
                "dunn": stats.norm.isf(0.025 / (treatments - 1)) * error,
                "duncan": [stats.studentized_range.ppf(0.95 ** (span - 1), span, count) for span in spans],
                "uneven": uneven,
                "kruskal": list(stats.kruskal(*uneven)),
                "levene": list(stats.levene(*uneven)),
            }
        )
    return cases


def shapiro() -> list[Case]:
    samples = [sample(count, 1) for count in [3, 4, 5, 6, 11, 12, 200]]
    samples.append([abs(value) for value in sample(30, 0)])
    return [{"values": v, "test": r(f"s <- shapiro.test({vector(v)}); c(s$statistic, s$p.value)")} for v in samples]


def anova(name: str, rows: list[tuple[int, ...]], blocked: bool) -> Case:
    """Factors a, b and c, and a block. Terms come in the order a, b, c, a:b, a:c, b:c, block, residual."""
    codes = [[row[column] for row in rows] for column in range(4)]
    noise = sample(len(rows), 1)
    response = [round(1000 + a + 0.8 * a * b + block + e, 1) for (a, b, _, block), e in zip(rows, noise, strict=True)]
    names = ["a", "b", "c", "block"]
    data = "; ".join(f"{n} <- factor({vector([float(x) for x in c])})" for n, c in zip(names, codes, strict=True))
    fit = f"{data}; y <- {vector(response)}; m <- lm(y ~ (a + b + c)^2{' + block' if blocked else ''})"
    terms = ["a", "b", "c", "a:b", "a:c", "b:c"] + ["block"] * blocked
    table = f"{fit}; t <- car::Anova(m, type = 2, singular.ok = TRUE)"
    picked = f"t[c({','.join(map(repr, terms))}), ]"
    return {
        "name": name,
        "codes": codes[: 3 + blocked],
        "response": response,
        "terms": r(f"{table}; c(t(as.matrix({picked})))"),
        "residual": r(f"{fit}; c(deviance(m), df.residual(m))"),
        "shapiro": r(f"{fit}; s <- shapiro.test(resid(m)); c(s$statistic, s$p.value)"),
        "tukey": tukey(fit, blocked),
    }


def tukey(fit: str, blocked: bool) -> list[float]:
    """Level 1 minus level 0 of `a` in the additive model, on the full model's error: difference, bounds, p."""
    additive = f"s <- summary(lm(y ~ a + b + c{' + block' if blocked else ''}))"
    difference, error, df = r(
        f"{fit}; {additive}; c(coef(s)['a1', 1], sigma(m) * sqrt(s$cov.unscaled['a1', 'a1'] / 2), df.residual(m))"
    )
    reach = stats.studentized_range.isf(0.05, 3, df) * error
    return [
        difference,
        difference - reach,
        difference + reach,
        stats.studentized_range.sf(abs(difference) / error, 3, df),
    ]


def anovas() -> list[Case]:
    full: list[tuple[int, ...]] = list(itertools.product(range(3), range(4), range(2), range(3)))
    thinned = [row for row in full if RANDOM.random() < 0.75]
    return [
        anova("balanced", full, False),
        anova("balanced in blocks", full, True),
        anova("unbalanced", thinned, False),
        anova("unbalanced in blocks", thinned, True),
        anova("an empty cell", [row for row in thinned if row[:2] != (0, 1)], False),
    ]


def main() -> None:
    p_values = [0.01, 0.04, 0.03, 0.005, 0.04, 0.6]
    reference = {
        "distributions": distributions(),
        "paired": paired(),
        "blocks": blocks(),
        "shapiro": shapiro(),
        "anova": anovas(),
        "holm": [p_values, list(multipletests(p_values, method="holm")[1])],
    }
    Path(__file__).with_name("statistics.json").write_text(json.dumps(reference, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
