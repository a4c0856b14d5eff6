"""The kinds of variable that a user can declare. A call checks them, as it knows their names."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Float:
    """A real number from `low` to `high`, both included.

    Parameters
    ----------
    low, high
        None leaves a side open.
    log
        Whether every order of magnitude is searched alike. It needs finite bounds above 0.

    Examples
    --------
    >>> space = {"rate": memopt.Float(1e-6, 1, log=True)}
    >>> best = memopt.minimize(lambda p: (p["rate"] - 0.001) ** 2, space, max_evals=200)
    >>> round(best.x["rate"], 5)
    0.001
    """

    low: Any
    high: Any
    log: bool = False


@dataclass(frozen=True)
class Int:
    """A whole number from `low` to `high`, both included.

    Parameters
    ----------
    log
        Whether every order of magnitude is searched alike. It needs finite bounds above 0.

    Examples
    --------
    >>> memopt.minimize(lambda n: abs(n * n - 50), memopt.Int(1, 20)).x
    7
    """

    low: Any
    high: Any
    log: bool = False


@dataclass(frozen=True)
class Choice:
    """One of some options, which have no order.

    Parameters
    ----------
    options
        Any objects, each given once.

    Examples
    --------
    >>> memopt.minimize(len, memopt.Choice(["three", "two", "eleven"])).x
    'two'
    """

    options: Any

    def __post_init__(self) -> None:
        vars(self).update(options=_listed(self.options))


@dataclass(frozen=True)
class Permutation:
    """All the `items`, in some order.

    Parameters
    ----------
    items
        For a count n, the function gets an integer array of 0 to n − 1, and for a sequence a list.
    cyclic
        Whether orders that differ by a rotation are one, as in a round trip.

    Examples
    --------
    >>> def disorder(letters):
    ...     return sum(a > b for a, b in zip(letters, letters[1:]))
    >>> memopt.minimize(disorder, memopt.Permutation("dbca")).x
    ['a', 'b', 'c', 'd']
    """

    items: Any
    cyclic: bool = False

    def __post_init__(self) -> None:
        vars(self).update(items=_listed(self.items))


@dataclass(frozen=True)
class Subset:
    """Some of the `items`, in their given order.

    Parameters
    ----------
    items
        For a count n, the function gets an integer array of them, and for a sequence a list.
    size
        Their number, a (least, most) pair, or None for any.

    Examples
    --------
    >>> memopt.minimize(lambda s: abs(sum(s) - 21), memopt.Subset([1, 2, 4, 8, 16], size=3)).x
    [1, 4, 16]
    """

    items: Any
    size: Any = None

    def __post_init__(self) -> None:
        vars(self).update(items=_listed(self.items))


KINDS = Float, Int, Choice, Permutation, Subset


def _listed(items: Any) -> Any:
    """An iterator can be read only once, and a set has another order in each process."""
    if isinstance(items, set | frozenset):
        try:
            return tuple(sorted(items))
        except TypeError:
            return tuple(sorted(items, key=repr))
    if getattr(items, "ndim", None) == 1 and hasattr(items, "tolist"):
        return tuple(items.tolist())
    is_iterable = isinstance(items, Iterable) and getattr(items, "ndim", None) != 0
    return tuple(items) if is_iterable else items
