"""Linear models of the change that a move makes, learnt from the moves that were evaluated.

There is one for each of the encoding's views, and each is a Kalman filter with a diagonal
covariance. Variances are shares of the prior's, so the scale of the values plays no part.
"""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.jit.decorators import component, jit
from memopt.encodings.moves import Move, Neighbourhood, Terms, describe_move, views

MOST_WEIGHTS, MOST_TERMS, LENGTHS = 2**17, 32, 12
DRIFTING_NOISE, LASTING_NOISE = 0.7, 0.1  # The variance that a view cannot explain.
DRIFT = 2.0  # A drifting weight is halved once so many moves for each gene have been made.
OUTLIER = 4  # An error counts as at most so many usual ones.
FEWEST, MEMORY, VIEW_MEMORY = 3, 30, 100  # In moves.
_WEIGHT = np.dtype([(name, float) for name in ("mean", "certainty", "time")])
_GROUP = np.dtype([(name, float) for name in ("count", "bias", "spread")])


@component
class Model(NamedTuple):
    weights: Array  # By view and feature.
    groups: Array  # By view, kind and length: what the weights leave unexplained.
    errors: Array  # By kind and view.
    drifting: int  # The first so many views.
    terms: Terms
    time: Array  # One number: the moves made, for each gene.

    @staticmethod
    def of(encoding: Neighbourhood) -> "Model":
        n, kinds, count = encoding.blank(1).size, encoding.move_kinds(), sum(views(encoding))
        size = min(MOST_WEIGHTS, 1 << (n * (n + 64)).bit_length())
        return Model(
            weights=np.zeros((count, size), _WEIGHT),
            groups=np.zeros((count, kinds, LENGTHS), _GROUP),
            errors=np.zeros((kinds, count)),
            drifting=views(encoding)[0],
            terms=Terms(
                np.zeros(MOST_TERMS, np.int64), np.zeros(MOST_TERMS), np.zeros(1, np.int64)
            ),
            time=np.zeros(1),
        )

    def best_view(self, kind: int) -> int:
        best = 0
        for view in range(len(self.weights)):
            if self.errors[kind, view] < self.errors[kind, best]:
                best = view
        return best

    def recall(self, view: int, k: int) -> tuple[int, float, float]:
        """The slot of a term's weight, and its present mean and variance."""
        slot = self.terms.keys[k] & (self.weights.shape[1] - 1)
        weight = self.weights[view, slot]
        kept = DRIFT / (DRIFT + self.time[0] - weight["time"]) if view < self.drifting else 1.0
        return slot, kept * weight["mean"], 1 - kept * weight["certainty"]

    def sum_up(
        self, encoding: Neighbourhood, view: int, x: Array, move: Move
    ) -> tuple[float, float]:
        self.terms.size[0] = 0
        describe_move(encoding, view, x, move, self.terms)
        total, variance = 0.0, DRIFTING_NOISE if view < self.drifting else LASTING_NOISE
        for k in range(self.terms.size[0]):
            _, mean, own = self.recall(view, k)
            total += self.terms.amounts[k] * mean
            variance += self.terms.amounts[k] ** 2 * own
        return total, variance

    def predict(
        self, encoding: Neighbourhood, view: int, x: Array, move: Move
    ) -> tuple[float, float]:
        """The change, and its usual error. A move of a sort that is little known comes first."""
        group = self.groups[view, move.kind, _length(move)]
        if group["count"] < FEWEST:
            return -math.inf, 0.0
        total, variance = self.sum_up(encoding, view, x, move)
        return total + group["bias"], group["spread"] * math.sqrt(variance)

    def learn(self, encoding: Neighbourhood, x: Array, move: Move, change: float) -> None:
        for view in range(len(self.weights)):
            total, variance = self.sum_up(encoding, view, x, move)
            group = self.groups[view, move.kind, _length(move)]
            error = change - total - group["bias"]
            most = OUTLIER * group["spread"] * math.sqrt(variance)
            if group["count"] >= FEWEST and most > 0:
                error = max(-most, min(error, most))
            self.errors[move.kind, view] += (
                abs(error) - self.errors[move.kind, view]
            ) / VIEW_MEMORY
            group["count"] += 1
            rate = 1 / min(group["count"], MEMORY)
            group["bias"] += rate * error
            group["spread"] += rate * (abs(error) / math.sqrt(variance) - group["spread"])
            for k in range(self.terms.size[0]):
                slot, mean, own = self.recall(view, k)
                weight, gain = self.weights[view, slot], own * self.terms.amounts[k] / variance
                weight["mean"], weight["time"] = mean + gain * error * (1 - rate), self.time[0]
                weight["certainty"] = 1 - own * (1 - gain * self.terms.amounts[k])


@jit
def _length(move: Move) -> int:
    """Its binary logarithm."""
    length, gap = 0, abs(move.i - move.j)
    while gap > 1 and length < LENGTHS - 1:
        length, gap = length + 1, gap >> 1
    return length
