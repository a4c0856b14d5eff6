"""Plain bounds: a row of numbers, searched in a scaled box."""

from typing import Any

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.objective import space as spaces
from memopt.objective.space import Space
from memopt.objective.variables.form import Form


class Vector:
    """How the points of a search stand for the rows of a `space`. Other ways extend it."""

    form: Form | None = None
    has_axes = True  # Whether any row within the bounds is valid, so that points may be projected.

    def __init__(self, space: Space) -> None:
        self.space, self.is_plain = space, spaces.is_plain(space)
        self.encoding: Any = spaces.box_of(space)
        self.grain: Any = space.is_whole[space.free] / space.scales
        self.is_discrete = self.may_repeat = spaces.is_discrete(space)

    def count(self) -> float:
        return spaces.count_points(self.space)

    def decode(self, us: Array) -> Array:
        return us * self.space.scales if self.is_plain else spaces.decoded(self.space, us)

    def encode(self, xs: Array) -> Array:
        return spaces.encoded(self.space, xs)

    def keys(self, us: Array) -> Array:
        """Rows that are equal just if the solutions are."""
        return self.decode(us)

    def sample(self, count: int, rng: Rng) -> Array:
        box = self.encoding
        return self.decode(rng.uniform(box.start_lower, box.start_upper, (count, box.lower.size)))

    def scale(self, x: Array, reach: Array | float) -> Array:
        """How far each column changes over a reach of the search. 0 if it cannot glide."""
        space, scale = self.space, np.zeros(x.size)
        sizes = np.maximum(space.scales, abs(x[space.free]) * spaces.is_open(space))
        scale[space.free] = reach * sizes
        return scale * (~space.is_whole & (space.lower < space.upper))

    def names(self, columns: Any) -> str:
        columns = np.asarray(columns).tolist()
        return ", ".join(map(self.form.name_of, columns)) if self.form else f"x{columns}"

    def guesses(self, x0: Any) -> Array | None:
        """As points of the search: one, or one in each row."""
        return None if x0 is None else self.encode(spaces.checked_guesses(self.space, x0))
