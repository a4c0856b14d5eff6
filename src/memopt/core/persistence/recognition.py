"""Whether an objective is still the one whose values a checkpoint holds.

Its code does not tell: it may have been mended, or may read a file that has changed.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from memopt.core.arrays import Array

ROUNDING = 1e-11  # Another machine may add in another order.
CALLS = 4  # At each point, under noise.
FAR = 5  # Student's t. One value of the same objective in 65 is as far, so one proves nothing.


def difference(
    call: Callable[[Array], float], samples: Sequence[tuple[Array, float]], is_noisy: bool
) -> str | None:
    """A clause on what has changed, if anything has. As a rule it takes one call."""
    if not samples:
        return None
    x, saved = samples[-1]
    if not is_noisy:
        if _agree(found := call(x), saved):
            return None
        if _agree(found, call(x)):  # Or it has noise that nobody has declared.
            return f"it has {saved} where this has {found}"
    far: list[str] = []
    for done, (x, saved) in enumerate(samples):
        if 2 * (done - len(far)) >= len(samples):
            break
        fresh = np.array([call(x) for _ in range(CALLS)])
        if (fresh := fresh[np.isfinite(fresh)]).size > 1:
            mean, spread = fresh.mean(), fresh.std(ddof=1)
            limit = FAR * spread * math.sqrt(1 + 1 / fresh.size)
            if abs(saved - mean) > limit and not _agree(saved, mean):
                far.append(f"it has {saved:.6g} where this has {mean:.6g} ± {spread:.2g}")
    return far[0] if len(far) > max(1, len(samples) // 2) else None


def _agree(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=ROUNDING) or (math.isnan(a) and math.isnan(b))
