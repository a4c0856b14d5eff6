import numpy as np
import pytest
from scipy import stats

from memopt.analysis.statistics import difference, friedman, holm, margin, scores, verdict, wilcoxon

BELL = stats.norm.ppf(np.linspace(0.03, 0.97, 20))


def test_the_test_suits_the_samples():
    skewed = np.exp(2 * BELL)
    assert difference(BELL, BELL + 1) == (
        "ANOVA",
        pytest.approx(stats.ttest_ind(BELL, BELL + 1).pvalue),
    )
    assert difference(BELL, 5 * BELL + 1)[0] == "Welch"
    assert difference(BELL, skewed) == ("Kruskal-Wallis", stats.kruskal(BELL, skewed).pvalue)
    assert difference([1, 1, 1], [1, 1, 1])[1] == 1


def test_better_needs_significance_and_both_the_mean_and_the_median():
    assert [verdict(BELL + shift, BELL) for shift in (2, 0.1, -2)] == [1, 0, -1]
    assert verdict([*BELL + 2, -1000], BELL) == 0


def test_a_score_table_worked_by_hand():
    instances = [
        {"a": BELL, "b": BELL + 3, "c": BELL + 3.1},
        {"a": BELL + 3, "b": BELL, "c": BELL + 6},
    ]
    assert list(scores(instances).items()) == [("c", (3, 0)), ("b", (1, 2)), ("a", (1, 3))]


def test_successes_and_failures_are_told_apart_though_their_medians_are_equal():
    assert verdict([1] * 95 + [0] * 5, [1] * 60 + [0] * 40) == 1


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_intervals_and_tests_hold_at_any_scale(scale):
    low, high = stats.ttest_1samp(BELL, 0).confidence_interval()
    assert margin(BELL * scale) / scale == pytest.approx((high - low) / 2)
    expected = stats.ttest_ind(BELL, 5 * BELL + 1, equal_var=False).pvalue
    assert difference(BELL * scale, (5 * BELL + 1) * scale) == ("Welch", pytest.approx(expected))


def test_wilcoxon_by_hand_and_beside_scipy():
    # Of the 64 signings of ranks 1 to 6, three have a sum of 2 or less.
    assert wilcoxon([1, -2, 3, 4, 5, 6], [0] * 6) == (19, 2, pytest.approx(2 * 3 / 64))
    assert wilcoxon([0, 0, 3, -4], [0] * 4)[:2] == (4.5, 5.5)
    assert wilcoxon([1, 2], [1, 2]).p == 1
    a, b = np.random.default_rng(0).integers(6, size=(2, 25))
    assert wilcoxon(a, b).p == pytest.approx(stats.wilcoxon(a, b, zero_method="zsplit").pvalue)


def test_friedman_and_iman_davenport_by_hand():
    # Rank sums 5, 8 and 11: χ² = 12 / 48 · 210 − 48 = 4.5, and F = 3 · 4.5 / (8 − 4.5).
    test = friedman([[3, 2, 1], [3, 2, 1], [3, 1, 2], [2, 3, 1]])
    assert test == pytest.approx((4.5, np.exp(-4.5 / 2), 27 / 7, (1 + 9 / 7) ** -3))
    assert friedman([[1, 1, 1], [2, 2, 2]]).f_p == 1
    assert friedman([[1, 2, 3], [1, 2, 3]]).f_p == pytest.approx(1 / 6)


def test_holm_gives_the_thesiss_table():
    """Lacroix's table II.4 has z = 2.687 and 0.495, and p = 0.007 and 0.621, on 25 functions."""
    rows = holm({"10": 2.46, "50": 1.70, "100": 1.84}, 25)
    assert rows["10"] == pytest.approx((2.687, 0.007, 0.014), abs=5e-4)
    assert rows["100"] == pytest.approx((0.495, 0.621, 0.621), abs=5e-4)
