"""A population of trust regions, kept apart by a diversity controller."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from memopt.core.arrays import Array
from memopt.core.encodings import Real
from memopt.core.parameters import Count, NonNegative, Share
from memopt.core.protocols import ThresholdControl
from memopt.core.run import Run
from memopt.core.values import is_feasible
from memopt.schemes.surrogate.batch import LARGEST_CHOICE, ExpectedImprovement
from memopt.schemes.surrogate.coordinates import CoordinateSearch
from memopt.schemes.surrogate.model import GaussianProcess
from memopt.schemes.surrogate.regions import Frame, Neighbourhood, TrustRegion, settled, widths

MOST_KEPT = 2000  # Points, beyond which the older half is forgotten.
# Points so many times as far as the nearest few are left out, or rounding would hide those.
FARTHEST = 100
POINTS_PER_REGION = 8  # Of a batch, at the least.
ROUGH = 1e-3  # The radius at which a region that is not the best has converged.


@dataclass
class Samples:
    """What a `ModelSearch` has learnt."""

    xs: Array
    fs: Array
    design: Array  # Its points that are not yet handed out.
    pending: Array  # When it last proposed, less those that it has learnt since.
    long_steps: Array  # The coordinate search's points that are not yet learnt,
    log_factors: Array  # its model's factors on the axes,
    owed: float = 0.0  # and the fraction of a point that it is still due.
    regions: list[Neighbourhood] = field(default_factory=list)
    learnt: int = 0
    proposed: int = 0


@dataclass(frozen=True)
class ModelSearch:
    """A `Proposer`: first a Latin hypercube, and then steps in trust regions, and long ones.

    Parameters
    ----------
    model, trust_region, batch, coordinates
        See `GaussianProcess`, `TrustRegion`, `ExpectedImprovement` and `CoordinateSearch`.
    design_per_variable, design_width
        The hypercube has so many points for each variable, in this middle share of each side.
    most_regions
        So many share what the coordinate search leaves of a wide batch. The best has half.
    spacing
        A diversity controller. Of two regions within its threshold, the worse starts elsewhere.
    """

    model: GaussianProcess
    trust_region: TrustRegion
    batch: ExpectedImprovement
    coordinates: CoordinateSearch
    design_per_variable: NonNegative
    design_width: Share
    most_regions: Count
    spacing: ThresholdControl

    def start(self, run: Run) -> Samples:
        """The design fills whole rounds. It begins at the centre, and a guess replaces a point."""
        box, rng, dim = run.encoding, run.rng, run.encoding.lower.size
        rounds = math.ceil((self.design_per_variable * dim + 2) / run.batch_size)
        size = max(0, rounds * run.batch_size - len(run.guesses))
        cells = rng.permuted(np.tile(np.arange(size), (dim, 1)), axis=1).T
        shares = (cells + rng.random((size, dim))) / max(size, 1) - 0.5
        shares[:1] = 0
        # Every option of a category, and both values of a bit, must be within reach.
        shares *= np.where(run.grain > widths(run) / 4, 1, self.design_width)
        design = box.start_lower + (0.5 + shares) * (box.start_upper - box.start_lower)
        return Samples(box.blank(0), np.zeros(0), design, box.blank(0), box.blank(0), np.zeros(dim))

    def learn(self, run: Run, state: Samples, xs: Array, fs: Array) -> None:
        """Each point counts for the region with the nearest centre. A long step is no try of it."""
        is_long = cdist(state.long_steps, xs) == 0
        state.long_steps = state.long_steps[~is_long.any(axis=1)][-MOST_KEPT:]
        state.pending = state.pending[cdist(state.pending, xs).all(axis=1)]
        is_curved = run.region and run.region.has_curves
        xs, width = np.array([*map(run.settle, xs)] if is_curved else settled(run, xs)), widths(run)
        for x, f, is_try in zip(xs, fs.tolist(), (~is_long.any(axis=0)).tolist(), strict=True):
            if state.regions:
                gaps = [np.linalg.norm((x - region.centre) / width) for region in state.regions]
                nearest = state.regions[np.argmin(gaps)]
                nearest.learn(x.copy(), f, width)
                nearest.tries += is_try
        state.xs, state.fs = np.vstack([state.xs, xs]), np.append(state.fs, fs)
        state.learnt += len(fs)
        if len(state.fs) > MOST_KEPT:
            is_kept = np.isin(state.fs, [r.f for r in state.regions if r.f < math.inf])
            is_kept[np.argsort(~is_kept, kind="stable")[MOST_KEPT // 4 :]] = False
            is_kept[-MOST_KEPT // 2 :] = True
            state.xs, state.fs = state.xs[is_kept], state.fs[is_kept]

    def propose(self, run: Run, state: Samples, count: int, pending: Array) -> Array:
        xs, state.design = state.design[:count], state.design[count:]
        if len(xs) < count and np.isfinite(state.fs).sum() > 1:
            with _blas().limit(limits=1, user_api="blas"):
                for region, share in self._shares(run, state, count - len(xs), len(pending)):
                    others = np.vstack([pending, xs])
                    xs = np.vstack([xs, self._within(run, state, region, share, others)])
                for done in range(len(xs), count, LARGEST_CHOICE):
                    others, share = np.vstack([pending, xs]), min(count - done, LARGEST_CHOICE)
                    xs = np.vstack([xs, self._long_steps(run, state, share, others)])
        box = run.encoding  # Where no model has anything new, any point will do.
        anywhere = run.rng.uniform(box.start_lower, box.start_upper, (count - len(xs), xs.shape[1]))
        xs = np.vstack([xs, anywhere])
        state.pending = np.vstack([pending, xs])
        return xs

    def _shares(
        self, run: Run, state: Samples, count: int, pending: int
    ) -> list[tuple[Neighbourhood, int]]:
        """Less the coordinate search's, points go to the best region and to another in turn."""
        for region in state.regions:
            self.trust_region.resize(region)
        unexplained = min(state.regions, key=lambda r: r.f).unexplained if state.regions else 1
        far = self.coordinates.share(unexplained, run.steady_progress())
        width = round((1 - far) * max(count + pending, run.batch_size))
        taken, state.owed = divmod(state.owed + far * count, 1)
        count -= int(taken)
        active = self._arrange(run, state, min(self.most_regions, width // POINTS_PER_REGION) or 1)
        turns = state.proposed + np.arange(count)
        state.proposed += count
        owners = np.where(turns % 2, 1 + turns // 2 % max(1, len(active) - 1), 0) % len(active)
        return [
            (region, min(share - done, LARGEST_CHOICE))
            for region, share in zip(active, np.bincount(owners).tolist(), strict=False)
            for done in range(0, share, LARGEST_CHOICE)
        ]

    def _arrange(self, run: Run, state: Samples, wanted: int) -> list[Neighbourhood]:
        """So many regions, best first. A new one starts from the best point that lies apart."""
        width, kept = widths(run), list[Neighbourhood]()
        threshold = self.spacing.threshold(Real.box(0, 1, width.size), run.steady_progress())

        def gaps(xs: Array) -> Array:
            centres = np.reshape([region.centre for region in kept], (-1, width.size))
            return cdist(xs / width, centres / width).min(axis=1, initial=math.inf)

        for region in sorted(state.regions, key=lambda region: region.f):
            if gaps(region.centre[None])[0] > threshold:
                region.has_converged |= bool(kept) and region.radius < ROUGH
                kept.append(region)
        for _ in range(wanted - sum(not region.has_converged for region in kept)):
            apart = gaps(state.xs)
            fs = np.where(apart > threshold, state.fs, math.inf)
            row = fs.argmin() if fs.min() < math.inf else (apart * np.isfinite(state.fs)).argmax()
            kept.append(self.trust_region.begin(run, state.xs[row].copy(), float(state.fs[row])))
        state.regions = kept
        return [region for region in kept if not region.has_converged][:wanted]

    def _within(
        self, run: Run, state: Samples, region: Neighbourhood, count: int, pending: Array
    ) -> Array:
        """Until a region has a feasible point, its model is one of the constraints' violation."""
        frame = Frame(run, region.centre)
        steps, size = frame.steps(state.xs), self.model.size(region.centre.size, run.batch_size)
        lengths = region.kernel.lengths(steps)
        order = np.argsort(lengths, kind="stable")
        steps, fs, lengths = steps[order], state.fs[order], lengths[order]
        has_value = is_feasible(fs) if is_feasible(region.f) else np.isfinite(fs) & ~is_feasible(fs)
        if not (rows := np.flatnonzero(has_value)[:size]).size:
            region.has_converged = True
            return state.xs[:0]
        if len(rows) > (near := 2 * region.centre.size + 2) and lengths[rows[near]] > 0:
            rows = rows[lengths[rows] <= FARTHEST * lengths[rows[near]]]
        model, region.kernel = self.model.fit(region.kernel, steps[rows], fs[rows], count)
        region.unexplained = model.unexplained()
        reach = rows[-1] + 1 if len(rows) == size else len(steps)
        known = steps[:reach], ~has_value[:reach]
        waiting = frame.steps(pending)
        waiting = waiting[np.argsort(region.kernel.lengths(waiting))[:LARGEST_CHOICE]]
        chosen = self.batch.choose(model, region, frame, count, known, waiting)
        region.has_converged |= not len(chosen)
        return frame.points(chosen)

    def _long_steps(self, run: Run, state: Samples, count: int, pending: Array) -> Array:
        xs, state.log_factors = self.coordinates.choose(
            run, (state.xs, state.fs), state.log_factors, count, pending
        )
        state.long_steps = np.vstack([state.long_steps, xs])
        return xs


@cache
def _blas() -> Any:
    """On small matrices more threads are slower, and their number would change the rounding."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
