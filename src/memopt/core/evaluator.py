"""The one door to the objective."""

import math
from typing import Any, NamedTuple

from memopt.core.arrays import Array, Record, copy
from memopt.core.jit.decorators import component, jit
from memopt.core.jit.notify import notify
from memopt.core.python_objective.bridge import PythonBridge


@component
class Evaluator(NamedTuple):
    """Counts evaluations, refuses them past the budget, and keeps the best solution.

    On the search's side of it, lower is always better. NaN, either infinity and a refused
    evaluation all come back as +inf, so they rank last and compare safely.
    """

    encoding: Any
    objective: Any
    sign: float
    tally: Record  # The counts and limits of the run's `Meter`,
    gains: Array  # and its log of improvements.
    best_x: Array
    bridge: PythonBridge  # To an objective in plain Python, which takes batches.

    def is_open(self) -> bool:
        """Whether one more evaluation is allowed."""
        tally = self.tally
        has_room = tally["evaluations"] < tally["max_evaluations"] and _new_points_left(tally) > 0
        return has_room and tally["best"] > tally["target"]

    def may_breed(self) -> bool:
        """Whether one more offspring is allowed."""
        tally = self.tally
        return (
            self.is_open()
            and tally["crossovers"] < tally["max_crossovers"]
            and tally["generations"] < tally["max_generations"]
        )

    def evaluate(self, x: Array) -> float:
        if not self.is_open():
            return math.inf
        return self.enter(x, self.objective.evaluate(x))

    def enter(self, x: Array, value: float) -> float:
        return _enter(self.tally, self.gains, self.best_x, x, self.sign * value)

    def allowance(self, iterations: int) -> int:
        """How many of its iterations a local search that works by deltas may make."""
        left = self.tally["max_evaluations"] - self.tally["evaluations"]
        return min(iterations, left) if self.is_open() else 0

    def note(self, iterations: int, f: float) -> None:
        """Such a search has this value, after so many iterations that it has yet to `report`."""
        if f < self.tally["best"]:
            _log_gain(self.tally, self.gains, f, iterations)
            self.tally["best"] = f

    def report(self, iterations: int, x: Array, f: float) -> None:
        """Take such a search's work, in which an iteration is an evaluation, and its best."""
        self.tally["evaluations"] += iterations
        self.tally["ls_iterations"] += iterations
        # The last of equals, as which of them is reported first depends on where phases are cut.
        if iterations and f <= self.tally["best"]:
            self.keep(x, f)
        _count_work(self.tally, iterations)

    def count_move(self) -> None:
        """A move whose cost stands in for an evaluation."""
        self.tally["evaluations"] += 1
        self.tally["ls_iterations"] += 1
        _count_work(self.tally, 1)

    def keep(self, x: Array, f: float) -> None:
        _keep(self.tally, self.gains, self.best_x, x, f)

    def evaluate_all(self, xs: Array, fs: Array) -> None:
        """Evaluate solutions that do not depend on each other's values."""
        done = 0
        while self.bridge.address and self.allowance(fs.size - done):
            count = min(self.allowance(fs.size), _new_points_left(self.tally))
            for i in range(self.bridge.evaluate_some(xs[done : done + count])):
                fs[done] = self.enter(xs[done], self.bridge.take(i))
                done += 1
        for i in range(done, fs.size):
            fs[i] = self.evaluate(xs[i])

    def count_crossover(self) -> None:
        """Only once its offspring is finished, or the run might end within that one's search."""
        self.tally["crossovers"] += 1

    def count_offspring(self, population_size: int) -> None:
        """A generation is as many offspring as the population holds."""
        self.tally["offspring"] += 1
        if self.tally["offspring"] >= population_size:
            self.tally["offspring"] = 0
            self.tally["generations"] += 1


@jit
def _enter(tally: Record, gains: Array, best_x: Array, x: Array, f: float) -> float:
    """No method: it is too long to inline, and to pass a whole evaluator costs more than it."""
    tally["evaluations"] += 1
    if not math.isfinite(f):
        f = math.inf
    if f < tally["best"] or tally["best"] == math.inf:
        _keep(tally, gains, best_x, x, f)
    _count_work(tally, 1)
    return f


@jit
def _keep(tally: Record, gains: Array, best_x: Array, x: Array, f: float) -> None:
    if f < tally["best"]:
        _log_gain(tally, gains, f, 0)
    tally["best"] = f
    copy(x, best_x)


@jit
def _count_work(tally: Record, evaluations: int) -> None:
    """For the curves. These evaluations have just been counted."""
    if tally["is_local"]:
        tally["ls_evaluations"] += evaluations
    charged = tally["evaluations"] - tally["repeats"]
    is_due = tally["crossovers"] >= tally["point_crossovers"]
    if is_due or tally["generations"] >= tally["point_generations"]:
        tally["point_evaluations"] = min(tally["point_evaluations"], charged - evaluations)
    if charged > tally["point_evaluations"] and tally["recorder"]:
        notify(tally["recorder"])


@jit
def _new_points_left(tally: Record) -> int:
    """Within the budget and the patience, to which a repeat is free."""
    most = min(tally["max_charged"], tally["last_gain"] + tally["patience"])
    return most - (tally["evaluations"] - tally["repeats"])


@jit
def _log_gain(tally: Record, gains: Array, f: float, ahead: int) -> None:
    if tally["gains"] == len(gains):  # It is full, so every other row goes.
        tally["gains"] //= 2
        for row in range(tally["gains"]):
            copy(gains[2 * row], gains[row])
    tally["last_gain"] = tally["evaluations"] + ahead - tally["repeats"]
    gains[tally["gains"], 0] = tally["last_gain"] - tally["infeasible"]
    gains[tally["gains"], 1] = f
    gains[tally["gains"], 2] = tally["last_gain"]
    tally["gains"] += 1
