"""The number of divisions, ND, which sets the size of a niche and grows during a run."""

import math
from dataclasses import dataclass
from typing import Annotated

from memopt.core.encodings import Encoding, Real
from memopt.core.parameters import Range

MOST_DIVISIONS = 10**9


@dataclass(frozen=True)
class Schedule:
    """Lacroix, section II.3.4: ND starts at `nd` and grows at evenly spaced moments."""

    nd: Annotated[int, Range(1, MOST_DIVISIONS)]  # ND_0
    updates: Annotated[int, Range(0, 100)]  # u
    growth: Annotated[float, Range(1, 1000)]  # m_u

    def divisions(self, progress: float) -> int:
        nd = self.nd
        for _ in range(min(self.updates, int(progress * (self.updates + 1)))):
            nd = self._grown(nd)
        return nd

    def next_divisions(self, nd: int) -> int:
        return min(MOST_DIVISIONS, max(self._grown(nd), nd + 1))

    def _grown(self, nd: int) -> int:
        # Rounding first keeps 10 × 1.1 from reaching 12.
        return min(MOST_DIVISIONS, math.ceil(round(nd * self.growth, 6)))


def niche_radius(encoding: Encoding, nd: int) -> float:
    """Half the side of a region (section III.4.1). Without axes, the diameter stands for one."""
    axes = encoding.lower.size if isinstance(encoding, Real) else 1
    return encoding.diameter() / math.sqrt(axes) / (2 * nd)
