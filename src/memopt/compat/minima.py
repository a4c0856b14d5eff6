"""The released archives of minima, from before descents started among them."""

from functools import partial

import numpy as np

from memopt.core.arrays import Array
from memopt.core.persistence.names import migration
from memopt.core.population import Population
from memopt.schemes.all_minima.basins import Basins
from memopt.schemes.peaks import PeaksState
from memopt.schemes.peaks.archive import MinimaArchive
from memopt.schemes.peaks.survey import Survey


def _counted(
    kind: type[MinimaArchive],
    xs: Array,
    fs: Array,
    evaluations: Array,
    seconds: Array,
    count: int,
    isolation: Array,
    failures: Array,
    typical: float,
) -> MinimaArchive:
    arrivals = np.zeros(fs.size)
    return kind(xs, fs, evaluations, seconds, count, isolation, failures, arrivals, typical)


migration("MinimaArchive")(partial(_counted, MinimaArchive))
migration("Basins")(partial(_counted, Basins))


@migration("PeaksState")
def _peaks(
    population: Population,
    minima: MinimaArchive,
    survey: Survey,
    spent: list[float],
    fruitless: int,
) -> PeaksState:
    return PeaksState(population, minima, survey, [*spent, 0.0], fruitless)
