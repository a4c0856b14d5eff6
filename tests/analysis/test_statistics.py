import numpy as np
import pytest
from scipy import stats

from memopt.analysis.statistics import difference, scores, verdict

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
