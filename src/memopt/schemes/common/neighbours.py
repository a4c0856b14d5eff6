"""The solutions that an encoding's moves lead to."""

from collections.abc import Iterator

import numpy as np

from memopt.core.arrays import Array, Rng, copy, pick
from memopt.core.jit.decorators import phase
from memopt.encodings.moves import Neighbourhood

BATCH = 256
CELLS_SAMPLED = 2000


def count_neighbours(encoding: Neighbourhood, x: Array, rng: Rng) -> int:
    """An estimate of the moves that can be listed, from some cells of each table."""
    total = 0.0
    for kind in range(encoding.move_kinds()):
        rows, columns = encoding.move_table(kind)
        cells = rng.choice(rows * columns, min(rows * columns, CELLS_SAMPLED), replace=False)
        found = sum(encoding.move_at(kind, x, *divmod(c, columns)).exists() for c in cells.tolist())
        total += rows * columns * found / max(1, cells.size)
    return round(total)


def neighbours(encoding: Neighbourhood, x: Array) -> Iterator[Array]:
    """Batches of those that the moves which can be listed lead to. Each overwrites the last."""
    batch = encoding.blank(BATCH)
    for kind in range(encoding.move_kinds()):
        cell, cells = 0, np.prod(encoding.move_table(kind))
        while cell < cells:
            cell, count = _list(encoding, x, kind, cell, batch)
            if count:
                yield batch[:count]


@phase
def _list(encoding: Neighbourhood, x: Array, kind: int, cell: int, batch: Array) -> tuple[int, int]:
    (rows, columns), count = encoding.move_table(kind), 0
    while cell < rows * columns and count < len(batch):
        move = encoding.move_at(kind, x, cell // columns, cell % columns)
        cell += 1
        if move.exists():
            copy(x, batch[count])
            encoding.apply_move(batch[count], move)
            count += 1
    return cell, count


@phase
def move_each(encoding: Neighbourhood, xs: Array, kinds: Array, rng: Rng) -> None:
    """Make one random move in each row, of any of these kinds."""
    for k in range(len(xs)):
        move = encoding.draw_move(kinds[pick(kinds.size, rng)], xs[k], 1.0, rng)
        if move.exists():
            encoding.apply_move(xs[k], move)
