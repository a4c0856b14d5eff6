"""METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, then on line i the neighbours of vertex i."""

from itertools import chain

import numpy as np

from memopt.core.errors import InputError
from memopt.core.text import Line, whole, without_comment
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import Reading
from memopt.graph_files.source import Source


def read_metis(source: Source) -> Reading:
    path, header = source.path, next(source.lines(), None)
    if header is None:
        raise InputError(f"{path} is empty: it has no METIS header.")
    n, m, neighbours_of = _read_header(header)
    arcs, vertex, listed = [np.zeros((2, 0), np.int32)], 0, 0
    for block in source.blocks():
        degrees, neighbours = [], []
        for number, raw in block.numbered():
            content = without_comment(raw)
            # A blank line is an isolated vertex, but a comment is nothing.
            if number <= header.number or (not content and (raw.strip() or vertex == n)):
                continue
            line, vertex = Line(path, number, content), vertex + 1
            if vertex > n:
                raise line.error(f"the METIS header promises {n} vertices, each with one line.")
            neighbours.append(_read_neighbours(line, content.split()[neighbours_of], n))
            degrees.append(len(neighbours[-1]))
        if (listed := listed + sum(degrees)) > 2 * m:
            raise InputError(f"{path} has more than the {m} edges that its METIS header promises.")
        tails = np.repeat(np.arange(vertex - len(degrees), vertex), degrees)
        arcs.append(np.array([tails, np.fromiter(chain(*neighbours), int) - 1], np.int32))

    u, v = np.concatenate(arcs, axis=1)
    if m not in (listed, (listed + np.count_nonzero(u == v)) / 2, listed / 2):
        raise InputError(
            f"{path} has {listed} neighbours, and its METIS header promises two for each of "
            f"{m} edges. Is it cut off?"
        )
    forth, back = np.sort(u.astype(np.int64) * n + v), np.sort(v.astype(np.int64) * n + u)
    if not np.array_equal(forth, back):
        raise InputError(f"{path} is not valid METIS: an edge is listed at only one of its ends.")
    return Reading("METIS", range(1, n + 1), np.column_stack([u, v])[u <= v])


def _read_header(line: Line) -> tuple[int, int, slice]:
    """The vertices, the edges, and where the neighbours are among a line's numbers."""
    fields = line.text.split()
    form = fields[2].zfill(3) if len(fields) > 2 else "000"
    numbers = [whole(line, field) for field in fields[:5]]
    if len(fields) not in (2, 3, 4) or len(form) > 3 or form.strip("01") or min(numbers) < 0:
        raise line.error("a METIS header is `VERTICES EDGES`, and perhaps a format such as 011.")
    if numbers[0] < 1:
        raise line.error("a graph has 1 vertex or more.")
    check_size(f"{line.path}, line {line.number}", numbers[0], numbers[1])
    has_size, has_weights, has_edge_weights = map(int, form)
    weights = max([1, *numbers[3:]]) if has_weights else 0
    return numbers[0], numbers[1], slice(has_size + weights, None, 1 + has_edge_weights)


def _read_neighbours(line: Line, fields: list[str], n: int) -> list[int]:
    neighbours = [whole(line, field) for field in fields]
    if neighbours and not 1 <= min(neighbours) <= max(neighbours) <= n:
        raise line.error(f"a neighbour is out of range: in this METIS file they run from 1 to {n}.")
    return neighbours
