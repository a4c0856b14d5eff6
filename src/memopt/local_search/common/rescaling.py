"""Steps that follow the size of the point, once those that follow the box have failed."""

from memopt.core.arrays import Array
from memopt.core.jit.decorators import jit

MOST_RESCALINGS = 8  # For a search that cannot tell when its steps no longer change the value.
SMALL = 0.01  # A coordinate below this share of its scale has a scale of its own.
LEAST_SHARE = 1e-6  # One rescaling leaves at least this share, so that no scale is skipped.


@jit
def rescale(x: Array, scale: Array, lower: Array, upper: Array) -> bool:
    """Shrink the scale of each small coordinate towards its size, and say whether there was one."""
    has_shrunk = False
    for i in range(x.size):
        is_on_bound = x[i] == lower[i] or x[i] == upper[i]
        if abs(x[i]) < SMALL * scale[i] and not (is_on_bound and x[i] == 0):
            scale[i], has_shrunk = max(abs(x[i]), LEAST_SHARE * scale[i]), True
    return has_shrunk
