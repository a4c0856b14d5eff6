"""A run's work and time, against its limits, for compiled and Python objectives alike."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from memopt.core.arrays import Array, new_record
from memopt.core.failures import Failures
from memopt.core.jit.decorators import search_clock
from memopt.core.parameters import LARGEST_WHOLE
from memopt.core.persistence.value_log import ValueLog
from memopt.core.values import is_feasible

MOST_GAINS = 100_000
# Constraints called at so many points use up one evaluation. It leaves a margin below five for
# the first look at them, and for reporting the result.
CONSTRAINT_POINTS = 4.5
_COUNTS = (
    "evaluations",  # Every point that the search has proposed, among them
    "repeats",  # those whose value was known, less the values that were prepaid,
    "infeasible",  # and those at which the function was not called.
    "probes",  # Calls after the search, as for a fit's Jacobian.
    "rounds",  # Under a time limit: calls one after another, of which a batch is one.
    "generations",
    "crossovers",
    "offspring",
    "ls_iterations",
    "ls_evaluations",  # Those that local searches have made,
    "is_local",  # and whether one is at work.
    "rechecks",
    "rounding",  # Whether descents have judged if the function rounds its values or its inputs.
    "gains",  # Rows in the log.
    "last_gain",  # What had been charged by then.
    "recorder",  # The address of what adds to the curves, or 0, and the counts at its next point.
    "point_evaluations",
    "point_generations",
    "point_crossovers",
)
_LIMITS = "max_evaluations", "max_charged", "max_generations", "max_crossovers", "patience"
_TALLY = np.dtype(
    [(name, np.int64) for name in _COUNTS + _LIMITS]
    + [("best", float), ("target", float), ("disagreement", float), ("coarse_step", float)]
)
SETTLED, UNKNOWN, ON_TRIAL = range(3)  # Of `rounding`.


@dataclass
class GradientUse:
    count: int = 0
    checks: int = 0
    mismatch: float = 0.0  # The error that a check has found, as a share of the true slope.


class Meter:
    """Its limits are those of a `Budget`, and `proposals`, which includes free repeats.

    Compiled code counts in its `tally` and `gains`, through the `Evaluator`.
    """

    def __init__(self, limits: dict[str, float]) -> None:
        self.tally = new_record(_TALLY)
        # The calls so far, the new best value, and what has been charged.
        self.gains = np.empty((MOST_GAINS, 3))
        # The same numbers, which Python reads faster this way.
        self._cells = {name: self.tally.base[name].data for name in self.tally.dtype.names}
        self.gradients = GradientUse()
        self.constraint_points = 0  # At which the search has asked for the constraints.
        self.constraint_calls = np.zeros(0, np.int64)  # Of each, for whatever reason.
        self.final_calls = 0  # Time is kept for so many, after the search.
        self.failures = Failures()
        self.batch_sizes: Counter[int] = Counter()  # Of those that workers were given.
        self.log: ValueLog | None = None
        self.failure: BaseException | None = None  # It waits for the scheme to wind down.
        self.tally["patience"], self.limits = LARGEST_WHOLE, limits
        self.set_clock(0)

    @property
    def seconds(self) -> float:
        return search_clock() - self._start

    @property
    def evaluations(self) -> int:
        return self._cells["evaluations"][0]

    @property
    def charged(self) -> int:
        """The evaluations that count against the budget: all but free repeats."""
        return self._cells["evaluations"][0] - self._cells["repeats"][0]

    @property
    def calls(self) -> int:
        """Of the objective itself."""
        return self.charged - self._cells["infeasible"][0] + self._cells["probes"][0]

    @property
    def work(self) -> float:
        """What is charged, or what the calls of the constraints amount to if that is more."""
        return max(self.charged, self.constraint_points / CONSTRAINT_POINTS)

    @property
    def generations(self) -> int:
        return self._cells["generations"][0]

    @property
    def best(self) -> float:
        """The lowest value so far."""
        return self._cells["best"][0]

    @property
    def progress(self) -> float:
        """The largest fraction spent of any limit."""
        return min(1.0, max(map(self._spent, self.limits)))

    def steady_progress(self) -> float:
        """The progress, for a scheme that plans by it: a resumed run gets the same readings."""
        if self.log and "seconds" in self.limits:
            return self.log.reading(self.progress)
        return self.progress

    def planned_evaluations(self, progress: float) -> float:
        """How many the present limits will allow, at the pace so far."""
        limit = self.limits.get("evaluations", math.inf)
        is_paced = "seconds" in self.limits or limit == math.inf
        return min(limit, round(self.charged / max(progress, 1e-9))) if is_paced else limit

    def limit_met(self) -> str | None:
        for name in self.limits:
            is_met = self.is_late() if name == "seconds" else self._spent(name) >= 1
            if is_met and self.evaluations:  # Every run has some result.
                return "evaluations" if name == "proposals" else name
        waited = self.charged - self._cells["last_gain"][0]
        return "patience" if waited >= self._cells["patience"][0] else None

    def is_late(self) -> bool:
        """Logged values have been paid for, however long they take to replay."""
        is_timed = "seconds" in self.limits and not (self.log and self.log.is_replaying)
        return is_timed and self._spent("seconds") >= 1

    def is_overdrawn(self) -> bool:
        """By what the evaluator cannot see: the time, and the calls of the constraints."""
        most_points = CONSTRAINT_POINTS * self.limits.get("evaluations", math.inf)
        return self.constraint_points >= most_points or self.is_late()

    def count(self, name: str, more: int = 1) -> None:
        self._cells[name][0] += more

    def prepay(self, is_infeasible: bool) -> None:
        """Charge for a point that the search has not proposed, or will be given as a repeat."""
        self.count("repeats", -1)
        self.count("infeasible", is_infeasible)

    def is_in_vain(self) -> bool:
        """Whether so many points have failed, and none has not, that the run gives up."""
        return self.failures.in_vain >= self.failures.most_in_vain and not is_feasible(self.best)

    def close(self) -> None:
        """Refuse evaluations until the limits are set anew."""
        self.tally["max_evaluations"] = 0

    def set_limits(self, limits: dict[str, Any]) -> None:
        self.limits, evaluations = limits, limits.get("evaluations", LARGEST_WHOLE)
        if not self.failure:
            self.tally["max_evaluations"] = limits.get("proposals", evaluations)
            self.tally["max_charged"] = evaluations
            self.tally["max_generations"] = limits.get("generations", LARGEST_WHOLE)
            self.tally["max_crossovers"] = limits.get("crossovers", LARGEST_WHOLE)

    def set_clock(self, seconds: float) -> None:
        self._start = search_clock() - seconds
        self.set_limits(self.limits)

    def set_patience(self, evaluations: int | None) -> None:
        self.tally["patience"] = min(evaluations or math.inf, LARGEST_WHOLE - 1)

    def suspend_patience(self) -> None:
        """For last steps that must be made, though they gain nothing."""
        self.set_patience(None)
        self.renew_patience()

    def renew_patience(self) -> None:
        """For a gain that is no better value, such as one more minimum."""
        self.tally["last_gain"] = self.charged
        self.set_limits(self.limits)

    @contextmanager
    def reserving(self, share: float) -> Iterator[None]:
        """For a while, it is as if this share of each limit were not there."""
        whole = self.limits
        part: dict[str, float] = {name: max(1, int(n * (1 - share))) for name, n in whole.items()}
        if "seconds" in whole:
            part["seconds"] = whole["seconds"] * (1 - share)
        self.set_limits(part)
        try:
            yield
        finally:
            self.set_limits(whole)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Constraints are asked about a point that the search has paid for, so no limit applies."""
        points, limits, self.limits = self.constraint_points, self.limits, {}
        try:
            yield
        finally:
            self.constraint_points, self.limits = points, limits

    def improvements(self) -> Array:
        """Each new best value, after the calls of the objective so far."""
        return self.logged_gains()[:, :2]

    def logged_gains(self) -> Array:
        return self.gains[: self.tally["gains"]]

    def best_after(self, charged: int) -> float:
        rows = last = self._cells["gains"][0]
        while last and self.gains[last - 1, 2] > charged:
            last -= 1
        if last == rows:
            return self.best
        return float(self.gains[last - 1, 1]) if last else math.inf

    def save(self) -> dict[str, Any]:
        counts = {"tally": self.tally, "gains": self.logged_gains(), "seconds": self.seconds}
        counts["gradients"] = astuple(self.gradients)
        counts["failures"] = self.failures.noted
        return counts | {"constraints": (self.constraint_points, self.constraint_calls)}

    def restore(self, saved: dict[str, Any]) -> None:
        self.tally["rounding"] = SETTLED  # For a run of a release that did not judge it.
        for name in saved["tally"].dtype.names:
            self.tally[name] = saved["tally"][name]
        self.tally["recorder"] = 0
        gains = saved["gains"]  # The releases logged only the calls.
        self.logged_gains()[:] = gains if gains.shape[1] == 3 else gains[:, [0, 1, 0]]
        self.gradients = GradientUse(*saved.get("gradients", ()))
        if saved["constraints"]:
            self.constraint_points, self.constraint_calls = saved["constraints"]
        self.failures.noted = saved.get("failures", 0)
        self.set_clock(saved["seconds"])

    def _spent(self, name: str) -> float:
        limit = self.limits[name]
        if name == "evaluations":
            return self.work / limit
        if name != "seconds":
            return self._cells["evaluations" if name == "proposals" else name][0] / limit
        seconds = self.seconds
        kept = self.final_calls * seconds / max(1, self._cells["rounds"][0])
        return seconds / (limit - kept if 2 * kept <= limit else limit)
