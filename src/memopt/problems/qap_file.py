"""QAPLIB's files: n, and then two matrices of n × n whole numbers, with line breaks anywhere."""

import numpy as np

from memopt.core.arrays import Array
from memopt.core.errors import InputError
from memopt.core.text import lines

LARGEST_SIZE = 1000
MOST_NOTES = 2  # Beside n, some collections give a bound and the best known value.


def read_matrices(path: str) -> tuple[Array, Array]:
    rows = (line for line in lines(path) if not line.is_title())
    if (first := next(rows, None)) is None:
        raise InputError(f"{path} has no numbers: it should have n, and then two n × n matrices.")
    size, *numbers = first.whole_numbers()
    if not 1 <= size <= LARGEST_SIZE:
        raise first.error(f"the size {size} is not from 1 to {LARGEST_SIZE:,}.")
    needed, notes = 2 * size**2, len(numbers) if len(numbers) <= MOST_NOTES else 0
    lengths = set()
    for line in rows:
        numbers += (row := line.whole_numbers())
        lengths.add(len(row))
        if len(numbers) > needed + notes:
            raise line.error(f"two matrices of size {size} have only {needed:,} numbers.")
    # Notes must not make up for lost numbers, so they are taken for data only in ragged lines.
    if len(numbers) != needed or size in lengths:
        del numbers[:notes]
    if len(numbers) != needed:
        raise InputError(
            f"{path} has {len(numbers):,} numbers after its size, {size}, "
            f"and two matrices of that size have {needed:,}."
        )
    a, b = np.reshape(numbers, (2, size, size))
    return a, b
