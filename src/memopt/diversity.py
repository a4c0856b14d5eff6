"""Diversity controllers. They need only distances, so they work on every encoding."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, new_record
from memopt.core.budget import Budget
from memopt.core.encodings import Encoding
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component
from memopt.core.parameters import Fraction, Natural, NonNegative, Range
from memopt.core.protocols import (
    COMPETE,
    MUTATE,
    REJECT,
    AnyController,
    Controller,
    SpacingControl,
    ThresholdControl,
    offers,
)

_CONTROL = np.dtype(
    [(name, float) for name in ("radius", "calm_radius", "diameter")]
    + [(name, np.int64) for name in ("max_rejects", "accepted", "rejected")]
    + [("dispersing", bool)]
)


@component
class NoControl(NamedTuple):
    """Members may be as close as they like."""

    def threshold(self, encoding: Encoding, progress: float) -> float:
        return 0.0


@component
class Spacing(NamedTuple):
    """SMA's control: an offspring within R of a member is rejected, and at last mutated.

    Parameters
    ----------
    radius
        R, as a share of the diameter.
    max_rejects
        After so many rejections in a row, the next offspring that is too close is mutated.
    dynamic_step
        How far R moves after each offspring (section 2.4.1). With 0, R is fixed.
    reactive
        Whether a population that seems trapped is dispersed (section 2.4.2).
    normal_rejects
        A higher mean of rejections for each offspring counts as trapped.
    dispersion_factor, dispersion_rejects
        While it is dispersed, R is multiplied by the first, and `max_rejects` falls to the second.
    """

    radius: Fraction
    max_rejects: Natural
    dynamic_step: Fraction
    reactive: bool
    normal_rejects: NonNegative
    dispersion_factor: Annotated[float, Range(1, 100)]
    dispersion_rejects: Natural

    def idle_keys(self) -> dict[str, str]:
        keys = ["normal_rejects", "dispersion_factor", "dispersion_rejects"]
        if not self.radius and not self.dynamic_step:
            keys += ["max_rejects", "reactive"]
            return dict.fromkeys(keys, "with a radius of 0, no offspring is ever too close")
        if self.reactive:
            return {}
        return dict.fromkeys(keys, "it acts with diversity.reactive=true only")

    def start(self, encoding: Encoding) -> Record:
        control = new_record(_CONTROL)
        control["diameter"], control["max_rejects"] = encoding.diameter(), self.max_rejects
        control["radius"] = control["calm_radius"] = self.radius * encoding.diameter()
        return control

    def distance(self, encoding: Encoding, control: Record, progress: float) -> float:
        return control["radius"]

    def fate(self, control: Record, rejects: int) -> int:
        return MUTATE if rejects >= control["max_rejects"] else REJECT

    def review(
        self, control: Record, least: float, mean: float, rejects: int, mutated: bool
    ) -> None:
        control["accepted"] += 1
        control["rejected"] += rejects
        radius, step = control["calm_radius"], self.dynamic_step * control["diameter"]
        if not control["dispersing"] and (mutated or rejects == 0):
            radius = max(0.0, radius - step) if mutated else min(control["diameter"], radius + step)

        is_trapped = (least >= radius and mean < 2 * radius) or (
            control["rejected"] > self.normal_rejects * control["accepted"]
        )
        dispersing = self.reactive and (
            is_trapped or (control["dispersing"] and least < 2 * radius)
        )
        control["calm_radius"], control["dispersing"] = radius, dispersing
        control["radius"] = radius * self.dispersion_factor if dispersing else radius
        control["max_rejects"] = self.max_rejects
        if dispersing:
            control["max_rejects"] = min(self.max_rejects, self.dispersion_rejects)


@component
class FallingThreshold(NamedTuple):
    """MULTI_DYNAMIC's control: solutions within D compete, and D falls to 0 with the budget.

    Parameters
    ----------
    ri
        RI: the first D, as a share of the diameter.
    """

    ri: Fraction

    def check_budget(self, budget: Budget) -> None:
        _check_is_finite(budget, self.ri)

    def threshold(self, encoding: Encoding, progress: float) -> float:
        return self.ri * encoding.diameter() * (1 - progress)

    def start(self, encoding: Encoding) -> int:
        return 0

    def distance(self, encoding: Encoding, memory: int, progress: float) -> float:
        return self.threshold(encoding, progress)

    def fate(self, memory: int, rejects: int) -> int:
        return COMPETE

    def review(self, memory: int, least: float, mean: float, rejects: int, mutated: bool) -> None:
        pass


@component
class FallingFromMean(NamedTuple):
    """BNP's control: as `FallingThreshold`, but D starts from the first population's spacing.

    Parameters
    ----------
    ri
        The first D, as a share of the mean distance between members at the first offspring.
    """

    ri: Fraction

    def check_budget(self, budget: Budget) -> None:
        _check_is_finite(budget, self.ri)

    def start(self, encoding: Encoding) -> Array:
        return np.zeros(1)  # That mean, once it is known.

    def distance(self, encoding: Encoding, memory: Array, progress: float) -> float:
        return self.ri * memory[0] * (1 - progress)

    def fate(self, memory: Array, rejects: int) -> int:
        return COMPETE

    def review(self, memory: Array, least: float, mean: float, rejects: int, mutated: bool) -> None:
        if memory[0] == 0:
            memory[0] = mean


def _check_is_finite(budget: Budget, ri: float) -> None:
    if ri and budget.target is not None and not budget.limits():
        raise InputError(
            f"diversity.ri={ri} falls as the budget is spent, and budget.target alone is "
            "no finite budget. Add budget.generations, budget.evaluations or budget.seconds."
        )


@component
class _OfThreshold(NamedTuple):
    short: ThresholdControl

    def start(self, encoding: Encoding) -> int:
        return 0

    def distance(self, encoding: Encoding, memory: int, progress: float) -> float:
        return self.short.threshold(encoding, progress)

    def fate(self, memory: int, rejects: int) -> int:
        return COMPETE

    def review(self, memory: int, least: float, mean: float, rejects: int, mutated: bool) -> None:
        pass


@component
class _OfRecord(NamedTuple):
    short: SpacingControl

    def start(self, encoding: Encoding) -> Record:
        return self.short.start(encoding)

    def distance(self, encoding: Encoding, memory: Record, progress: float) -> float:
        return memory["radius"]

    def fate(self, memory: Record, rejects: int) -> int:
        return MUTATE if rejects >= memory["max_rejects"] else REJECT

    def review(
        self, memory: Record, least: float, mean: float, rejects: int, mutated: bool
    ) -> None:
        self.short.review(memory, least, mean, rejects, mutated)


def is_controller(part: object) -> bool:
    return offers(part, SpacingControl) or offers(part, ThresholdControl)


def as_controller(part: Any) -> Any:
    """A `Controller`, from one or from either of its short forms."""
    if offers(part, Controller):
        return part
    return _OfRecord(part) if offers(part, SpacingControl) else _OfThreshold(part)


def may_mutate(part: AnyController) -> bool:
    """False if the controller is known never to call for a mutation."""
    if isinstance(part, Spacing):
        return bool(part.radius or part.dynamic_step)
    return not (offers(part, ThresholdControl) or isinstance(part, FallingFromMean))
