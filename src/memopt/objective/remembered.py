"""The wrapper by which no point of a discrete problem is evaluated twice."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import Evaluates, Evaluation, Outputs

MEMORY_BYTES, ENTRY_BYTES = 2**28, 160  # For remembered values, and what Python adds to each.


def capacity(key_bytes: int) -> int:
    return MEMORY_BYTES // (key_bytes + ENTRY_BYTES)


class Remembered:
    """Points with equal `keys` are one solution. When it is full, it forgets the older half."""

    def __init__(self, inner: Evaluates, keys: Callable[[Array], Array]) -> None:
        self.inner, self.keys = inner, keys
        self.known: dict[bytes, float] = {}

    def evaluate(self, xs: Array, wanted: Outputs) -> Iterable[Evaluation]:
        rows = self.keys(xs)
        if len(self.known) > capacity(rows.nbytes // len(rows)):
            self.known = dict(islice(self.known.items(), len(self.known) // 2, None))
        if len(rows) > 1:
            return self._evaluate_batch(xs, [row.tobytes() for row in rows], wanted)
        # Searches by moves ask for one point at a time, and a batch's lists would double our time.
        if (value := self.known.get(key := rows.tobytes())) is not None:
            return (Evaluation(value, is_repeat=True),)
        for evaluation in self.inner.evaluate(xs, wanted):
            self.known[key] = evaluation.value
            return (evaluation,)
        return ()

    def _evaluate_batch(
        self, xs: Array, keys: list[bytes], wanted: Outputs
    ) -> Iterator[Evaluation]:
        known, new = self.known, dict[bytes, int]()
        for k, key in enumerate(keys):
            if key not in known:
                new.setdefault(key, k)
        fresh = iter(self.inner.evaluate(xs[list(new.values())], wanted) if new else ())
        for key in keys:
            if key in known:
                yield Evaluation(known[key], is_repeat=True)
            elif evaluation := next(fresh, None):
                known[key] = evaluation.value
                yield evaluation
            else:
                return

    def save(self) -> dict[str, Array]:
        keys = np.frombuffer(b"".join(self.known), np.uint8)
        return {"xs": keys, "fs": np.array(list(self.known.values()), float)}

    def restore(self, saved: dict[str, Array]) -> None:
        keys = saved["xs"].reshape(saved["fs"].size, -1) if saved["fs"].size else ()
        self.known = dict(zip(map(bytes, keys), saved["fs"].tolist(), strict=True))
