"""Offspring that keep all the positions, precedences or edges that their parents share."""

from memopt.core.arrays import Array, Rng, copy, fill, pick, signed
from memopt.core.jit.decorators import jit

NONE = -1
_PLACES, _IS_TAKEN = 0, 2  # Rows of the scratch space. Each parent has its places.


@jit
def locate(x: Array, places: Array) -> None:
    """Write the place of each item."""
    for i in range(x.size):
        places[signed(x[i])] = i


@jit
def keep_positions(a: Array, b: Array, child: Array, is_taken: Array, rng: Rng) -> None:
    """Each place gets a random parent's item, or else the other's, or else one that is left."""
    fill(is_taken, 0)
    offset = pick(a.size, rng)
    for k in range(a.size):
        i = (k + offset) % a.size
        first, second = (a[i], b[i]) if rng.random() < 0.5 else (b[i], a[i])
        item = signed(second if is_taken[signed(first)] else first)
        child[i] = NONE if is_taken[item] else item
        is_taken[item] = 1
    left, count = is_taken, 0  # The list never overtakes the flags that it overwrites.
    for item in range(a.size):
        if not is_taken[item]:
            left[count], count = item, count + 1
    for i in range(a.size):
        if child[i] == NONE:
            k, count = pick(count, rng), count - 1
            child[i], left[k] = left[k], left[count]


@jit
def keep_precedence(a: Array, b: Array, child: Array, is_taken: Array, rng: Rng) -> None:
    """Bierwirth's PPX: the next item is the first that a random parent has left."""
    fill(is_taken, 0)
    i = j = 0
    for k in range(a.size):
        while is_taken[signed(a[i])]:
            i += 1
        while is_taken[signed(b[j])]:
            j += 1
        child[k] = a[i] if rng.random() < 0.5 else b[j]
        is_taken[signed(child[k])] = 1


@jit
def keep_edges(a: Array, b: Array, child: Array, cyclic: bool, scratch: Array, rng: Rng) -> None:
    """Edge recombination (Whitley): go on by a shared edge, or else to the neighbour in either
    parent that has the fewest edges left, or else anywhere.

    A shared path is entered only at one of its ends, so none is broken.
    """
    locate(a, scratch[_PLACES])
    locate(b, scratch[_PLACES + 1])
    fill(scratch[_IS_TAKEN], 0)
    item = NONE
    for k in range(a.size):
        if k:
            item = _successor(a, b, item, cyclic, scratch, rng)
        if item == NONE:
            item = _any_end(a, b, cyclic, scratch, rng)
        if item == NONE:  # The parents are one cycle.
            copy(a, child)
            return
        child[k], scratch[_IS_TAKEN, item] = item, 1


@jit
def _beside(x: Array, place: int, cyclic: bool, is_taken: Array) -> int:
    if not (cyclic or 0 <= place < x.size):
        return NONE
    item = signed(x[place % x.size])
    return NONE if is_taken[item] else item


@jit
def _neighbours(
    a: Array, b: Array, item: int, cyclic: bool, scratch: Array
) -> tuple[int, int, int, int]:
    """Those that are not taken: two in `a`, and two in `b`."""
    i, j, is_taken = scratch[_PLACES, item], scratch[_PLACES + 1, item], scratch[_IS_TAKEN]
    return (
        _beside(a, i - 1, cyclic, is_taken),
        _beside(a, i + 1, cyclic, is_taken),
        _beside(b, j - 1, cyclic, is_taken),
        _beside(b, j + 1, cyclic, is_taken),
    )


@jit
def _is_shared(item: int, neighbours: tuple[int, int, int, int]) -> bool:
    p, q, r, s = neighbours
    return item != NONE and item in (p, q) and item in (r, s)


@jit
def _is_end(neighbours: tuple[int, int, int, int]) -> bool:
    return not (_is_shared(neighbours[0], neighbours) and _is_shared(neighbours[1], neighbours))


@jit
def _successor(a: Array, b: Array, item: int, cyclic: bool, scratch: Array, rng: Rng) -> int:
    neighbours, chosen, fewest = _neighbours(a, b, item, cyclic, scratch), NONE, 5.0
    for other in neighbours:
        if _is_shared(other, neighbours):
            return other
        if other != NONE:
            onward, edges = _neighbours(a, b, other, cyclic, scratch), rng.random()
            for third in onward:
                edges += third != NONE
            if edges < fewest and _is_end(onward):
                chosen, fewest = other, edges
    return chosen


@jit
def _any_end(a: Array, b: Array, cyclic: bool, scratch: Array, rng: Rng) -> int:
    offset = pick(a.size, rng)
    for k in range(a.size):
        item = (k + offset) % a.size
        if not scratch[_IS_TAKEN, item] and _is_end(_neighbours(a, b, item, cyclic, scratch)):
            return item
    return NONE
