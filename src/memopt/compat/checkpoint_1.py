"""Checkpoints of format 1, which 0.1.0 and 0.2.0 wrote.

Their log, the tape, has a value for each point that the search proposed, with only a checksum of
that point. So it serves the very same sequence alone, and stays in the file until it is used.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any
from zlib import crc32

import numpy as np

from memopt.core.arrays import Array
from memopt.core.evaluation import RESIDUALS, Evaluates, Evaluation, Outputs
from memopt.core.meter import MOST_GAINS, Meter
from memopt.core.persistence.checkpoint import READERS, Frozen
from memopt.core.persistence.names import migration
from memopt.core.persistence.snapshot import freeze, thaw
from memopt.core.persistence.value_log import SavedLog, ValueLog
from memopt.core.values import is_feasible, value_of_rank
from memopt.objective.function import Function

RECENT = 400  # Residuals that are kept: more than one Jacobian takes.


@dataclass
class SavedTape(SavedLog):
    keys: Array = field(default_factory=lambda: np.zeros(0, "<u4"))
    values: Array = field(default_factory=lambda: np.zeros(0))
    search_samples: list[tuple[Array, float]] = field(default_factory=list)  # Not yet decoded.

    def open(self) -> ValueLog:
        return Tape(self)


class _WithoutResiduals(Evaluation):
    """They were not saved, so reading them takes a call."""

    def __init__(self, value: float, call: Callable[[], Array | None]) -> None:
        super().__init__(value)
        self._call = call
        del self.residuals

    def __getattr__(self, name: str) -> Array | None:
        if name != RESIDUALS:
            raise AttributeError(name)
        return self._call()


class Tape(ValueLog):
    def __init__(self, saved: SavedTape) -> None:
        super().__init__(saved)
        self.keys, self.values, self.place = saved.keys, saved.values, 0
        self.search_samples = saved.search_samples
        self.is_replaying |= self.keys.size > 0
        self._next: Evaluation | None = None  # For the point that is passing the wrappers.
        self._residuals = lru_cache(RECENT)(self._call_for_residuals)

    def save(self) -> SavedLog:
        log, tape = super().save(), (self.keys, self.values, self.search_samples)
        return SavedTape(log.entries, log.samples, log.readings, *tape)

    def around(self, outermost: Evaluates, objective: Function, meter: Meter) -> Evaluates:
        self.inner, self.function, self.meter = outermost, objective, meter
        self.samples += [(objective.constraints.decode(u), f) for u, f in self.search_samples]
        self.search_samples = []
        return self

    def evaluate(self, us: Array, wanted: Outputs) -> Iterator[Evaluation]:
        if not self._is_next(us[0]):  # It has ended, or a time limit has led the run elsewhere.
            self.keys, self.values = self.keys[: self.place], self.values[: self.place]
            yield from self.inner.evaluate(us, wanted)
            return
        for u in us:
            if not self._is_next(u):
                return
            evaluation = self._replayed(u, float(self.values[self.place]), wanted)
            self.place += 1
            if not self.waiting:
                self.end_replay()
            yield evaluation

    def take_evaluation(self, function: int, x: Array, wanted: Outputs) -> Evaluation | None:
        return self._next or super().take_evaluation(function, x, wanted)

    def end_replay(self) -> None:
        if self.place == self.keys.size:
            super().end_replay()

    def drop_used(self) -> None:
        super().drop_used()
        self.keys, self.values, self.place = self.keys[self.place :], self.values[self.place :], 0

    def _call_for_residuals(self, u: bytes) -> Array | None:
        (evaluation,) = self.inner.evaluate(np.frombuffer(u)[None], (RESIDUALS,))
        return evaluation.residuals

    def _is_next(self, u: Array) -> bool:
        return self.place < self.keys.size and crc32(u.data) == self.keys[self.place]

    def _replayed(self, u: Array, f: float, wanted: Outputs) -> Evaluation:
        region, meter = self.function.region, self.meter
        if not (self.function.remembers or (region and region.has_curves)):
            if region and region.rows.has_functions:  # Their work is counted, and not done again.
                meter.constraint_points += 1
                meter.constraint_calls += region.rows.is_function
            if region and value_of_rank(f) == np.inf:
                return Evaluation(f, violation=1.0)
            return _WithoutResiduals(f, partial(self._residuals, u.tobytes()))
        # The other wrappers must see it.
        self._next = None if wanted else Evaluation(value_of_rank(f) if region else f)
        try:
            (evaluation,) = self.inner.evaluate(u[None], wanted)
        finally:
            self._next = None
        return evaluation


@migration("Counts")
def _counts(
    points: int, calls: int, last_gain: int, best: float, history: list[tuple[int, float]]
) -> dict[str, Any]:
    sign = -1 if history and history[-1][1] != best else 1
    return {"points": points, "last_gain": last_gain, "gains": [(n, sign * f) for n, f in history]}


def _as_meter_saves(run: dict[str, Any]) -> dict[str, Any]:
    """0.1.0 saved no counts, and of the improvements only the last is known."""
    old, objective = run["tally"], run.get("objective")
    points, best = old["evaluations"], old["best"]
    last = [(points - old["infeasible"], best)] if is_feasible(best) else []
    counts = run.get("counts") or {"points": points, "last_gain": points, "gains": last}
    gains = np.array(counts["gains"][-MOST_GAINS:], float).reshape(-1, 2)
    more = {"repeats": points - counts["points"], "last_gain": counts["last_gain"]}
    more["gains"] = len(gains)
    layout = [*old.dtype.descr, *((name, "<i8") for name in more)]
    return run | {
        "tally": np.array([(*old.item(), *more.values())], layout)[0],
        "gains": gains,
        "constraints": objective and (int(objective["points"]), objective["calls"]),
        "objective": objective and {"known": objective},
    }


def _read(about: dict[str, Any], numbers: bytes) -> tuple[SavedLog, Frozen]:
    length = about["tape"]
    tape = SavedTape(
        readings=about.get("readings", []),
        keys=np.frombuffer(numbers, "<u4", length),
        values=np.frombuffer(numbers, "<f8", length, 4 * length),
        search_samples=[(np.array(u), f) for u, f in about["samples"]],
    )
    parts = thaw(about["snapshot"], numbers[12 * length :])
    return tape, freeze(parts and (_as_meter_saves(parts[0]), *parts[1:]))


READERS[1] = _read
