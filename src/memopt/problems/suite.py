"""What the suites share."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Annotated, TypeVar

import numpy as np

from memopt.core.arrays import Array
from memopt.core.parameters import Range

Key = TypeVar("Key")
Dimension = Annotated[int, Range(1, 100_000)]


def chosen(function: Key | list[Key] | None, suite: Iterable[Key]) -> list[Key]:
    """One function, a list of them without repeats, or by default the whole suite."""
    if function is None:
        return list(suite)
    return list(dict.fromkeys(function)) if isinstance(function, list) else [function]


@cache
def constants(suite: str, name: str) -> Array:
    with (files(__package__) / "data" / f"{suite}.npz").open("rb") as file, np.load(file) as data:
        return data[name]
