"""The Python end of a relay. It minds the clock and the checkpoint at each evaluation."""

import math
from array import array
from collections.abc import Callable, Iterable
from typing import Protocol, runtime_checkable
from zlib import crc32

import numpy as np

from memopt.core.arrays import Array, Record
from memopt.core.compiler import search_clock
from memopt.core.population import INFEASIBLE
from memopt.core.relay import Relay

LARGEST_BATCH, LARGEST_BUFFER = 1024, 2**20


@runtime_checkable
class PythonObjective(Protocol):
    infeasible: float  # Values from here up stand for points that broke a constraint.

    def values(self, xs: Array) -> Iterable[float]:
        """Of one or more of the first points. Unless it is a list, it evaluates as it goes."""


class Tape:
    """The values since the last snapshot. A resumed run asks for them again, and gets them free."""

    def __init__(self, keys: Iterable[int] = (), values: Iterable[float] = ()) -> None:
        self.keys, self.values, self.place = array("I", keys), array("d", values), 0
        self.samples: list[tuple[list[float], float]] = []  # By which to know the objective again.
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

    def drop_played(self) -> None:
        del self.keys[: self.place], self.values[: self.place]
        self.place = 0


class Courier:
    def __init__(self, objective: PythonObjective, dim: int, sign: float, tally: Record) -> None:
        self.objective, self.sign, self.tally = objective, sign, tally
        self.target, self.deadline = float(tally["target"]), math.inf
        self.tape: Tape | None = None
        self.failure: BaseException | None = None
        size = max(1, min(LARGEST_BATCH, LARGEST_BUFFER // dim))
        self.relay = Relay(id(self), np.empty((size, dim)), np.empty(size))

    @property
    def is_replaying(self) -> bool:
        return self.tape is not None and self.tape.place < len(self.tape.keys)

    def __call__(self, count: int) -> int:
        _, points, results = self.relay
        xs, done, tape, infeasible = points[:count], 0, self.tape, self.objective.infeasible
        played = tape.play(xs) if tape else None
        try:
            values = played or self.objective.values(xs)
            can_stop = type(values) is not list
            is_timed = self.deadline < math.inf and not self.is_replaying
            for value in values:
                results[done] = value
                if value >= infeasible:
                    self.tally["infeasible"] += 1
                done += 1
                if tape and not played:
                    tape.record(xs[done - 1], value)
                is_late = is_timed and search_clock() >= self.deadline
                if is_late:
                    self._close()
                if can_stop and (is_late or -math.inf < self.sign * value <= self.target):
                    break
        except BaseException as error:  # It waits until the batch's earlier values are counted.
            # A generator wraps a StopIteration, which is the user's own exception all the same.
            is_wrapped = type(error) is RuntimeError and isinstance(error.__cause__, StopIteration)
            self.failure = error.__cause__ if is_wrapped else error
            self._close()
            if done < count:
                results[done] = math.nan
                done += 1
        return done

    def _close(self) -> None:
        self.tally["max_evaluations"] = 0
