"""The values of keys that a released program or config does not give, as it had them in code."""

from memopt.local_search import Cmaes, LevenbergMarquardt
from memopt.mutation import Perturb
from memopt.selection import Random, RandomPairs

DENOISE_REFINER = Cmaes(
    step=1.0, size_factor=3.0, parent_divisor=2.0, active=True, stops=False, hope=1.0, retreats=True
)
CHC_SELECTION, FAMILY_SELECTION = RandomPairs(), Random()
SHADE_LAST_RESORT = Perturb(probability=1.0, strength=0.1)
STRATEGY_STARTS = "zoomed", "member", "restart", "member"
EXPLORER_STARTS = "best", "zoomed"


def descent_starts(descent: object) -> list[str]:
    """0.2.0 asked the objective whether it was a fit. In its configs, the descent tells."""
    usual = ["sample", "sample", "member", "log_sample", "hop"]
    usual += ["sample", "sample", "member", "sample", "hop"]
    if isinstance(descent, LevenbergMarquardt):
        return [start for first in usual for start in (first, "small_sample", "redrawn")]
    return usual
