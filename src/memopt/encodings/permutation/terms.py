"""What a move changes in a permutation, in each of the views that a linear model may take."""

from memopt.core.arrays import Array, signed
from memopt.core.jit.decorators import jit
from memopt.encodings.moves import Terms

PLACES = 0  # Which item is at which place.
STRETCHES = 1  # About how far along each item is.
RANKS = 2  # About how large each place's item is.
EDGES = 3  # Which items are neighbours,
ARCS = 4  # and which follows which.
_KEYS = 64  # Enough for one item's stretches.


@jit
def describe_swap(terms: Terms, view: int, x: Array, cyclic: bool, i: int, j: int) -> None:
    if view <= RANKS:
        _add_shift(terms, view, x, i, j)
        _add_shift(terms, view, x, j, i)
    elif j == i + 1:
        describe_rotation(terms, view, x, cyclic, i, i, j)
    else:
        _relink(terms, view, x, cyclic, (i - 1, i), (i - 1, j))
        _relink(terms, view, x, cyclic, (i, i + 1), (j, i + 1))
        _relink(terms, view, x, cyclic, (j - 1, j), (j - 1, i))
        _relink(terms, view, x, cyclic, (j, j + 1), (i, j + 1))


@jit
def describe_reversal(terms: Terms, view: int, x: Array, cyclic: bool, i: int, j: int) -> None:
    """In any other view, it changes too much to learn from."""
    if view == EDGES:
        _relink(terms, view, x, cyclic, (i - 1, i), (i - 1, j))
        _relink(terms, view, x, cyclic, (j, j + 1), (i, j + 1))


@jit
def describe_rotation(
    terms: Terms, view: int, x: Array, cyclic: bool, i: int, cut: int, j: int
) -> None:
    """The items from i to `cut` go behind those up to j. Only the fewer are taken to shift."""
    if view >= EDGES:
        _relink(terms, view, x, cyclic, (i - 1, i), (i - 1, cut + 1))
        _relink(terms, view, x, cyclic, (cut, cut + 1), (j, i))
        _relink(terms, view, x, cyclic, (j, j + 1), (cut, j + 1))
    elif view != RANKS:
        first, last, by = (i, cut, j - cut) if cut - i < j - cut else (cut + 1, j, i - cut - 1)
        for k in range(first, last + 1):
            _add_shift(terms, view, x, k, k + by)


@jit
def _add_shift(terms: Terms, view: int, x: Array, source: int, target: int) -> None:
    """The item at `source` goes to `target`."""
    owner, n = signed(x[source]), x.size
    if view == RANKS:
        owner, source, target = target, signed(x[target]), owner
    base = owner * (n + _KEYS)
    if view == PLACES:
        terms.add(base + source, -1.0)
        terms.add(base + target, 1.0)
        return
    terms.add(base, 6 * (target - source) / n)  # A slope, and then ever finer steps.
    for parts, weight in ((4, 1.0), (12, 0.7), (36, 0.5)):
        old, new = int(source * (parts / n)), int(target * (parts / n))
        if old != new:
            terms.add(base + parts // 2 + old, -weight)
            terms.add(base + parts // 2 + new, weight)


@jit
def _relink(
    terms: Terms, view: int, x: Array, cyclic: bool, old: tuple[int, int], new: tuple[int, int]
) -> None:
    """A link between the items at two places gives way to another. A line ends in item n."""
    n = x.size
    for (i, j), amount in ((old, -1.0), (new, 1.0)):
        a = signed(x[i]) if i >= 0 or cyclic else n
        b = signed(x[j]) if j < n else signed(x[0]) if cyclic else n
        terms.add(a * (n + 1) + b if view == ARCS or a < b else b * (n + 1) + a, amount)
