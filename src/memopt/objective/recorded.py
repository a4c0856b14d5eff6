"""The wrapper that keeps every point with its value."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs
from memopt.core.meter import Meter

MOST_BYTES = 2**27
# After each so many points the record ends, if a call has taken less than so long on average.
REVIEW, CHEAP_SECONDS = 10_000, 1e-4


class Record:
    """The first calls of the function, as many as are worth their memory and their time."""

    def __init__(self, meter: Meter, columns: int) -> None:
        self.meter, self.columns = meter, columns
        self.capacity = MOST_BYTES // (8 * (columns + 1))
        self.limit = min(REVIEW, self.capacity)
        self.points, self.values, self.is_open = bytearray(), array("d"), True

    def review(self) -> None:
        log, count = self.meter.log, len(self.values)
        is_slow = self.meter.seconds >= CHEAP_SECONDS * count or (log and log.is_replaying)
        self.limit = min(count + REVIEW, self.capacity) if is_slow else count
        self.is_open = count < self.limit

    def table(self) -> tuple[Array, Array]:
        return np.frombuffer(self.points).reshape(-1, self.columns).copy(), np.array(self.values)

    def save(self) -> tuple[Array, Array, int]:
        return *self.table(), self.limit

    def restore(self, saved: tuple[Array, Array, int]) -> None:
        xs, fs, self.limit = saved
        self.points, self.values = bytearray(xs.tobytes()), array("d", fs.tobytes())
        self.is_open = fs.size < self.limit


class Recorded:
    def __init__(self, inner: Evaluates, record: Record) -> None:
        self.inner, self.record = inner, record

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        return self._kept(xs, wanted) if self.record.is_open else self.inner.evaluate(xs, wanted)

    def _kept(self, xs: Array, wanted: Outputs) -> Iterator[Evaluation]:
        record, rows, start = self.record, xs.tobytes(), 0  # Before the function can change them.
        size = 8 * record.columns
        for evaluation in self.inner.evaluate(xs, wanted):
            if record.is_open:
                record.points += rows[start : (start := start + size)]
                record.values.append(evaluation.value)
                if len(record.values) == record.limit:
                    record.review()
            yield evaluation
