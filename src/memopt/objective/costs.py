"""The wrappers of a fit: from residuals to a cost, and what a descent and a result need of them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError, suggest
from memopt.core.evaluation import JACOBIAN, Evaluates, Evaluation, Outputs
from memopt.objective.dispatched import Arrivals, arrivals_from, in_order
from memopt.objective.losses import Loss

MOST_TIES = 16
NAN_POLICIES = "propagate", "omit", "raise"


class Readings:
    """What a run has seen of the residuals: their number, and which were NaN at every point."""

    def __init__(self, nan_policy: object) -> None:
        if nan_policy not in (None, *NAN_POLICIES):
            allowed = suggest(str(nan_policy), NAN_POLICIES)
            raise InputError(f"nan_policy={nan_policy!r:.60} is not allowed. {allowed}")
        self.policy, self.size = nan_policy or "propagate", 0
        self.always_nan: Array | None = None
        self.omitted: Array | None = None

    def note(self, evaluation: Evaluation) -> None:
        residuals: Any = evaluation.residuals
        if self.size not in (0, residuals.size):
            raise InputError(
                f"The function returned {residuals.size} residuals, and before {self.size}."
            )
        self.size = residuals.size
        is_settled = self.always_nan is not None and not self.always_nan.size
        if is_settled and not math.isnan(evaluation.value):
            return
        missing = np.flatnonzero(np.isnan(residuals))
        if missing.size and self.policy == "raise":
            raise InputError(f'The residuals {listed(missing)} are NaN, and nan_policy is "raise".')
        if missing.size < residuals.size:
            seen = missing if self.always_nan is None else self.always_nan
            self.always_nan = np.intersect1d(seen, missing)

    def kept(self, residuals: Array) -> Array:
        """Those that are left out must be the same at every point, or a failure would gain."""
        if self.policy == "omit" and self.omitted is None:
            self.omitted = self.always_nan
        return residuals if self.omitted is None else np.delete(residuals, self.omitted)

    def doubt(self) -> str:
        always, omitted = self.always_nan, self.omitted
        if always is None or not (always if omitted is None else omitted).size:
            return ""
        if omitted is None:
            advice = 'if readings are missing, give nan_policy="omit"'
            return f"The residuals {listed(always)} were NaN at every point: {advice}."
        if (numbers := np.setdiff1d(omitted, always)).size:
            return f"The residuals {listed(numbers)} were left out, but are not NaN at every point."
        return ""


class Costs:
    """It leaves out missing readings, and applies a robust loss to the value."""

    def __init__(self, inner: Evaluates, readings: Readings, loss: Loss) -> None:
        self.inner, self.readings, self.loss = inner, readings, loss

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        return in_order(self.arrivals(xs, wanted))

    def arrivals(self, xs: Array, wanted: Outputs) -> Arrivals:
        readings, loss = self.readings, self.loss
        for row, evaluation in arrivals_from(self.inner, xs, wanted):
            if evaluation.residuals is not None:
                readings.note(evaluation)
                if readings.policy == "omit" or not loss.is_linear:
                    evaluation.residuals = readings.kept(evaluation.residuals)
                    weighed = loss.weighed(evaluation.residuals)
                    is_sound = np.isfinite(evaluation.residuals).all()
                    evaluation.value = (
                        float(np.vdot(weighed, weighed)) / 2 if is_sound else math.nan
                    )
            yield row, evaluation


class Residuals:
    """It keeps those that a result may need, and hands a descent the weighed ones."""

    def __init__(self, inner: Evaluates, loss: Loss) -> None:
        self.inner, self.loss, self.least = inner, loss, math.inf
        self.best: dict[bytes, Array] = {}  # At the points of the least cost.
        self.latest = b"", np.zeros(0)  # Under noise, the answer is the last point.

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        keys = [x.tobytes() for x in xs]  # Before the function can change them.
        for key, evaluation in zip(keys, self.inner.evaluate(xs, wanted), strict=False):
            if (residuals := evaluation.residuals) is not None:
                self.latest = key, residuals
                if evaluation.value < self.least:
                    self.least, self.best = evaluation.value, {}
                if evaluation.value == self.least and len(self.best) < MOST_TIES:
                    self.best[key] = residuals
                if wanted and not self.loss.is_linear:
                    evaluation = replace(evaluation, residuals=self.loss.weighed(residuals))
                    if JACOBIAN in wanted and (rows := evaluation.jacobian) is not None:
                        evaluation.jacobian = rows * self.loss.slopes(residuals)[:, None]
            yield evaluation

    def at(self, x: Array) -> Array | None:
        key, residuals = self.latest
        return self.best.get(x.tobytes(), residuals if x.tobytes() == key else None)

    def save(self) -> tuple[float, list[tuple[Array, Array]]]:
        return self.least, [(np.frombuffer(key), part) for key, part in self.best.items()]

    def restore(self, saved: tuple[float, list[tuple[Array, Array]]]) -> None:
        self.least, self.best = saved[0], {x.tobytes(): part for x, part in saved[1]}


def listed(places: Array) -> str:
    shown = ", ".join(map(str, places[:8].tolist()))
    return f"[{shown}]" if places.size <= 8 else f"[{shown}, and {places.size - 8} more]"
