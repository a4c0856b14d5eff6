"""Matrix Market. SciPy parses it, after the limits are checked and the usual slips are mended."""

import io
import re
from collections.abc import Iterator

import numpy as np

from memopt.core.errors import InputError
from memopt.core.text import Line, whole
from memopt.graph_files.graph import MOST_EDGES, check_size
from memopt.graph_files.reading import Reading
from memopt.graph_files.source import Block, Source

_VALUE = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf|infinity|nan)"
_FIELDS = ("pattern", "real", "complex")  # By the number of values in an entry.


def read_matrix_market(source: Source) -> Reading:
    from scipy.io import mmread

    path, banner = source.path, re.search(r"(?i)%\s?matrixmarket([^\r\n]*)", source.head)
    words = set(banner[1].lower().split()) if banner else set()
    symmetry = min(words & {"symmetric", "skew-symmetric", "hermitian"}, default="general")
    is_dense = "array" in words
    lines = source.lines()
    size_line = next(lines, None)
    if size_line is None:
        raise InputError(f"{path} is empty: this Matrix Market file has no size line.")
    n, promised = _read_size(size_line, is_dense, symmetry)

    # Public files often say `pattern` and have weights, or the reverse, so the entries decide.
    first = next(lines, None)
    indices, fewest_values = (0, 1) if is_dense else (2, 0)
    values = len(first.text.split()) - indices if first else fewest_values
    if first and not fewest_values <= values <= 2:
        raise first.error("this is no entry of a Matrix Market file.")
    body, listed = [], 0
    for entries in _entries(source, size_line, [r"\d{1,9}"] * indices + [_VALUE] * values):
        body.append(entries)
        listed += entries.count(b"\n")
        check_size(path, n, listed)
    doubt = f"{path} has {listed} entries, and its Matrix Market header promises {promised}."
    if listed < promised:
        raise InputError(f"{doubt} Is it cut off?")
    if is_dense and listed > promised:
        raise InputError(doubt)

    layout = f"array {_FIELDS[values]} {symmetry}\n{n} {n}"
    if not is_dense:  # An edge has no direction, so the mirror images are not needed.
        layout = f"coordinate {_FIELDS[values]} general\n{n} {n} {listed}"
    header = f"%%MatrixMarket matrix {layout}\n".encode()
    try:
        matrix = mmread(io.BytesIO(b"".join([header, *body])))
    except (ValueError, OverflowError) as error:
        cause = re.sub(r"Line (\d+)", lambda m: f"entry {int(m[1]) - 2}", str(error))
        raise InputError(f"{path} is not valid Matrix Market of size {n}: {cause}") from None
    if is_dense:
        matrix = matrix if symmetry == "general" else np.tril(matrix)
        matrix = np.isfinite(matrix) & (matrix != 0)
    reading = Reading("Matrix Market", range(1, n + 1), np.column_stack(matrix.nonzero()))
    if not is_dense and (zeros := listed - len(reading.ends)):
        reading = reading.warned(f"{path}: {zeros} entries are 0, and so are not edges.")
    return reading.warned(doubt) if listed > promised else reading


def _read_size(line: Line, is_dense: bool, symmetry: str) -> tuple[int, int]:
    """The vertices and the entries."""
    sizes = [whole(line, field) for field in line.text.split()[:4]]
    form = "ROWS COLUMNS" if is_dense else "ROWS COLUMNS ENTRIES"
    if len(sizes) != len(form.split()) or min(sizes) < 0 or sizes[0] < 1:
        raise line.error(f"a Matrix Market size is `{form}`.")
    n, where = sizes[0], f"{line.path}, line {line.number}"
    check_size(where, max(sizes[:2]), 0 if is_dense else sizes[2])
    if n != sizes[1]:
        raise line.error("this Matrix Market matrix is not square, as an adjacency matrix is.")
    if not is_dense:
        return n, sizes[2]
    diagonal = -n if symmetry == "skew-symmetric" else n
    entries = n * n if symmetry == "general" else (n * n + diagonal) // 2
    if entries > MOST_EDGES:
        raise InputError(f"{where}: {entries} entries are more than the limit of {MOST_EDGES:,}.")
    return n, entries


def _entries(source: Source, size_line: Line, fields: list[str]) -> Iterator[bytes]:
    """Checked here, because SciPy takes `2x` or `2.5` for the index 2."""
    entry = r"[ \t]+".join(fields)
    flawed = re.compile(rf"^(?![ \t]*{entry}[ \t]*$).", re.I | re.M | re.A)
    for block in source.blocks():
        text = block.text
        if (
            block.number <= size_line.number
            or text[0] == "\n"
            or "\n\n" in text
            or flawed.search(text)
        ):
            text = "".join(_checked(block, size_line, flawed))
        yield text.replace("+", "").encode()


def _checked(block: Block, size_line: Line, flawed: re.Pattern[str]) -> Iterator[str]:
    for line in block.lines():
        if line.number > size_line.number:
            if flawed.match(line.text):
                raise line.error("this is no Matrix Market entry of the same form as the first.")
            yield line.text + "\n"
