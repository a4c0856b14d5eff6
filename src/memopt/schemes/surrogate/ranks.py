"""A coarse Gaussian process of the values' ranks, which cliffs and heavy tails do not upset."""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from memopt.core.arrays import Array

LENGTH, NOISE = 0.23, 0.02  # A share of the box's diagonal, and of the Matérn term's variance.
LENGTH_PRIOR, LENGTH_RATE = 2, 0.15
# The additive term is a Fourier series in each variable, with a Matérn 1/2 kernel's spectrum.
FREQUENCIES = np.pi * np.arange(1, 9)
POWERS = 1 / (1 + (0.15 * FREQUENCIES) ** 2)


class RankModel:
    """Its kernel is Matérn 3/2 with a length for each axis, plus one term for each variable alone.

    By those terms, gains that were made in different variables add up. `logs` are the logarithms
    of the factors on the axes.
    """

    def __init__(self, logs: Array, steps: Array, fs: Array) -> None:
        self.logs, self.scaling = logs, np.exp(logs) / (LENGTH * math.sqrt(logs.size))
        self.zs, self.waves = steps * self.scaling, _waves(steps)
        matrix = _between(self.zs, self.waves, self.zs, self.waves) + NOISE * np.eye(len(fs))
        self.whitener = lapack.dtrtri(lapack.dpotrf(matrix, lower=True)[0], lower=True)[0]
        ordered = np.sort(fs)
        ranks = np.searchsorted(ordered, fs) + np.searchsorted(ordered, fs, "right")
        whitened = self.whitener @ ndtri(ranks / (2 * len(fs)))
        self.variance, self.alpha = np.mean(whitened**2) or 1.0, self.whitener.T @ whitened
        self.noise = NOISE * self.variance

    def joint(self, steps: Array) -> tuple[Array, Array]:
        """The mean and the covariance."""
        points = steps * self.scaling, _waves(steps)
        cross = _between(*points, self.zs, self.waves)
        explained = cross @ self.whitener.T
        covariance = _between(*points, *points) - explained @ explained.T
        return cross @ self.alpha, self.variance * covariance

    def improved_logs(self) -> Array:
        """One step up the marginal likelihood."""
        excess = np.outer(self.alpha, self.alpha) / self.variance - self.whitener.T @ self.whitener
        zs = self.zs
        pulls = excess * np.exp(-cdist(zs, zs))
        gradient = np.sum(zs * (pulls @ zs), axis=0) - pulls.sum(axis=1) @ zs**2
        return self.logs + LENGTH_RATE * np.tanh((gradient - LENGTH_PRIOR * self.logs) / 2)


def _waves(steps: Array) -> Array:
    phases = steps[:, :, None] * FREQUENCIES
    amplitudes = np.sqrt(POWERS / POWERS.sum() / steps.shape[1])
    return (np.hstack([np.cos(phases), np.sin(phases)]) * amplitudes).reshape(len(steps), -1)


def _between(zs: Array, waves: Array, other_zs: Array, other_waves: Array) -> Array:
    distances = cdist(zs, other_zs)
    return (1 + distances) * np.exp(-distances) + waves @ other_waves.T + 1
