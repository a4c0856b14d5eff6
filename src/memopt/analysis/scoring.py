"""A run's metrics, from what it found and a benchmark's answers."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from memopt.core.arrays import Array
from memopt.core.problem import Answers

ACCURACIES = ("1e-1", "1e-2", "1e-3", "1e-4", "1e-5")


def score(
    answers: Answers, maximise: bool, xs: Sequence[Array], fs: Sequence[float]
) -> dict[str, float]:
    """The metrics of the solutions that a run offers, which come best first."""
    errors = (answers.optimum - np.array(fs, float)) * (1 if maximise else -1)
    metrics = {"error": max(0.0, float(errors[0]))} if errors.size else {}
    if answers.targets:
        metrics["targets_reached"] = share_of_targets(answers, metrics.get("error", np.inf))
    if answers.peaks is not None:
        found = {a: count_peaks(xs, errors, answers.radius, float(a)) for a in ACCURACIES}
        ratios = {a: min(count / answers.peaks, 1.0) for a, count in found.items()}
        # The competition's static F1: the harmonic mean of that recall and of the precision.
        metrics["f1"] = fmean(
            2 * ratio * answers.peaks / (answers.peaks + errors.size) for ratio in ratios.values()
        )
        metrics["peak_ratio"] = fmean(ratios.values())
        metrics |= {f"peak_ratio_{a}": ratio for a, ratio in ratios.items()}
        metrics |= {f"success_rate_{a}": float(ratio == 1) for a, ratio in ratios.items()}
    return metrics


def share_of_targets(answers: Answers, error: float) -> float:
    return fmean(error <= target for target in answers.targets)


def count_peaks(xs: Sequence[Array], errors: Array, radius: float, accuracy: float) -> int:
    """The CEC'2013 rule: keep what is beyond the radius of all better solutions that were kept.

    Solutions outside the accuracy rank after all that count, so they cannot displace one.
    """
    within = np.flatnonzero(errors <= accuracy)
    waiting = np.array([xs[i] for i in within.tolist()])
    gaps = errors[within]
    count = 0
    while gaps.size:
        if gaps[0] >= -accuracy:
            count += 1
        is_apart = np.linalg.norm(waiting - waiting[0], axis=1) > radius
        waiting, gaps = waiting[is_apart], gaps[is_apart]
    return count
