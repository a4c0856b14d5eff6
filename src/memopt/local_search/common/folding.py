"""A smooth map from the whole line onto an interval, which lets CMA-ES ignore the bounds.

It is the identity inside, and a parabola near each bound, beyond which it mirrors. An optimum on a
bound thus becomes an ordinary smooth minimum, where clipping would leave a plateau.
"""

import math

from memopt.core.encodings import Real
from memopt.core.jit.decorators import jit

MARGIN = 0.05


@jit
def fold(encoding: Real, i: int, value: float) -> float:
    lower, upper, margin = encoding.lower[i], encoding.upper[i], MARGIN * encoding.width(i)
    if not encoding.bounded or lower + margin <= value <= upper - margin:
        return value
    if margin == 0:
        return lower
    span = encoding.width(i) + 2 * margin
    offset = abs(value - (lower - margin))
    if offset > span:
        offset = abs((offset + span) % (2 * span) - span)
    if offset < 2 * margin:
        value = lower + offset * (offset / (4 * margin))
    elif offset > span - 2 * margin:
        value = upper - (span - offset) * ((span - offset) / (4 * margin))
    else:
        value = lower - margin + offset
    return encoding.clip(i, value)


@jit
def unfold(encoding: Real, i: int, value: float) -> float:
    lower, upper, margin = encoding.lower[i], encoding.upper[i], MARGIN * encoding.width(i)
    if encoding.bounded and value < lower + margin:
        return lower - margin + 2 * margin * math.sqrt((value - lower) / margin)
    if encoding.bounded and value > upper - margin:
        return upper + margin - 2 * margin * math.sqrt((upper - value) / margin)
    return value
