"""A linear or quadratic model of the latest values, in the coordinates of a CMA-ES distribution."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, copy, dot, fill, rank
from memopt.core.jit.decorators import component, jit, vectorised
from memopt.local_search.cmaes import Strategy
from memopt.local_search.common.matrices import factorise, solve_factored

SPARE = 1.1  # A model needs so many points for each term.
KEPT = 0.75  # Of the points, the best share is fitted,
HEAVIEST = 20  # with weights that fall from this to 1.


@component
class Model(NamedTuple):
    counts: Array  # Of the points that have been added, and of the terms in use.
    points: Array  # A ring, before folding onto the bounds.
    values: Array
    order: Array
    coefficients: Array
    terms: Array  # The rest is scratch.
    z: Array
    gram: Array
    factor: Array

    @staticmethod
    def of(dim: int, offspring: int, most_terms: int) -> "Model":
        sizes = [dim + 1, 2 * dim + 1, (dim + 1) * (dim + 2) // 2]
        terms = max([sizes[0]] + [size for size in sizes if size <= most_terms])
        room = max(offspring, 2 * terms)
        return Model(
            counts=np.zeros(2, np.int64),
            points=np.zeros((room, dim)),
            values=np.zeros(room),
            order=np.zeros(room, np.int64),
            coefficients=np.zeros(terms),
            terms=np.zeros(terms),
            z=np.zeros(dim),
            gram=np.zeros((terms, terms)),
            factor=np.zeros((terms, terms)),
        )

    def size(self) -> int:
        return min(self.counts[0], self.values.size)

    def latest(self, age: int) -> int:
        return (self.counts[0] - 1 - age) % self.values.size

    def predict(self, z: Array) -> float:
        _expand(z, self.terms[: self.counts[1]])
        return dot(self.terms[: self.counts[1]], self.coefficients)

    def whiten(self, es: Strategy, row: int) -> None:
        """Write to `z` the standard normal vector that would give this point."""
        for i in range(self.z.size):
            y = (self.points[row, i] - es.mean[i]) / (es.numbers["sigma"] * es.scale[i] or 1.0)
            self.z[i] = (y - dot(es.factor[i, :i], self.z)) / es.factor[i, i]

    def fit(self, es: Strategy) -> None:
        """Weighted least squares, with as many terms as the points allow."""
        size, dim = self.size(), self.z.size
        terms = dim + 1
        for more in 2 * dim + 1, (dim + 1) * (dim + 2) // 2:
            terms = more if SPARE * more <= size and more <= self.terms.size else terms
        used = min(size, max(int(KEPT * size), math.ceil(SPARE * terms)))
        rank(self.values[:size], self.order[:used])
        self.counts[1] = terms
        fill(self.coefficients, 0.0)
        for i in range(terms):
            fill(self.gram[i, : i + 1], 0.0)
        for place in range(used):
            self.whiten(es, self.order[place])
            _expand(self.z, self.terms[:terms])
            # Far points count less, or their squares would round the near ones away.
            weight = (HEAVIEST - (HEAVIEST - 1) * place / used) / (dim + dot(self.z, self.z))
            _accumulate(
                self, weight**2, self.values[self.order[place]] - self.values[self.order[0]]
            )
        _solve(self, terms, self.coefficients[:terms])

    def minimum(self, z: Array) -> bool:
        """Write the model's lowest point, and say whether it has one."""
        dim, terms = z.size, self.counts[1]
        if terms <= dim + 1:
            return False
        place = 2 * dim + 1
        for i in range(dim):
            z[i], self.gram[i, i] = -self.coefficients[1 + i], 2 * self.coefficients[1 + dim + i]
            for j in range(i):
                self.gram[i, j] = self.coefficients[place] if place < terms else 0.0
                place += 1
        for i in range(dim):
            if not self.gram[i, i] > 0:
                return False
        _solve(self, dim, z)
        return dot(z, z) < math.inf


@jit
def _expand(z: Array, terms: Array) -> None:
    """1, then each variable, its square, and the products of two, as far as there is room."""
    terms[0] = 1.0
    copy(z, terms[1:])
    place = 2 * z.size + 1
    for i in range(z.size if terms.size >= place else 0):
        terms[1 + z.size + i] = z[i] * z[i]
        for j in range(i if place < terms.size else 0):
            terms[place] = z[i] * z[j]
            place += 1


@vectorised
def _accumulate(model: Model, weight: float, value: float) -> None:
    for i in range(model.counts[1]):
        row, share = model.gram[i], weight * model.terms[i]
        model.coefficients[i] += share * value
        for j in range(i + 1):
            row[j] += share * model.terms[j]


@jit
def _solve(model: Model, size: int, vector: Array) -> None:
    """The matrix is scaled to the order of 1, so that the units of the values change nothing."""
    largest = 0.0
    for i in range(size):
        largest = max(largest, model.gram[i, i])
    for i in range(size):
        vector[i] /= largest or 1.0
        for j in range(i + 1):
            model.gram[i, j] /= largest or 1.0
        model.gram[i, i] *= 1 + 1e-13  # A ridge, for when there are fewer points than terms.
    factorise(model.gram[:size], model.factor[:size])
    solve_factored(model.factor[:size], vector)
