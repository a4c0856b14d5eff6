"""Migrations of the records that checkpoints of 0.1.0 hold."""

import numpy as np

from memopt.core.arrays import Array, Record
from memopt.core.climb import Climb
from memopt.core.persistence.names import migration
from memopt.core.population import Population, Solution
from memopt.core.protocols import Niches
from memopt.schemes.archive import ArchiveState
from memopt.schemes.common.control import ControlState
from memopt.schemes.common.optima import FIRST_ROOM, Optima
from memopt.schemes.common.refiner import Refiner
from memopt.schemes.peaks import PeaksState
from memopt.schemes.peaks.archive import MinimaArchive
from memopt.schemes.peaks.survey import Survey
from memopt.schemes.restarts import RestartsState
from memopt.schemes.spacing import SpacingState


def _optima(population: Population, solutions: list[Solution]) -> Optima:
    optima = Optima(np.zeros((FIRST_ROOM, population.xs.shape[1]), population.xs.dtype))
    for solution in solutions:
        optima.add(solution)
    return optima


@migration("ArchiveState")
def _archive(
    population: Population,
    nd: int,
    niches: Niches,
    climb: Climb,
    visited: list[Array],
    optima: list[Solution],
) -> ArchiveState:
    return ArchiveState(
        population, climb, _optima(population, optima), visited, nd=nd, niches=niches
    )


@migration("RestartsState")
def _restarts(
    population: Population, climb: Climb, multiple: int, optima: list[Solution]
) -> RestartsState:
    kept = _optima(population, optima)
    return RestartsState(population, climb, kept, restarts=kept.count, multiple=multiple)


@migration("Colony")
def _colony(
    population: Population, distances: Array, gaps: Array, control: Record, counts: Record
) -> ControlState:
    return ControlState(memory=control, distance=np.full(1, control["radius"]), counts=counts)


@migration("Atlas")
def _atlas(rows: dict[str, Array], count: int, typical: float) -> MinimaArchive:
    unkept = {name: np.zeros(rows["fs"].size) for name in ("evaluations", "seconds", "arrivals")}
    return MinimaArchive(**rows, **unkept, count=count, typical=typical)


@migration("SpacingState")
def _spacing(population: Population, colony: ControlState, refiner: Refiner) -> SpacingState:
    return SpacingState(population, refiner, control=colony)


@migration("Ends")
def _ends(xs: Array, fs: Array, isolation: Array, failures: Array) -> dict[str, Array]:
    return {"xs": xs, "fs": fs, "isolation": isolation, "failures": failures}


@migration("PeaksState")
def _peaks(
    population: Population, atlas: MinimaArchive, survey: Survey, spent: list[float], fruitless: int
) -> PeaksState:
    return PeaksState(population, atlas, survey, [*spent, 0.0], fruitless)
