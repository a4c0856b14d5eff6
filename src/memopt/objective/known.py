"""The wrapper that answers from an earlier study."""

from collections.abc import Iterator
from typing import NamedTuple

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.objective.constraints import Constraints

MOVED = 1e-7  # Of a point's largest number. One that an equality moves further has another value.


class Study(NamedTuple):
    us: Array  # Points of the search,
    fs: Array  # and their values.
    is_noisy: bool


class Known:
    """Its values are free. Under noise each serves once, and the next call there is a real one."""

    def __init__(self, inner: Evaluates, study: Study, constraints: Constraints) -> None:
        self.inner, self.fs, self.is_noisy = inner, study.fs, study.is_noisy
        given, xs = constraints.variables.decode(study.us), constraints.placed(study.us)
        self.is_used = abs(xs - given).max(axis=1) > MOVED * abs(given).max(axis=1)
        self.rows: dict[bytes, list[int]] = {}
        for row, x in enumerate(xs):
            self.rows.setdefault(x.tobytes(), []).append(row)

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        """A search that wants more than values must call the function after all."""
        rows = [None if wanted else self._take(x) for x in xs]
        new = xs[[row is None for row in rows]]
        fresh = iter(self.inner.evaluate(new, wanted) if len(new) else ())
        for row in rows:
            if row is not None:
                yield Evaluation(float(self.fs[row]), is_repeat=True)
            elif evaluation := next(fresh, None):
                yield evaluation
            else:
                return

    def _take(self, x: Array) -> int | None:
        for row in self.rows.get(x.tobytes(), ()):
            if not self.is_used[row]:
                self.is_used[row] = self.is_noisy
                return row
        return None

    def save(self) -> Array:
        return self.is_used

    def restore(self, saved: Array) -> None:
        self.is_used = saved
