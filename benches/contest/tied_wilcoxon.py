"""SciPy's exact Wilcoxon test is slow on tied pairs, and Optuna's pruner asks for one after every run.

This counts the same sign flips in microseconds, so the pruner decides as it would.
"""

from collections import Counter
from types import SimpleNamespace
from typing import Any

from scipy.stats import rankdata
from scipy.stats import wilcoxon as scipy_wilcoxon

# Above this, SciPy approximates.
MOST_PAIRS = 13


def wilcoxon(differences: Any, *, alternative: str, zero_method: str) -> Any:  # noqa: ANN401
    sizes = [abs(difference) for difference in differences]
    tied = len({0.0, *sizes}) <= len(sizes)
    if not tied or len(sizes) > MOST_PAIRS or (alternative, zero_method) != ("greater", "zsplit"):
        return scipy_wilcoxon(differences, alternative=alternative, zero_method=zero_method)
    sums, observed = Counter({0.0: 1}), 0.0
    for rank, difference in zip(rankdata(sizes).tolist(), differences, strict=True):
        if difference:
            sums += Counter({total + rank: count for total, count in sums.items()})
            observed += rank if difference > 0 else 0.0
    return SimpleNamespace(pvalue=sum(count for total, count in sums.items() if total >= observed) / sums.total())
