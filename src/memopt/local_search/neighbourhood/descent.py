"""First-improvement descent."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Record, Rng, new_record, pick
from memopt.core.climb import Climb
from memopt.core.encodings import Encoding
from memopt.core.evaluator import Evaluator
from memopt.core.jit.decorators import component
from memopt.encodings.moves import Move, Neighbourhood
from memopt.local_search.neighbourhood.walk import Kind, Walk, require_kind

DRAWS = 20  # For each gene, in place of a table, of a kind that cannot be listed.
_GOLDEN = (math.sqrt(5) - 1) / 2
_CURSOR = np.dtype([(name, np.int64) for name in ("cells", "stride", "cell", "left")])


@component
class Scan(NamedTuple):
    """A round of the cells of some kinds' tables, by a stride that scatters them evenly."""

    cursor: Record  # So many cells are `left` in the round.
    ends: Array  # Of each kind's cells.

    @staticmethod
    def of(encoding: Neighbourhood) -> "Scan":
        return Scan(new_record(_CURSOR), np.zeros(encoding.move_kinds(), np.int64))

    def has_begun(self) -> bool:
        return self.cursor["stride"] > 0

    def begin(self, encoding: Neighbourhood, walk: Walk, rng: Rng) -> None:
        cursor, cells = self.cursor, 0
        for k in range(walk.numbers["kinds"]):
            rows, columns = encoding.move_table(walk.kinds[k])
            cells += rows * columns if rows else DRAWS * walk.x.size
            self.ends[k] = cells
        cursor["cells"], cursor["cell"] = cells, pick(cells, rng)
        cursor["stride"] = int(_GOLDEN * cells) + 1
        while math.gcd(cursor["stride"], cells) > 1:
            cursor["stride"] += 1
        self.renew()

    def renew(self) -> None:
        self.cursor["left"] = self.cursor["cells"]

    def is_over(self) -> bool:
        return self.cursor["left"] == 0

    def next_move(self, encoding: Neighbourhood, walk: Walk, rng: Rng) -> Move:
        """That of the next cell, which may have none."""
        cursor, k = self.cursor, 0
        cursor["cell"] = (cursor["cell"] + cursor["stride"]) % cursor["cells"]
        cursor["left"] -= 1
        while cursor["cell"] >= self.ends[k]:
            k += 1
        rows, columns = encoding.move_table(walk.kinds[k])
        if not rows:
            return encoding.draw_move(walk.kinds[k], walk.x, 1.0, rng)
        row, column = divmod(self.ends[k] - 1 - cursor["cell"], columns)
        return encoding.move_at(walk.kinds[k], walk.x, row, column)


@component
class Descent(NamedTuple):
    """Makes each move that improves, until none does.

    Parameters
    ----------
    kind
        The number of the one kind of move to use. With -1, it uses those whose costs the
        objective knows, or else all.
    """

    kind: Kind

    def check(self, encoding: Encoding) -> None:
        require_kind(encoding, self.kind)

    def allocate(self, encoding: Neighbourhood) -> tuple[Walk, Scan]:
        return Walk.of(encoding), Scan.of(encoding)

    def begin(self, encoding: Neighbourhood, climb: Climb) -> None:
        walk, scan = climb.memory
        walk.begin(encoding, climb)
        scan.cursor["stride"] = 0

    def advance(self, evaluator: Evaluator, climb: Climb, evaluations: int, rng: Rng) -> None:
        walk, scan = climb.memory
        walk.resume(evaluator, self.kind)
        if not scan.has_begun():
            scan.begin(evaluator.encoding, walk, rng)
        while evaluations > 0 and not scan.is_over() and evaluator.is_open():
            move = scan.next_move(evaluator.encoding, walk, rng)
            if move.exists():
                evaluations -= 1
                f = walk.value_after(evaluator, move)
                if f < walk.value():
                    walk.make(evaluator, climb, move, f)
                    scan.renew()
