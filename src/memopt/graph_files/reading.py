"""What a reader makes of a file, and the choice between two such readings."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.graph_files.graph import Graph, check_size, distinct_edges, warn


class Reading(NamedTuple):
    title: str  # The format and the columns, in words.
    names: Sequence[Any]
    ends: Array  # Indices into `names`, a row for each edge as it is listed.
    warnings: tuple[str, ...] = ()

    def graph(self, source: str, origin: dict[str, Any]) -> Graph:
        for message in self.warnings:
            warn(message)
        return replace(Graph.of(self.names, self.ends, source, origin), read_as=self.title)

    def edges(self) -> Array:
        return distinct_edges(len(self.names), self.ends)

    def warned(self, message: str) -> "Reading":
        return self._replace(warnings=(*self.warnings, message))

    def in_order(self, key: Any = None) -> "Reading":
        """With sorted and distinct names, so that the order of the lines does not matter."""
        names = list(dict.fromkeys(self.names))
        with suppress(TypeError):  # Names of mixed types keep the order in which they came.
            names = sorted(names, key=key)
        place = dict(zip(names, count()))
        places = np.fromiter(map(place.__getitem__, self.names), np.int32, len(self.names))
        return self._replace(names=names, ends=places[self.ends])

    def numbered(self) -> "Reading":
        """In order, and with integers for names if all of them are written as Python would."""
        is_plain = (
            isinstance(name, str)
            and name.isdecimal()
            and len(name) < 100
            and str(int(name)) == name
            for name in self.names
        )
        return self._replace(
            names=[*map(int, self.names)] if all(is_plain) else self.names
        ).in_order()


class EdgeCollector:
    """Gathers edges in batches, and refuses them as soon as they pass a limit."""

    def __init__(self, path: str) -> None:
        self.path, self.size = path, 0
        self.indices: dict[Any, int] = defaultdict(count().__next__)
        self._batches = [np.zeros((0, 2), np.int32)]

    def index(self, names: Sequence[Hashable]) -> Array:
        """A new name gets the next index."""
        indices = np.fromiter(map(self.indices.__getitem__, names), np.int32, len(names))
        check_size(self.path, len(self.indices), 0)
        return indices

    def add(self, ends: Any) -> None:
        self._batches.append(np.asarray(ends, np.int32).reshape(-1, 2))
        self.size += len(self._batches[-1])
        check_size(self.path, 0, self.size)

    def ends(self) -> Array:
        self._batches = [np.concatenate(self._batches)]
        return self._batches[0]

    def reading(self, title: str) -> Reading:
        return Reading(title, list(self.indices), self.ends())


def either(path: str, readings: dict[str, Reading]) -> Reading:
    """The first reading, if the second is the same graph. Each key is the option that picks it."""
    first, second = readings.values()
    if _is_same(first, second):
        return first
    choices = "".join(
        f"\n- {reading.title}, with {len(reading.names)} vertices and {len(reading.edges())} "
        f"edges: give problem.{option}"
        for option, reading in readings.items()
    )
    raise InputError(
        f"{path} is ambiguous. It can be read as{choices}\n"
        "From Python, give the same value as format= or columns=."
    )


def _is_same(a: Reading, b: Reading) -> bool:
    if len(a.names) != len(b.names):
        return False
    if np.array_equal(a.edges(), b.edges()):
        return True
    # Row by row under other names, as a column of ids is to a column of labels.
    return a.ends.shape == b.ends.shape and len(a.names) == len(
        np.unique(a.ends.astype(np.int64) * len(a.names) + b.ends)
    )
