"""What a user's functions have returned since a checkpoint's snapshot, each with its point.

A resumed run gets those values free, in whatever order it asks for them.
"""

import hashlib
import math
import struct
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import RESIDUALS, Evaluates, Evaluation, Outputs

OBJECTIVE, PROBE = -1, -2  # In the search, and after it. A constraint goes by its number.
BEGUN = -9  # No value, but a point of an asynchronous search that has gone to a worker.
# Beyond this size, a digest stands for the point, and residuals and constraints are left out.
MOST_BYTES = 2**26
SAMPLES = 4
DERIVATIVE = -3  # What `jac` has given.
_HEAD = struct.Struct("<i?II")  # The function, whether it has a digest, and the two lengths.
_VALUE = struct.Struct("<d")
Key = tuple[int, bool, bytes]


@dataclass
class SavedLog:
    entries: Array = field(default_factory=lambda: np.zeros(0, np.uint8))
    # The first distinct values, each with its point, by which to know the objective again.
    samples: list[tuple[Array, float]] = field(default_factory=list)
    readings: list[float] = field(default_factory=list)  # Of the clock.

    def open(self) -> "ValueLog":
        return ValueLog(self)


class ValueLog:
    def __init__(self, saved: SavedLog) -> None:
        self.entries = bytearray(saved.entries)
        self.samples, self.readings, self._read = saved.samples, saved.readings, 0
        self.waiting: dict[Key, deque[bytes]] = {}  # What this run has not asked for yet.
        self._values_waiting = 0
        for key, numbers in _unpacked(bytes(self.entries)):
            self.waiting.setdefault(key, deque()).append(numbers)
            self._values_waiting += key[0] == OBJECTIVE
        self.is_replaying = self._values_waiting > 0
        self.on_replayed: Callable[[], None] = lambda: None
        self.on_recorded: Callable[[], None] = lambda: None

    def save(self) -> SavedLog:
        return SavedLog(np.frombuffer(bytes(self.entries), np.uint8), self.samples, self.readings)

    def around(self, outermost: Evaluates, objective: Any, meter: Any) -> Evaluates:
        """A log of format 1 must see the search's own points."""
        return outermost

    def has(self, function: int, x: Array) -> bool:
        return self._key(function, x) is not None

    def take(self, function: int, x: Array) -> Array | None:
        if (key := self._key(function, x)) is None:
            return None
        numbers = self.waiting[key].popleft()
        if not self.waiting[key]:
            del self.waiting[key]
        self._values_waiting -= function == OBJECTIVE
        return np.frombuffer(numbers, "<f8")

    def take_evaluation(self, function: int, x: Array, wanted: Outputs) -> Evaluation | None:
        numbers = self.take(function, x)
        if numbers is None or not self._values_waiting:
            self.end_replay()
        if numbers is None or (
            RESIDUALS in wanted and numbers.size == 1 and math.isfinite(numbers[0])
        ):
            return None
        residuals = numbers[1:].copy() if numbers.size > 1 else None
        return Evaluation(float(numbers[0]), residuals, is_logged=True)

    def take_points(self, function: int) -> list[bytes]:
        keys = [key for key in self.waiting if key[0] == function]
        return [key[2] for key in keys for _ in self.waiting.pop(key)]

    def end_replay(self) -> None:
        """The run has caught up, or has gone another way."""
        if self.is_replaying:
            self.is_replaying = False
            self.on_replayed()

    def record(self, function: int, x: Array, numbers: Array) -> None:
        if len(self.entries) < MOST_BYTES:
            self.entries += _packed((function, False, x.tobytes()), numbers.astype("<f8").tobytes())

    def record_evaluation(self, function: int, x: Array, evaluation: Evaluation) -> None:
        value, numbers = evaluation.value, _VALUE.pack(evaluation.value)
        is_wanted = len(self.samples) < SAMPLES and math.isfinite(value)
        if is_wanted and all(value != other for _, other in self.samples):
            self.samples.append((x.copy(), float(value)))
        if len(self.entries) >= MOST_BYTES:
            self.entries += _packed((function, True, _digest(x)), numbers)
        else:
            if evaluation.residuals is not None:
                numbers += evaluation.residuals.astype("<f8").tobytes()
            self.entries += _packed((function, False, x.tobytes()), numbers)
        self.on_recorded()

    def points_waiting(self) -> Iterator[tuple[bytes, float]]:
        for (function, is_digest, point), entries in self.waiting.items():
            if function == OBJECTIVE and not is_digest:
                yield point, _VALUE.unpack_from(entries[0])[0]

    def reading(self, now: float) -> float:
        """A reading of the clock, or while values are replayed, the one that led to them."""
        if self._read == len(self.readings) or not self.is_replaying:
            self.readings[self._read :] = [now]
        self._read += 1
        return self.readings[self._read - 1]

    def drop_used(self) -> None:
        """A new snapshot has taken their place."""
        self.readings, self._read = self.readings[self._read :], 0
        waiting = ((key, numbers) for key, entries in self.waiting.items() for numbers in entries)
        self.entries = bytearray().join(_packed(*entry) for entry in waiting)

    def _key(self, function: int, x: Array) -> Key | None:
        if not self.waiting:
            return None
        if (key := (function, False, x.tobytes())) in self.waiting:
            return key
        return key if (key := (function, True, _digest(x))) in self.waiting else None


def _digest(x: Array) -> bytes:
    return hashlib.blake2b(x.tobytes(), digest_size=12).digest()


def _packed(key: Key, numbers: bytes) -> bytes:
    function, is_digest, point = key
    return _HEAD.pack(function, is_digest, len(point), len(numbers)) + point + numbers


def _unpacked(entries: bytes) -> Iterator[tuple[Key, bytes]]:
    end = 0
    while end < len(entries):
        function, is_digest, point_bytes, number_bytes = _HEAD.unpack_from(entries, end)
        start = end + _HEAD.size
        middle, end = start + point_bytes, start + point_bytes + number_bytes
        yield (function, is_digest, entries[start:middle]), entries[middle:end]
