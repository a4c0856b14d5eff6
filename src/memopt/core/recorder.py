"""A run's curves: a point at each hundredth of the budget, however long the scheme's steps are."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from memopt.core.arrays import Array
from memopt.core.parameters import LARGEST_WHOLE
from memopt.core.population import Population
from memopt.core.run import Run

CURVE_POINTS = 100
MOST_MEMBERS = 200  # In a snapshot.


@dataclass(frozen=True)
class Frame:
    """The population after so many evaluations, best first."""

    evaluations: int
    xs: Array
    fs: Array


def evenly(size: int, most: int) -> Array:
    """The places of up to `most` items, from the first to the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


class Recorder:
    """The evaluator notifies it, from compiled code too, when the next point is due.

    Points then fall on the same evaluations wherever the clock has cut a phase.
    """

    def __init__(self, run: Run, snapshots: int) -> None:
        self.run, self.limits, self.snapshots = run, run.budget.limits(), snapshots
        self.others = self.limits.keys() - {"evaluations"}
        self.curves: dict[str, list[float]] = {}
        self.frames: list[Frame] = []
        self.next_point = 0  # In hundredths of the budget.

    @contextmanager
    def following(
        self,
        gauges: Callable[[float], dict[str, float]],
        members: Callable[[], Population],
    ) -> Iterator[None]:
        """`gauges` is given the best value so far, and returns each curve's value."""
        self._gauges, self._members = gauges, members
        listen = self._listening().__next__
        listen()
        self.run.tally["recorder"] = id(listen)
        try:
            yield
        finally:
            self.run.tally["recorder"] = 0
            del self._gauges, self._members

    def _listening(self) -> Iterator[None]:
        """A generator, since a waiting Ctrl-C strikes a function before it can enter a `try`."""
        while True:
            try:
                while True:
                    yield
                    self.catch_up()
            except GeneratorExit:
                return
            except BaseException as error:  # It waits for the scheme to wind down.
                self.run.failure = self.run.failure or error
                self.run.close()

    def catch_up(self) -> None:
        """Add the points that are due, and tell the evaluator when the next is."""
        run, is_timed = self.run, "seconds" in self.limits
        if run.charged < (asked := int(run.tally["point_evaluations"])) and not is_timed:
            return
        if self.others and self.next_point <= min(self._reached(0), CURVE_POINTS - 1):
            self.add_point(min(asked or run.charged, run.charged))
        while (due := self._due("evaluations")) < run.charged:
            self.add_point(due)
        if is_timed:  # By the pace so far.
            growth = self.limits["seconds"] * self.next_point / CURVE_POINTS / (run.seconds or 1)
            due = min(due, int(run.charged * min(max(growth, 1.001), 2)))
        run.tally["point_evaluations"] = due
        run.tally["point_generations"] = self._due("generations")
        run.tally["point_crossovers"] = self._due("crossovers")

    def add_point(self, evaluations: int, is_last: bool = False) -> None:
        """A search by deltas counts its iterations afterwards, so the run may be further on."""
        run, ahead = self.run, self.run.charged - evaluations
        local = int(run.tally["ls_evaluations"]) - (ahead if run.tally["is_local"] else 0)
        point = {"evaluations": evaluations, **self._gauges(run.best_after(evaluations))}
        if not self.curves or "ls_share" in self.curves:  # An earlier release did not count it.
            point["ls_share"] = local / max(1, run.evaluations - ahead)
        for name, value in point.items():
            self.curves.setdefault(name, []).append(value)
        reached, gaps = self._reached(evaluations), max(0, self.snapshots - 1)
        is_frame_due = reached * gaps // CURVE_POINTS > (self.next_point - 1) * gaps // CURVE_POINTS
        if self.snapshots and (is_frame_due or is_last):
            xs, fs, _ = self._members()
            some = np.argsort(fs, kind="stable")[evenly(fs.size, MOST_MEMBERS)]
            self.frames[gaps:] = [Frame(evaluations, xs[some], fs[some])]
        self.next_point = reached + 1

    def _due(self, name: str) -> int:
        """The count at the next point. The last point is left to the run's end."""
        if name not in self.limits or self.next_point >= CURVE_POINTS:
            return LARGEST_WHOLE
        return -(-int(self.limits[name]) * self.next_point // CURVE_POINTS)

    def _reached(self, evaluations: int) -> int:
        """The most hundredths that are spent of any limit."""
        spent: dict[str, float] = {"evaluations": evaluations}
        for name in self.others:
            spent[name] = self.run.seconds if name == "seconds" else int(self.run.tally[name])
        return max(math.floor(CURVE_POINTS * spent[name] // n) for name, n in self.limits.items())
