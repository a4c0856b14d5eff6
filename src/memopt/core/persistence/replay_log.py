"""The values of a Python objective that a checkpoint holds."""

from array import array
from collections.abc import Callable, Iterable
from zlib import crc32

from memopt.core.arrays import Array
from memopt.core.values import INFEASIBLE


class ReplayLog:
    """The values since the last snapshot. A resumed run asks for them again, and gets them free."""

    def __init__(self, keys: Iterable[int] = (), values: Iterable[float] = ()) -> None:
        self.keys, self.values, self.place = array("I", keys), array("d", values), 0
        self.samples: list[tuple[list[float], float]] = []  # By which to know the objective again.
        self.readings, self.read = list[float](), 0
        self.on_played: Callable[[], None] = lambda: None
        self.on_recorded: Callable[[], None] = lambda: None

    def play(self, xs: Array) -> list[float]:
        start = self.place
        for x in xs[: len(self.keys) - start]:
            if crc32(x.data) != self.keys[self.place]:  # A time budget has led the run elsewhere.
                del self.keys[self.place :], self.values[self.place :]
                break
            self.place += 1
        if start < self.place == len(self.keys):
            self.on_played()
        return self.values[start : self.place].tolist()

    def record(self, x: Array, value: float) -> None:
        if len(self.samples) < 2 and abs(value) < INFEASIBLE:
            self.samples.append((x.tolist(), value))
        self.values.append(value)
        self.keys.append(crc32(x.data))
        self.place += 1
        self.on_recorded()

    def reading(self, now: float) -> float:
        """A reading of the clock, or while values are replayed, the one that led to them."""
        if self.read == len(self.readings) or self.place == len(self.keys):
            self.readings[self.read :] = [now]
        self.read += 1
        return self.readings[self.read - 1]

    def drop_played(self) -> None:
        self.readings, self.read = self.readings[self.read :], 0
        del self.keys[: self.place], self.values[: self.place]
        self.place = 0
