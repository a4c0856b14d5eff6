"""Growing samples, with a descent from each point that seems to have a basin of its own."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding
from memopt.core.jit.decorators import phase
from memopt.core.population import NOBODY
from memopt.core.protocols import Crossover
from memopt.core.run import Run
from memopt.schemes.common.optima import neighbour_tree
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.peaks.archive import SAME_POINT, SOLVED, MinimaArchive
from memopt.schemes.peaks.climber import Climber

FIRST_SIZE, LARGEST_SIZE, LARGEST_CELLS = 16, 2**14, 2**20
POLISH = 1e-6  # The first step of a search that confirms a descent's end, as a share of the box.
WORTH_POLISHING = 1e-4  # A height, as a share of the values' scale.


class End(NamedTuple):
    x: Array
    f: float
    is_minimum: bool  # For sure.


@dataclass
class Survey:
    descender: Climber
    polisher: Climber
    starts: list[tuple[Array, float]] = field(default_factory=list)  # The best is last.
    size: int = FIRST_SIZE

    def sample(self, run: Run, minima: MinimaArchive, selected: float, offspring: Array) -> None:
        """The starts are those of the best points that have no better neighbour."""
        box, dim = run.encoding, offspring.shape[1]
        self.size = max(FIRST_SIZE, min(2 * self.size, LARGEST_SIZE, LARGEST_CELLS // dim))
        random = run.rng.uniform(box.start_lower, box.start_upper, (self.size, dim))
        xs, fs = sample_at(run, np.vstack([offspring, random]))
        minima.note_sample(fs[len(offspring) :])
        order = np.argsort(fs, kind="stable")[: max(2, int(selected * fs.size))]
        # In many dimensions, finding neighbours takes the square of their number.
        order = order[np.isfinite(fs[order])][: LARGEST_CELLS // dim // 64 if dim > 6 else None]
        xs, fs = xs[order], fs[order]
        if fs.size > 1:
            neighbours = neighbour_tree(xs).query(xs, min(fs.size, dim + 2))[1]
            leaders = np.flatnonzero(neighbours.min(axis=1) == np.arange(fs.size))
            xs, fs = xs[leaders], fs[leaders]
        self.starts = list(zip(xs[::-1].copy(), fs[::-1].tolist(), strict=True))

    def descend(self, run: Run, minima: MinimaArchive, wanted: float) -> End | None:
        """From the next start, unless its basin is known. Only a `wanted` end is polished."""
        (x, f), box = self.starts.pop(), run.encoding
        width, dim = box.upper - box.lower, x.size
        better, distance = minima.nearest(x, f)
        spacing = self.size ** (-1 / dim)
        probes = 4 if distance > spacing * run.diameter else 2
        if better != NOBODY and distance and minima.share_basin(run, x, f, better, probes):
            return None
        value_scale, infeasible = minima.value_scale(run), run.evaluator.tally["infeasible"]
        # A start that is almost as good as the best needs only short steps.
        reach = width * spacing * min(0.25, max((f - run.best) / value_scale, 1e-4) ** 0.5)
        x, f = self.descender.climb(run, (x, f), reach, minima.poles(run, x, 0), wanted)
        # Against a constraint a descent stalls early, and short steps would creep along it.
        reach = reach if run.evaluator.tally["infeasible"] > infeasible else width * POLISH
        return self.polish(run, minima, (x, f), reach, (wanted, value_scale))

    def polish(
        self,
        run: Run,
        minima: MinimaArchive,
        end: tuple[Array, float],
        reach: Array,
        aim: tuple[float, float],
    ) -> End:
        """Of a descent's end that is new, and about as low as the aim: a value, and its scale."""
        (x, f), (wanted, value_scale) = end, aim
        is_known = minima.nearest(x)[1] <= SAME_POINT * run.diameter
        if is_known or f > wanted + WORTH_POLISHING * value_scale:
            return End(x, f, is_known)
        is_lesser = f > minima.level(run, WORTH_POLISHING)  # Then no tie hangs on its last digits.
        goal = min(f, wanted) - (1 if is_lesser else 1e-3) * SOLVED * value_scale
        x, f = self.polisher.climb(run, (x, f), reach, minima.poles(run, x, 0), goal)
        return End(x, f, not run.finished)


def offspring_of_optima(run: Run, minima: MinimaArchive, crossover: Crossover, count: int) -> Array:
    """Where optima are alike, as on a grid or a lattice, a child of some is often another."""
    box, known, fs = run.encoding, minima.xs[: minima.count], minima.values
    if minima.count < 3:
        return box.blank(0)
    best = max(8, np.count_nonzero(fs <= minima.level(run, SOLVED)))
    xs, radius = box.blank(count), SAME_POINT * run.diameter or 1
    _breed(box, crossover, known[np.argsort(fs, kind="stable")[:best]], xs, run.rng)
    xs = xs[((box.lower <= xs) & (xs <= box.upper)).all(axis=1)]
    xs = xs[np.unique(np.rint(xs / radius), axis=0, return_index=True)[1]]
    return xs[np.isinf(neighbour_tree(known).query(xs, distance_upper_bound=radius)[0])]


@phase
def _breed(encoding: Encoding, crossover: Crossover, parents: Array, xs: Array, rng: Rng) -> None:
    for k in range(len(xs)):
        a, b = parents[pick(len(parents), rng)], parents[pick(len(parents), rng)]
        if k % 3:
            crossover.cross(encoding, a, b, xs[k], rng)
        else:
            c = parents[pick(len(parents), rng)]
            for i in range(a.size):
                xs[k, i] = a[i] + b[i] - c[i]
