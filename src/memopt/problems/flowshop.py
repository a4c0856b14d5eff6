"""The permutation flow shop: the order of jobs with the least makespan."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, copy, fill
from memopt.core.budget import Budget
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Range
from memopt.core.problem import Problem
from memopt.encodings.moves import Move
from memopt.encodings.permutation import INSERTION, Permutations
from memopt.problems.flowshop_file import (
    MODULUS,
    MOST_JOBS,
    MOST_MACHINES,
    generate_times,
    read_times,
)

ASKED, PRICED = 0, 1


def instances(
    path: str | None = None,
    jobs: Annotated[int, Range(1, MOST_JOBS)] = 20,
    machines: Annotated[int, Range(1, MOST_MACHINES)] = 5,
    instance_seed: Annotated[int, Range(1, MODULUS - 1)] = 873654221,
) -> list[Problem]:
    if path is None:
        times = generate_times(jobs, machines, instance_seed)
        return [_of_times(times, instance_seed=instance_seed)]
    shops = enumerate(read_times(path), 1)
    return [_of_times(times, path=path, instance=number) for number, times in shops]


def _of_times(times: Array, **origin: Any) -> Problem:
    machines, jobs = times.shape
    identity = {"name": "flowshop", "dim": jobs, "machines": machines, **origin}
    return Problem(identity, Permutations.of(jobs), Makespan.of(times), Budget(1_000_000))


@component
class Makespan(NamedTuple):
    """With Taillard's heads and tails, all n insertions of a job take O(nm) together."""

    times: Array  # By job and machine.
    # Of the tracked order, for each place and machine:
    heads: Array  # when the jobs before that place are done;
    tails: Array  # how long it takes from the start of the job at that place to the end.
    makespans: Array  # After each insertion of one job.
    places: Array  # That of the job last ASKED about, and of the one that is PRICED in `makespans`.
    shortened: Array  # Scratch: the heads and the tails without that job,
    ends: Array  # and when each machine is free.

    @staticmethod
    def of(times: Array) -> "Makespan":
        machines, jobs = times.shape
        tables = np.zeros((4, jobs + 1, machines), np.int64)
        return Makespan(
            times=np.ascontiguousarray(times.T, np.int64),
            heads=tables[0],
            tails=tables[1],
            makespans=np.zeros(jobs, np.int64),
            places=np.zeros(2, np.int64),
            shortened=tables[2:],
            ends=np.zeros(machines, np.int64),
        )

    def evaluate(self, x: Array) -> float:
        fill(self.ends, 0)
        for job in x:
            _append(self.ends, self.times[job], self.ends)
        return float(self.ends[-1])

    def knows_cost(self, kind: int) -> bool:
        return kind == INSERTION

    def track(self, x: Array) -> None:
        self.refresh(x, 0, x.size - 1)

    def follow(self, x: Array, move: Move) -> None:
        self.refresh(x, min(move.i, move.j), max(move.i, move.j))

    def refresh(self, x: Array, first: int, last: int) -> None:
        """The jobs from `first` to `last` are new."""
        for k in range(first, x.size):
            _append(self.heads[k], self.times[x[k]], self.heads[k + 1])
        for k in range(last, -1, -1):
            _prepend(self.tails[k + 1], self.times[x[k]], self.tails[k])
        fill(self.places, -1)

    def move_cost(self, x: Array, move: Move) -> float:
        """A scan asks about one job again and again. For a random move, less work will do."""
        if self.places[ASKED] == move.i and self.places[PRICED] != move.i:
            self.price_insertions(x, move.i)
        self.places[ASKED] = move.i
        is_priced = self.places[PRICED] == move.i
        makespan = self.makespans[move.j] if is_priced else self.makespan_after(x, move.i, move.j)
        return float(makespan - self.heads[-1, -1])

    def makespan_after(self, x: Array, i: int, j: int) -> int:
        first, last = min(i, j), max(i, j)
        copy(self.heads[first], self.ends)
        for k in range(first, last + 1):
            job = x[i] if k == j else x[k + 1 if i < j else k - 1]
            _append(self.ends, self.times[job], self.ends)
        return _joined(self.ends, self.tails[last + 1])

    def price_insertions(self, x: Array, i: int) -> None:
        heads, tails, times = self.shortened[0], self.shortened[1], self.times
        copy(self.heads[i], heads[i])
        for j in range(i + 1, x.size):
            _append(heads[j - 1], times[x[j]], heads[j])
            _append(heads[j], times[x[i]], self.ends)
            self.makespans[j] = _joined(self.ends, self.tails[j + 1])
        copy(self.tails[i + 1], tails[i])
        for j in range(i - 1, -1, -1):
            _prepend(tails[j + 1], times[x[j]], tails[j])
            _append(self.heads[j], times[x[i]], self.ends)
            self.makespans[j] = _joined(self.ends, tails[j])
        self.places[PRICED] = i


@jit
def _append(heads: Array, times: Array, later: Array) -> None:
    """Write to `later` the heads after one more job."""
    end = 0
    for machine in range(times.size):
        end = max(end, heads[machine]) + times[machine]
        later[machine] = end


@jit
def _prepend(tails: Array, times: Array, earlier: Array) -> None:
    length = 0
    for machine in range(times.size - 1, -1, -1):
        length = max(length, tails[machine]) + times[machine]
        earlier[machine] = length


@jit
def _joined(heads: Array, tails: Array) -> int:
    makespan = 0
    for machine in range(heads.size):
        makespan = max(makespan, heads[machine] + tails[machine])
    return makespan
