import numpy as np
import pytest

from memopt.analysis.published import quote
from memopt.analysis.scoring import ACCURACIES, score
from memopt.core.problem import Answers


def by_the_letter(xs, fs, answers, accuracy):
    kept = []
    for x, f in zip(xs, fs, strict=True):
        if all(np.linalg.norm(x - other) > answers.radius for other, _ in kept):
            kept.append((x, f))
    return min(answers.peaks, sum(abs(f - answers.optimum) <= accuracy for _, f in kept))


def test_a_case_worked_by_hand():
    xs = np.array([[0.0], [0.05], [1.0], [2.0], [3.0]])
    metrics = score(Answers(1, 3, 0.1), True, xs, [1, 1, 0.9995, 0.95, 0.2])
    assert [metrics[f"peak_ratio_{a}"] * 3 for a in ACCURACIES] == pytest.approx([3, 2, 2, 1, 1])
    assert [metrics[f"success_rate_{a}"] for a in ACCURACIES] == [1, 0, 0, 0, 0]


@pytest.mark.parametrize("seed", range(20))
def test_counting_follows_the_official_rule(seed):
    rng, answers = np.random.default_rng(seed), Answers(5, 12, 0.2)
    xs, fs = rng.random((40, 2)), np.sort(5 - 10 ** rng.uniform(-6, 0, 40))[::-1]
    metrics = score(answers, True, xs, fs)
    for accuracy in ACCURACIES:
        expected = by_the_letter(xs, fs, answers, float(accuracy)) / 12
        assert metrics[f"peak_ratio_{accuracy}"] == expected


def test_the_error_is_the_distance_to_the_optimum_in_either_sense():
    assert score(Answers(-450), False, [np.zeros(1)], [-447]) == {"error": 3}
    assert score(Answers(200), True, [np.zeros(1)], [198]) == {"error": 2}


def test_the_quoted_peak_ratios_have_the_thesiss_mean():
    instances = [{"name": "cec2013", "function": number} for number in range(1, 21)]
    quoted = [quote("rma_archive", instance, "peak_ratio_1e-5").value for instance in instances]
    assert np.mean(quoted) == pytest.approx(0.779, abs=5e-4)


def test_f1_by_hand():
    """Two of four peaks, among three points: recall 1/2 and precision 2/3 make 4/7."""
    xs = [np.array([x]) for x in (0.0, 1.0, 2.0)]
    assert score(Answers(0, 4, 0.1), False, xs, [0, 0, 5])["f1"] == pytest.approx(4 / 7)
