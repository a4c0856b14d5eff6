"""The comparison of two samples that Segura and others use (section VI), and its score table."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import stats

SIGNIFICANCE = 0.05
Sample = Sequence[float]


def difference(a: Sample, b: Sample) -> tuple[str, float]:
    """The test that suits two samples, of three or more values each, and its p-value."""
    if np.ptp([*a, *b]) == 0:
        return "none", 1.0
    if any(np.ptp(s) == 0 or stats.shapiro(s).pvalue < SIGNIFICANCE for s in (a, b)):
        return "Kruskal-Wallis", float(stats.kruskal(a, b).pvalue)
    if stats.levene(a, b).pvalue < SIGNIFICANCE:
        return "Welch", float(stats.ttest_ind(a, b, equal_var=False).pvalue)
    return "ANOVA", float(stats.f_oneway(a, b).pvalue)


def verdict(a: Sample, b: Sample) -> int:
    """1 if `a` is significantly higher, in both mean and median, −1 if `b` is, and else 0."""
    by_mean, by_median = (int(np.sign(centre(a) - centre(b))) for centre in (np.mean, np.median))
    return by_mean if by_mean == by_median and difference(a, b)[1] < SIGNIFICANCE else 0


def scores(instances: Sequence[Mapping[str, Sample]]) -> dict[str, tuple[int, int]]:
    """Each contestant's wins and losses over all pairs and instances, best first."""
    wins, losses = dict.fromkeys(instances[0], 0), dict.fromkeys(instances[0], 0)
    for samples in instances:
        for pair in combinations(samples, 2):
            if result := verdict(samples[pair[0]], samples[pair[1]]):
                winner, loser = pair[::result]
                wins[winner] += 1
                losses[loser] += 1
    ranked = sorted(wins, key=lambda name: losses[name] - wins[name])
    return {name: (wins[name], losses[name]) for name in ranked}
