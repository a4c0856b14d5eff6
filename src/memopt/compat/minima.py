"""The released archives of minima, which did not count how often each was found."""

from functools import partial

import numpy as np

from memopt.core.arrays import Array
from memopt.core.persistence.names import migration
from memopt.schemes.all_minima.basins import Basins
from memopt.schemes.peaks.archive import MinimaArchive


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
