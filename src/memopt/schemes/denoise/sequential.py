"""A search by moves under noise, in which a sequential test decides on each move.

A neighbour is called until the sum of its gains over the present mean falls below zero, or passes
a threshold h. Most bad moves so cost one call. With noise σ, a loss of d is accepted with a chance
near exp(-2dh/σ²) (Wald), so to raise h is to cool an annealing.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, copy, new_record, pick
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component, phase
from memopt.core.parameters import LARGEST_WHOLE
from memopt.core.run import Run
from memopt.core.values import is_feasible

FIRST_THRESHOLD = 2.0  # In standard deviations of the noise.
LAST_THRESHOLD = 1.0  # The same, times the root of the calls for each gene.
SLACK = 0.5
STAGES = 50  # Of the threshold.
NOISE_MEMORY = 50  # Calls.
RECALL = 0.1  # The chance that a test begins with a call of the present solution.
_NUMBERS = np.dtype([(name, float) for name in ("mean", "calls", "variance", "deviations")])


@component
class Incumbent(NamedTuple):
    x: Array
    trial: Array
    numbers: Record  # Its `mean` is of fresh `calls`: those that won its test are left out.

    def call(self, evaluator: Evaluator) -> None:
        numbers, f = self.numbers, evaluator.evaluate(self.x)
        if not is_feasible(f):
            numbers["mean"] = numbers["mean"] if numbers["calls"] else f
            return
        numbers["calls"] += 1
        if numbers["calls"] == 1:
            numbers["mean"] = f
            return
        gap, numbers["deviations"] = f - numbers["mean"], numbers["deviations"] + 1
        numbers["mean"] += gap / numbers["calls"]
        squared = gap * (f - numbers["mean"])
        weight = 1 / min(numbers["deviations"], NOISE_MEMORY)
        numbers["variance"] += weight * (squared - numbers["variance"])

    def is_beaten(self, evaluator: Evaluator, threshold: float) -> bool:
        """By `trial`."""
        numbers, total, calls = self.numbers, 0.0, 0
        while evaluator.is_open():
            f = evaluator.evaluate(self.trial)
            if not is_feasible(max(f, numbers["mean"])):
                return f <= numbers["mean"]
            total, calls = total + f, calls + 1
            if numbers["calls"] <= calls:
                self.call(evaluator)
            gain, noise = calls * numbers["mean"] - total, math.sqrt(numbers["variance"])
            if not -SLACK * noise <= gain < threshold * noise:
                return gain >= 0
        return False


@phase
def _test_moves(
    evaluator: Evaluator, incumbent: Incumbent, threshold: float, tests: int, until: int, rng: Rng
) -> None:
    encoding = evaluator.encoding
    for _ in range(tests):
        if evaluator.tally["evaluations"] >= until or not evaluator.is_open():
            return
        move = encoding.draw_move(pick(encoding.move_kinds(), rng), incumbent.x, 1.0, rng)
        if incumbent.numbers["calls"] == 0 or rng.random() < RECALL:
            incumbent.call(evaluator)
        if move.exists():
            copy(incumbent.x, incumbent.trial)
            encoding.apply_move(incumbent.trial, move)
            if incumbent.is_beaten(evaluator, threshold):
                copy(incumbent.trial, incumbent.x)
                incumbent.numbers["calls"] = 0


@dataclass
class SequentialSearch:
    """It is to moves what `Refinement` is to a box."""

    start: Array
    incumbent: Incumbent
    length: float = 0.0  # The calls that it had at first.

    @staticmethod
    def at(x: Array) -> "SequentialSearch":
        return SequentialSearch(x, Incumbent(x.copy(), x.copy(), new_record(_NUMBERS)))

    def generation(self, run: Run, search: object, evaluations_left: float) -> None:
        self.length = max(self.length, evaluations_left, 1)
        last = max(FIRST_THRESHOLD, LAST_THRESHOLD * math.sqrt(self.length / self.start.size))
        threshold = last * (FIRST_THRESHOLD / last) ** (evaluations_left / self.length)
        until = run.evaluations + 1 + int(self.length / STAGES)
        for tests in run.slices(LARGEST_WHOLE, _test_moves):
            _test_moves(run.evaluator, self.incumbent, threshold, tests, until, run.rng)
            if run.evaluations >= until:
                break

    def candidates(self, run: Run) -> list[Array]:
        return [self.incumbent.x, self.start]
