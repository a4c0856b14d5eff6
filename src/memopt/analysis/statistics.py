"""The papers' tests: Segura and others' on runs (section VI), and Lacroix's on instances' means."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats`, which is slow, on first use. Tracking seldom needs it.
from numpy.typing import ArrayLike

SIGNIFICANCE = 0.05
FEWEST_RUNS = 3  # Shapiro-Wilk needs that many.
Sample = Sequence[float]


def margin(sample: ArrayLike) -> float:
    """Half the width of Student's 95% interval for the mean. NaN for one value."""
    values = np.asarray(sample, float)
    if values.size < 2:
        return math.nan
    largest = np.abs(values).max() or 1.0  # Squares of 1e200 or 1e-200 would be out of range.
    t = scipy.special.stdtrit(values.size - 1, 1 - SIGNIFICANCE / 2)
    return float(t * largest * (values / largest).std(ddof=1) / values.size**0.5)


def difference(a: Sample, b: Sample) -> tuple[str, float]:
    """The test that suits two samples, of three or more values each, and its p-value."""
    least, spread = min(*a, *b), np.ptp([*a, *b])
    if spread == 0:
        return "none", 1.0
    if not (_is_gaussian(tuple(a)) and _is_gaussian(tuple(b))):
        return "Kruskal-Wallis", float(scipy.stats.kruskal(a, b).pvalue)
    pair = [(np.array(sample) - least) / spread for sample in (a, b)]
    if scipy.stats.levene(*pair).pvalue < SIGNIFICANCE:
        return "Welch", float(scipy.stats.ttest_ind(*pair, equal_var=False).pvalue)
    return "ANOVA", float(scipy.stats.f_oneway(*pair).pvalue)


@lru_cache(maxsize=256)
def _is_gaussian(sample: tuple[float, ...]) -> bool:
    spread = np.ptp(sample)
    scaled = (np.array(sample) - min(sample)) / (spread or 1)
    return spread > 0 and scipy.stats.shapiro(scaled).pvalue >= SIGNIFICANCE


def verdict(a: Sample, b: Sample) -> int:
    """1 if `a` is significantly higher, in both mean and median, −1 if `b` is, and else 0.

    Equal medians, as among successes and failures, leave the choice to the means.
    """
    by_mean, by_median = (int(np.sign(centre(a) - centre(b))) for centre in (np.mean, np.median))
    agree = by_mean and by_median in (by_mean, 0)
    return by_mean if agree and difference(a, b)[1] < SIGNIFICANCE else 0


def scores(instances: Sequence[Mapping[str, Sample]]) -> dict[str, tuple[int, int]]:
    """Each contestant's wins and losses over all pairs and instances, best first."""
    names = [name for samples in instances for name in samples]
    wins, losses = dict.fromkeys(names, 0), dict.fromkeys(names, 0)
    for samples in instances:
        for pair in combinations(samples, 2):
            if result := verdict(samples[pair[0]], samples[pair[1]]):
                winner, loser = pair[::result]
                wins[winner] += 1
                losses[loser] += 1
    ranked = sorted(wins, key=lambda name: losses[name] - wins[name])
    return {name: (wins[name], losses[name]) for name in ranked}


def ranks(merits: ArrayLike) -> np.ndarray:
    """In each row, the highest is first, and equals share their ranks."""
    return scipy.stats.rankdata(-np.asarray(merits, float), axis=-1)


class Wilcoxon(NamedTuple):
    plus: float  # R+: the ranks of the instances on which the first is higher.
    minus: float
    p: float


def wilcoxon(a: ArrayLike, b: ArrayLike) -> Wilcoxon:
    """The signed-rank test on pairs. The ranks of ties are split between the two sides."""
    gaps = np.subtract(a, b)
    order = scipy.stats.rankdata(np.abs(gaps))
    plus = float(order @ (np.sign(gaps) + 1) / 2)
    # With ties, SciPy would try every permutation of a short sample, which takes seconds.
    method = "exact" if gaps.size <= 50 and np.unique(order).size == np.count_nonzero(gaps) else ""
    test = scipy.stats.wilcoxon(gaps, zero_method="zsplit", method=method or "approx")
    return Wilcoxon(plus, float(order.sum()) - plus, float(test.pvalue) if gaps.any() else 1.0)


class Friedman(NamedTuple):
    chi_squared: float
    p: float
    f: float  # Iman and Davenport's statistic,
    f_p: float  # and its p-value.


def friedman(merits: ArrayLike) -> Friedman:
    """For two or more instances, the rows, and three or more contestants. It allows for ties."""
    table = np.asarray(merits, float)
    n, k = table.shape
    chi_squared = 0.0
    if np.ptp(table, axis=1).any():
        chi_squared = float(scipy.stats.friedmanchisquare(*table.T).statistic)
    rest = n * (k - 1) - chi_squared
    f = (n - 1) * chi_squared / rest if rest > 1e-9 else math.inf
    # If all instances agree, F is infinite. Then the chance of such agreement is the p-value.
    f_p = scipy.stats.f.sf(f, k - 1, (k - 1) * (n - 1)) if f < math.inf else _agreement(table[0], n)
    return Friedman(chi_squared, float(scipy.stats.chi2.sf(chi_squared, k - 1)), f, float(f_p))


def _agreement(row: np.ndarray, instances: int) -> float:
    ties = np.unique(row, return_counts=True)[1]
    log_orders = math.lgamma(row.size + 1) - sum(math.lgamma(count + 1) for count in ties)
    return math.exp(-log_orders * (instances - 1))


class Holm(NamedTuple):
    z: float
    p: float
    adjusted_p: float


def holm(mean_ranks: Mapping[str, float], instances: int) -> dict[str, Holm]:
    """Each of the others against the best ranked, from the farthest to the nearest."""
    k, best = len(mean_ranks), min(mean_ranks, key=mean_ranks.__getitem__)
    error, adjusted, rows = math.sqrt(k * (k + 1) / (6 * instances)), 0.0, {}
    others = sorted((name for name in mean_ranks if name != best), key=lambda n: -mean_ranks[n])
    for i, name in enumerate(others):
        z = (mean_ranks[name] - mean_ranks[best]) / error
        p = float(2 * scipy.stats.norm.sf(z))
        adjusted = min(1.0, max(adjusted, (k - 1 - i) * p))
        rows[name] = Holm(z, p, adjusted)
    return rows
