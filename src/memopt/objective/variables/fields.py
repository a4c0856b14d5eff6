"""Each declared variable as columns of numbers, and the user's value of those columns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.objective.space import MOST_VARIABLES
from memopt.objective.variables.kinds import Choice, Float, Int, Permutation, Subset

LARGEST_INT = 2**53  # A column is a float.


class Field(ABC):
    """It has `size` columns, each from `lower` to `upper`."""

    size, is_whole, is_log = 1, True, False
    lower: float = 0
    upper: float = 1

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def value(self, columns: Array) -> Any: ...

    @abstractmethod
    def columns(self, value: Any) -> Sequence[float] | Array:
        """Raises `ValueError`, with a clause on what is wrong with the value."""

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self.name} {reason}.")

    def flag(self, word: str, value: Any) -> bool:
        if not (isinstance(value, Real | np.bool_) and value in (0, 1)):
            self.refuse(f"has {word}={value!r:.60}: give True or False")
        return bool(value)


class Number(Field):
    def __init__(self, name: str, given: Float | Int) -> None:
        super().__init__(name)
        self.is_whole, self.is_log = isinstance(given, Int), self.flag("log", given.log)
        low = -math.inf if given.low is None else given.low
        high = math.inf if given.high is None else given.high
        sides = f"is from {given.low!r:.30} to {given.high!r:.30}"
        if not (is_number(low) and is_number(high) and low < math.inf and high > -math.inf):
            self.refuse(f"{sides}: give two numbers")
        if self.is_whole and any(LARGEST_INT < abs(side) < math.inf for side in (low, high)):
            self.refuse(f"{sides}: whole numbers end at 2^53")
        self.lower, self.upper = float(low), float(high)
        if self.is_whole:
            self.lower, self.upper = float(np.ceil(self.lower)), float(np.floor(self.upper))
        if self.lower > self.upper:
            self.refuse(f"{sides}, where there is no value")
        if self.is_log and not 0 < self.lower <= self.upper < math.inf:
            self.refuse(f"{sides}, and a log scale needs finite bounds above 0")

    def value(self, columns: Array) -> float:
        return int(columns[0]) if self.is_whole else float(columns[0])

    def columns(self, value: Any) -> list[float]:
        if not (is_number(value) and math.isfinite(value) and self.lower <= value <= self.upper):
            raise ValueError(f"is no number from {self.lower:g} to {self.upper:g}")
        if self.is_whole and value % 1:
            raise ValueError("is no whole number")
        return [float(value)]


class Items(Field):
    """With a count in place of the items, they are 0 to n − 1."""

    def __init__(self, name: str, items: Any, word: str = "item") -> None:
        super().__init__(name)
        self.is_count = _is_count(items) and word == "item"
        if not (self.is_count or isinstance(items, tuple)):
            self.refuse(f"has the {word}s {items!r:.60}: give a sequence, or for items a count")
        self.items = range(int(items)) if self.is_count else items
        if not 0 < (count := int(items) if self.is_count else len(items)) <= MOST_VARIABLES:
            self.refuse(f"has {count:,} {word}s: give 1 to {MOST_VARIABLES:,}")
        self._places: dict[object, int] = {}
        for place, item in enumerate(self.items):
            if self._places.setdefault(_key(item), place) != place:
                self.refuse(f"has the {word} {item!r:.60} twice")

    def labels(self, places: Array) -> Any:
        items = self.items
        return places if self.is_count else [items[place] for place in places.tolist()]

    def place(self, item: Any) -> int:
        """Another process has the same objects at other addresses, so equal ones serve too."""
        if (place := self._places.get(_key(item))) is None:
            equal = (k for k, other in enumerate(self.items) if _are_equal(other, item))
            if (place := next(equal, None)) is None:
                raise ValueError(f"has {item!r:.60}, which is not among those given")
        return place

    def places(self, value: Any) -> list[int]:
        if not hasattr(value, "__len__") or getattr(value, "ndim", 1) == 0:
            raise ValueError("is no sequence")
        if self.is_count and any(isinstance(item, bool | np.bool_) for item in value):
            raise ValueError("is a mask: give the numbers of the items")
        places = list(map(self.place, value))
        if len(set(places)) < len(places):
            raise ValueError("has an item twice")
        return places

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_places": {}}


class Category(Items):
    def __init__(self, name: str, given: Choice) -> None:
        super().__init__(name, given.options, "option")
        self.upper = len(self.items) - 1

    def value(self, columns: Array) -> Any:
        return self.items[int(columns[0])]

    def columns(self, value: Any) -> list[float]:
        try:
            return [self.place(value)]
        except ValueError:
            raise ValueError("is none of its options") from None


class Order(Items):
    def __init__(self, name: str, given: Permutation) -> None:
        super().__init__(name, given.items)
        self.size, self.upper = len(self.items), len(self.items) - 1
        self.is_cyclic = self.flag("cyclic", given.cyclic)

    def value(self, columns: Array) -> Any:
        return self.labels(columns.astype(np.int64))

    def columns(self, value: Any) -> list[int]:
        if len(places := self.places(value)) != self.size:
            raise ValueError(f"is no permutation: it has {len(places)} of the {self.size} items")
        return places


class Selection(Items):
    def __init__(self, name: str, given: Subset) -> None:
        super().__init__(name, given.items)
        self.size, size = len(self.items), given.size
        pair = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
        least, most = 0 if pair[0] is None else pair[0], self.size if pair[1] is None else pair[1]
        if not (_is_count(least) and _is_count(most) and 0 <= least <= most <= self.size):
            wanted = f"a number from 0 to {self.size}, its number of items, or a (least, most) pair"
            self.refuse(f"has the size {size!r:.60}: give {wanted}")
        self.least, self.most = int(least), int(most)

    def value(self, columns: Array) -> Any:
        return self.labels(columns.nonzero()[0])

    def columns(self, value: Any) -> Array:
        if not self.least <= len(places := self.places(value)) <= self.most:
            raise ValueError(f"has {len(places)} items, and not {self.least} to {self.most}")
        return np.isin(np.arange(self.size), places)


FIELDS: dict[type, Any] = {
    Float: Number,
    Int: Number,
    Choice: Category,
    Permutation: Order,
    Subset: Selection,
}


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def _is_count(value: Any) -> bool:
    return is_number(value) and abs(value) < LARGEST_INT and value % 1 == 0


def _key(item: Any) -> object:
    """True and 1 are two options, and so are 1 and 1.0, as some functions tell them apart."""
    item = item.item() if isinstance(item, np.generic) else item
    if isinstance(item, list | np.ndarray):
        return list, *map(_key, item)
    try:
        return type(item), item, hash(item)
    except TypeError:
        return id(item)


def _are_equal(a: Any, b: Any) -> bool:
    try:
        return bool(np.array_equal(a, b) if hasattr(a, "shape") or hasattr(b, "shape") else a == b)
    except (TypeError, ValueError):
        return False
