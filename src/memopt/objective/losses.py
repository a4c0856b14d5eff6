"""SciPy's robust losses. Each gives ρ(z), ρ′(z) and ρ″(z), where z is a scaled squared residual."""

from collections.abc import Callable
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError, suggest
from memopt.core.parameters import Positive, coerce


def _huber(z: Array) -> tuple[Array, ...]:
    root, is_near = np.sqrt(z.clip(1)), z <= 1
    return np.where(is_near, z, 2 * root - 1), 1 / root, np.where(is_near, 0, -0.5 / root**3)


def _soft_l1(z: Array) -> tuple[Array, ...]:
    root = np.sqrt(1 + z)
    return 2 * z / (root + 1), 1 / root, -0.5 / root**3


_LOSSES: dict[str, Callable[[Array], Any] | None] = {
    "linear": None,
    "huber": _huber,
    "soft_l1": _soft_l1,
    "cauchy": lambda z: (np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2),
    "arctan": lambda z: (np.arctan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) ** 2),
}


class Loss:
    def __init__(self, loss: Any = "linear", f_scale: object = 1.0) -> None:
        if not (callable(loss) or (isinstance(loss, str) and loss in _LOSSES)):
            raise InputError(f"loss={loss!r:.60} is not allowed. {suggest(str(loss), _LOSSES)}")
        self.given, self.scale = loss, coerce(f_scale, Positive, "f_scale")

    @property
    def is_linear(self) -> bool:
        return isinstance(self.given, str) and self.given == "linear"

    def weighed(self, residuals: Array) -> Array:
        """Residuals whose plain cost is the robust one, so that any descent can take them."""
        if self.is_linear:
            return residuals
        return np.sign(residuals) * self.scale * np.sqrt(self._rho(residuals)[0])

    def slopes(self, residuals: Array) -> Array:
        """Of each weighed residual, against the plain one."""
        if self.is_linear:
            return np.ones(residuals.size)
        rho, slope, _ = self._rho(residuals)
        squares = (residuals / self.scale) ** 2
        return np.sqrt(slope * np.divide(slope * squares, rho, np.ones(rho.size), where=rho > 0))

    def variance(self, residuals: Array, freedom: int) -> float:
        """The factor of (JᵀJ)⁻¹ in the covariance: s², or Huber's Σψ² / freedom / mean(ψ′)²."""
        if self.is_linear:
            return float(residuals @ residuals) / freedom
        _, slope, bend = self._rho(residuals)
        psi, steepness = (
            slope * residuals,
            np.mean(slope + 2 * (residuals / self.scale) ** 2 * bend),
        )
        return float(psi @ psi) / freedom / steepness**2 if steepness > 0 else np.nan

    def _rho(self, residuals: Array) -> Array:
        function: Any = self.given if callable(self.given) else _LOSSES[self.given]
        with np.errstate(all="ignore"):
            rho = np.array(function((residuals / self.scale) ** 2), float)
        if rho.shape != (3, residuals.size):
            raise InputError(f"loss returned the shape {rho.shape}, and must return (3, m).")
        return rho
