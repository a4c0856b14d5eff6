"""The verdict's tests, which hold their level over all pairs of variants.

Two variants' runs are ranked within each instance, and one variant's ranks are summed over all
instances. On one instance, that is Mann and Whitney's test, or Fisher's if there are two outcomes.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import combinations
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import scipy

from memopt.analysis.statistics import SIGNIFICANCE, Sample

POWER = 0.8
MOST_EXACT = 900  # Pairs of runs. With more, the sum of ranks is taken as normal.


class Comparison(NamedTuple):
    test: str
    p: float  # Two-sided, and not corrected.
    superiority: float  # The chance that a run of the first beats one of the second. Ties are half.
    z: float  # Above 0 if the first is higher.
    step: float  # Between the values that z can take.

    def reversed(self) -> "Comparison":
        return self._replace(superiority=1 - self.superiority, z=-self.z)

    def growth_to_settle(self, pairs: int) -> float:
        """How many times the runs would find a true gap of this size, with a chance of POWER."""
        quantile, z = NormalDist().inv_cdf, abs(self.z)
        goal = quantile(1 - SIGNIFICANCE / pairs / 2) + quantile(POWER)
        # With g times the runs, z √g less half a step, which is then step / √g, must reach it.
        return ((goal + math.sqrt(goal**2 + 2 * z * self.step)) / (2 * z)) ** 2 if z else math.inf


def compare(instances: Sequence[tuple[Sample, Sample]]) -> Comparison:
    """Of two variants' runs on each instance."""
    pools = [np.unique([*a, *b], return_inverse=True, return_counts=True) for a, b in instances]
    is_binary = all(values.size <= 2 for values, _, _ in pools)
    strata, gap, variance, wins, meetings = [], 0.0, 0.0, 0.0, 0
    for (a, b), (_, places, counts) in zip(instances, pools, strict=True):
        m, n = len(a), len(b)
        ranks = (2 * counts.cumsum() - counts - 1)[places]  # From 0, and doubled to be whole.
        wins, meetings = wins + (ranks[:m].sum() - m * (m - 1)) / 2, meetings + m * n
        scores = places if is_binary else ranks
        strata.append((scores, m))
        gap += (n * int(scores[:m].sum()) - m * int(scores[m:].sum())) / (m + n)
        variance += m * n / (m + n - 1) * scores.var()

    is_exact = is_binary or meetings <= MOST_EXACT
    test = _name(is_binary, len(instances) > 1)
    if not variance:
        return Comparison(test, 1.0, 0.5, 0.0, 0.0)
    z, step = gap / math.sqrt(variance), (1 if is_binary else 2) / math.sqrt(variance)
    if is_exact:
        chances = reduce(np.convolve, (_chances_of_sums(*stratum) for stratum in strata))
        seen = sum(int(scores[:m].sum()) for scores, m in strata)
        tail = min(chances[: seen + 1].sum(), chances[seen:].sum())
    else:
        tail = math.erfc((abs(z) - step / 2) / math.sqrt(2)) / 2
    return Comparison(test, min(1.0, 2 * float(tail)), float(wins / meetings), z, step)


def _name(is_binary: bool, is_stratified: bool) -> str:
    name = "Fisher's exact" if is_binary else "Mann-Whitney"
    return f"stratified {name}" if is_stratified else name


def _chances_of_sums(scores: np.ndarray, drawn: int) -> np.ndarray:
    """The chance that so many of these whole numbers, drawn at random, sum to 0, 1, 2 and so on."""
    total = int(scores.sum())
    if scores.max() <= 1:
        return _hypergeometric(scores.size, total, drawn)
    if 2 * drawn > scores.size:
        return _chances_of_sums(scores, scores.size - drawn)[::-1]
    ways = np.zeros((drawn + 1, total + 1))  # By how many are drawn, and their sum.
    ways[0, 0] = 1
    for score in scores:
        ways[1:, score:] += ways[:-1, : total + 1 - score].copy()
    return ways[drawn] / ways[drawn].sum()


@lru_cache(maxsize=1024)
def _hypergeometric(size: int, ones: int, drawn: int) -> np.ndarray:
    return scipy.stats.hypergeom.pmf(np.arange(ones + 1), size, ones, drawn)


def all_pairs(
    instances: Sequence[Mapping[str, Sample]], names: Sequence[str], pairs: int
) -> dict[tuple[str, str], tuple[Comparison, float]]:
    """Each pair of these, both ways round, with Holm's p as one of so many `pairs`.

    All pairs count, and not only the best variant's, because the same runs chose the best.
    """
    tests = {
        (a, b): compare([(samples[a], samples[b]) for samples in instances])
        for a, b in combinations(names, 2)
    }
    table, adjusted = {}, 0.0
    for i, ((a, b), test) in enumerate(sorted(tests.items(), key=lambda item: item[1].p)):
        adjusted = min(1.0, max(adjusted, (pairs - i) * test.p))
        table[a, b], table[b, a] = (test, adjusted), (test.reversed(), adjusted)
    return table


def critical_difference(variants: int, instances: int) -> float:
    """Nemenyi's: two mean ranks that are farther apart differ, at 5% over all pairs."""
    q = scipy.stats.studentized_range.ppf(1 - SIGNIFICANCE, variants, math.inf)
    return float(q * math.sqrt(variants * (variants + 1) / (12 * instances)))
