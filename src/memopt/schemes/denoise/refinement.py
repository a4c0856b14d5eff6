"""A local search under noise: CMA-ES, whose population doubles when the noise hides its gains."""

from dataclasses import dataclass, field

import numpy as np

from memopt.core.arrays import Array
from memopt.core.climb import BEST, Climb
from memopt.core.run import Run
from memopt.core.values import INFEASIBLE, is_feasible
from memopt.local_search.cmaes import Cmaes, Strategy, take_over
from memopt.schemes.common.climbing import begin_at, new_climb, stretch
from memopt.schemes.common.seeding import sample_at
from memopt.schemes.denoise.boundary import minimum_on_boundary
from memopt.schemes.denoise.estimates import fitted_model

WINDOW = 5  # Generations, whose values are compared with those of as many before.
FEWEST_GENERATIONS = 10  # The population grows only if so many still fit.
SIGNAL, WIDEN = 1.4, 1.25  # While values spread by less than so many times the noise, steps grow.
SHORTEST = 1e-40
NOISE_MEMORY = 10  # Generations.
MOST_NUMBERS = 2**21  # In the points that are kept for the model.
PROBES, VISIBLE = 8, 3  # The first steps are the shortest whose values are so many times the noise.


@dataclass
class Refinement:
    climb: Climb
    multiple: int = 1
    variance: float = 0.0  # Of the noise, near the distribution's mean.
    medians: list[float] = field(default_factory=list)  # Of the generations at this size.
    xs: list[Array] = field(default_factory=list)
    fs: list[Array] = field(default_factory=list)

    @staticmethod
    def at(run: Run, search: Cmaes, x: Array, longest: float) -> "Refinement":
        climb = new_climb(run.encoding, search)
        scale = run.encoding.start_upper - run.encoding.start_lower
        _, repeats = sample_at(run, np.tile(x, (PROBES, 1)))
        begin_at(
            run, search, climb, x, repeats.min(), _visible_reach(run, x, repeats, scale, longest)
        )
        sound = repeats[is_feasible(repeats)]
        return Refinement(climb, variance=float(sound.var()) if sound.size else 0.0)

    def generation(self, run: Run, search: Cmaes, evaluations_left: float) -> None:
        es = self.climb.memory
        stretch(run, search, self.climb, es.fs.size)
        if es.numbers["evaluated"] or run.finished:
            return
        self.xs.append(es.xs.copy())
        self.fs.append(es.fs.copy())
        if len(self.xs) * es.xs.size > MOST_NUMBERS:
            del self.xs[0], self.fs[0]
        self._keep_visible(run, es)
        self.medians.append(min(float(np.median(es.fs)), INFEASIBLE))
        may_grow = (
            2 * es.fs.size * FEWEST_GENERATIONS < evaluations_left
            and es.xs.size < MOST_NUMBERS / 50
        )
        if may_grow and self._has_stalled():
            self._grow(run, search)

    def candidates(self, run: Run) -> list[Array]:
        """Where the minimum may be, the likeliest first."""
        luckiest = self.climb.pair.xs[BEST].copy()
        if not self.xs:
            return [luckiest]
        xs, fs = np.vstack(self.xs), np.concatenate(self.fs)
        late = slice(fs.size // 3, None)
        centres: list[Array | None] = [xs[late].mean(axis=0), self.xs[-1].mean(axis=0)]
        if model := fitted_model(xs[late], fs[late]):
            centres[:0] = minimum_on_boundary(run, model), model.minimum()
        box = run.encoding
        return [*(x.clip(box.lower, box.upper) for x in centres if x is not None), luckiest]

    def _keep_visible(self, run: Run, es: Strategy) -> None:
        """Steps would shrink until the values are all noise, from which nothing can be learnt."""
        _, pair = sample_at(run, np.tile(es.xs.mean(axis=0), (2, 1)))
        if is_feasible(pair.max()):
            self.variance += ((pair[0] - pair[1]) ** 2 / 2 - self.variance) / NOISE_MEMORY
        sound = es.fs[is_feasible(es.fs)]
        if 2 * sound.size > es.fs.size and sound.var() < SIGNAL**2 * self.variance:
            es.numbers["sigma"] *= WIDEN

    def _has_stalled(self) -> bool:
        if len(self.medians) < 2 * WINDOW + self.climb.reach.size:
            return False
        count = max(WINDOW, len(self.medians) // 4)
        earlier, later = np.reshape(self.medians[-2 * count :], (2, count))
        return bool(np.median(later) >= np.median(earlier) - np.median(abs(np.diff(later))) / 2)

    def _grow(self, run: Run, search: Cmaes) -> None:
        old, self.multiple, self.medians = self.climb, 2 * self.multiple, []
        self.climb = new_climb(run.encoding, search, self.multiple)
        begin_at(run, search, self.climb, old.pair.xs[BEST], old.value(), old.reach)
        take_over(old.memory, self.climb.memory)


def _visible_reach(run: Run, x: Array, repeats: Array, scale: Array, longest: float) -> Array:
    sound = repeats[is_feasible(repeats)]
    level, noise = (np.median(sound), sound.std()) if sound.size else (0.0, 0.0)
    # In a box far wider than the point, the shortest steps follow the point.
    usual = longest / 4**6
    share = min(usual, max(usual * abs(x).max(), SHORTEST))
    while share < longest:
        _, fs = sample_at(run, x + share * scale * run.rng.standard_normal((PROBES, x.size)))
        if not np.median(abs(fs - level)) <= VISIBLE * noise:
            break
        share *= 4 if share >= usual**2 else 100
    return share * scale
