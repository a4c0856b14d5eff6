"""A Gaussian process around one point, whose metric is learnt as the search goes.

Equations are numbered as in Rasmussen and Williams, Gaussian Processes for Machine Learning.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.linalg import lapack

from memopt.core.arrays import Array
from memopt.core.parameters import Count, Fraction, NonNegative, Range

# The kernel is a weighted sum of these terms. The bowl is a quadratic that is round in the metric.
MATERN, LINEAR, QUADRATIC, BOWL, NOISE = range(5)
FIRST_WEIGHTS = 1, 0.3, 0.1, 0.3, 1e-4
LEAST_WEIGHTS = 1e-10, 0.1, 0.1, 1e-3, 1e-14  # Or a few points would make it sure of a bowl.
WEIGHT_PRIOR, WEIGHT_RATE = 0.2, 0.7
USUAL_LENGTH, LENGTH_PRIOR, LENGTH_RATE = 1.5, 2, 0.2  # The Matérn term's, over the spread.
AXIS_PRIOR, TURN_PRIOR = 1.0, 2.0  # The pull of the metric towards the box's own.
LONGEST_AXIS = 7  # The logarithm of the metric's largest factor.
KNEES = 10, 1, 0.1  # Above so many times the median, a warp's values grow as a logarithm.
JITTER = 1e-13  # A share of the diagonal, which keeps the matrix positive definite.
FIRST_STEPS = 8  # Up the likelihood, for a new kernel.
ROUNDS = 3  # It has the points of so many batches at least.


@dataclass
class Kernel:
    """The hyperparameters."""

    axes: Array  # The metric's, in columns,
    logs: Array  # and the logarithms of its factors along them, whose mean is 0.
    weights: Array
    log_length: float = 0.0  # Over the usual one.

    @staticmethod
    def first(dim: int) -> "Kernel":
        return Kernel(np.eye(dim), np.zeros(dim), np.array(FIRST_WEIGHTS))

    def metric(self, power: float = 1) -> Array:
        """The length of a step is that of its product with this."""
        return (self.axes * np.exp(power * self.logs)) @ self.axes.T

    def lengths(self, steps: Array) -> Array:
        return np.sqrt((steps @ self.axes) ** 2 @ np.exp(2 * self.logs))


class Posterior:
    """Given the values at some steps from a centre. Its own are warped, which keeps their order."""

    def __init__(self, kernel: Kernel, steps: Array, fs: Array) -> None:
        self.kernel, self.rate = kernel, 5 / (USUAL_LENGTH * math.exp(kernel.log_length)) ** 2
        self.scaling = kernel.metric() / (math.sqrt(np.mean(kernel.lengths(steps) ** 2)) or 1)
        self.zs = zs = steps @ self.scaling
        self.norms, self.products = np.sum(zs**2, axis=1), zs @ zs.T
        self.distances = self._distances(self.products, self.norms, self.norms)
        self.matern = _matern(self.distances)
        matrix = self._sum(self.matern, self.products, self.norms, self.norms)
        diagonal, jitter, has_failed = matrix.diagonal().copy(), JITTER, True
        while has_failed:
            np.fill_diagonal(matrix, diagonal * (1 + jitter) + kernel.weights[NOISE])
            factor, has_failed = lapack.dpotrf(matrix, lower=True)
            jitter *= 100
        self.whitener = lapack.dtrtri(factor, lower=True)[0]

        ys, log_jacobians = _warps(fs)
        whitened = self.whitener @ ys
        variances = np.mean(whitened**2, axis=0) if ys.any() else np.ones(ys.shape[1])
        likeliest = np.argmax(log_jacobians - len(fs) / 2 * np.log(variances))
        self.variance, self.alpha = variances[likeliest], self.whitener.T @ whitened[:, likeliest]
        self.ys = ys[:, likeliest]
        self.noise = self.variance * (kernel.weights[NOISE] + jitter)

    def unexplained(self) -> float:
        """The share of the values' variance that predictions from the other points miss (5.12)."""
        errors = self.alpha / np.sum(self.whitener**2, axis=0)
        return float(np.mean(errors**2) / self.ys.var()) if self.ys.any() else 1.0

    def mean(self, steps: Array) -> Array:
        return self._between(steps @ self.scaling, self.zs) @ self.alpha

    def joint(self, steps: Array) -> tuple[Array, Array]:
        """The mean and the covariance (2.23 and 2.24)."""
        zs = steps @ self.scaling
        cross = self._between(zs, self.zs)
        explained = cross @ self.whitener.T
        return cross @ self.alpha, self.variance * (self._between(zs, zs) - explained @ explained.T)

    def derivatives(self, step: Array) -> tuple[Array, Array]:
        """The mean's gradient and Hessian."""
        w, zs, alpha, z = self.kernel.weights, self.zs, self.alpha, step @ self.scaling
        gaps, identity = z - zs, np.eye(z.size)
        distances = np.sqrt(self.rate * np.sum(gaps**2, axis=1))
        slopes = w[MATERN] * alpha * self.rate * _matern_slope(distances)
        bends = w[MATERN] * alpha * self.rate**2 / 12 * np.exp(-distances)
        hessian = (
            2 * w[QUADRATIC] * (zs.T * alpha) @ zs + 2 * w[BOWL] * alpha @ self.norms * identity
        )
        gradient = hessian @ z + w[LINEAR] * alpha @ zs + 2 * slopes @ gaps
        hessian += 4 * (gaps.T * bends) @ gaps + 2 * slopes.sum() * identity
        return self.scaling @ gradient, self.scaling @ hessian @ self.scaling

    def _between(self, a: Array, b: Array) -> Array:
        left, right, products = np.sum(a**2, axis=1), np.sum(b**2, axis=1), a @ b.T
        return self._sum(_matern(self._distances(products, left, right)), products, left, right)

    def _distances(self, products: Array, left: Array, right: Array) -> Array:
        squares = products * (-2 * self.rate)
        squares += self.rate * left[:, None]
        squares += self.rate * right
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    def _sum(self, matern: Array, products: Array, left: Array, right: Array) -> Array:
        w = self.kernel.weights
        total = w[QUADRATIC] * products
        total += w[LINEAR]
        total *= products
        total += w[MATERN] * matern
        total += w[BOWL] * left[:, None] * right
        total += w[:NOISE].sum()
        return total


@dataclass(frozen=True)
class GaussianProcess:
    """A Matérn kernel with a quadratic trend and noise, in a metric that may turn and stretch.

    Parameters
    ----------
    spare_points, points_per_term, most_points
        It is fitted to the points nearest the centre: so many, and so many more for each term of a
        quadratic, up to the limit.
    learning_rate
        The most by which one step up the likelihood changes a logarithm of the metric.
    most_steps
        A fit takes one such step for each point that it is to choose, up to so many.
    """

    spare_points: Count
    points_per_term: NonNegative
    most_points: Annotated[int, Range(2, 2000)]
    learning_rate: Fraction
    most_steps: Count

    def size(self, dim: int, batch_size: int) -> int:
        wanted = self.spare_points + self.points_per_term * (dim + 1) * (dim + 2) / 2
        return int(min(max(wanted, ROUNDS * batch_size), self.most_points))

    def fit(self, kernel: Kernel, steps: Array, fs: Array, count: int) -> tuple[Posterior, Kernel]:
        """For the choice of so many points. Also returns the kernel for the next fit."""
        posterior = Posterior(kernel, steps, fs)
        for _ in range((min(count, self.most_steps) if kernel.logs.any() else FIRST_STEPS) - 1):
            posterior = Posterior(self._improved(posterior), steps, fs)
        return posterior, self._improved(posterior)

    def _improved(self, fit: Posterior) -> Kernel:
        """One step up the marginal likelihood, whose derivative is ½ tr(excess · dK) (5.9)."""
        kernel, w, zs, norms = fit.kernel, fit.kernel.weights, fit.zs, fit.norms
        inverse, alpha = fit.whitener.T @ fit.whitener, fit.alpha / math.sqrt(fit.variance)
        excess = np.outer(alpha, alpha) - inverse

        # Each weight moves by the ratio of its derivative's two parts, which are equal at the top.
        terms = fit.matern, fit.products, fit.products**2
        parts = [(alpha @ term @ alpha, np.vdot(inverse, term)) for term in terms]
        parts += [((alpha @ norms) ** 2, norms @ inverse @ norms), (alpha @ alpha, inverse.trace())]
        used, expected = (w * np.transpose(parts)).clip(0) + WEIGHT_PRIOR
        weights = w * (used / expected).clip(0.1, 10) ** WEIGHT_RATE
        weights = (weights / weights[:NOISE].max()).clip(LEAST_WEIGHTS, 1)

        pulls = w[MATERN] * fit.rate * excess * _matern_slope(fit.distances)
        by_length = -np.vdot(pulls, fit.distances**2) / fit.rate - LENGTH_PRIOR * kernel.log_length
        log_length = np.clip(kernel.log_length + LENGTH_RATE * math.tanh(by_length / 4), -3, 3)

        by_products = excess * (w[LINEAR] + 2 * w[QUADRATIC] * fit.products) - 2 * pulls
        by_norms = 2 * pulls.sum(axis=1) + 2 * w[BOWL] * (excess @ norms)
        by_metric = zs.T @ (by_products @ zs + by_norms[:, None] * zs)
        return Kernel(*self._stretched(kernel, by_metric), weights, float(log_length))

    def _stretched(self, kernel: Kernel, gradient: Array) -> tuple[Array, Array]:
        """The metric times the exponential of a short step, as axes and logarithms again."""
        is_axis = np.eye(len(gradient), dtype=bool)
        prior = np.tanh((kernel.axes * kernel.logs) @ kernel.axes.T)
        gradient = gradient - np.diag(np.full(len(gradient), gradient.diagonal().mean()))
        values, vectors = np.linalg.eigh(
            gradient - np.where(is_axis, AXIS_PRIOR, TURN_PRIOR) * prior
        )
        stretch = np.exp(self.learning_rate * np.tanh(values / 2))
        axes, factors, _ = np.linalg.svd(kernel.metric() @ vectors * stretch)
        logs = np.log(factors).clip(-LONGEST_AXIS, LONGEST_AXIS)
        return axes, logs - logs.mean()


def _matern(distances: Array) -> Array:
    """Matérn 5/2 (4.17). Of distances in lengths over √5. Its slope is by their square."""
    values = distances / 3  # Large temporary arrays would take longer than the sums.
    values += 1
    values *= distances
    values += 1
    values *= np.exp(-distances)
    return values


def _matern_slope(distances: Array) -> Array:
    return (1 + distances) * np.exp(-distances) / -6


def _warps(fs: Array) -> tuple[Array, Array]:
    """The values in columns, as they are and under each knee, and each warp's log Jacobian."""
    ys = fs / 2 - fs.min() / 2  # Halves cannot overflow.
    with np.errstate(over="ignore"):
        ys = np.minimum(ys / (np.median(ys[ys > 0]) if ys.any() else 1), 1e100)
    logs = np.log1p(ys[:, None] / KNEES)
    return np.column_stack([ys, logs * KNEES]), np.append(0, -logs.sum(axis=0))
