"""The DIMACS format: `p edge VERTICES EDGES`, then `e U V` for each edge."""

import re
from array import array
from collections.abc import Iterable

from memopt.problems.graphs.graph import MOST_VERTICES, Graph, check_size, warn
from memopt.problems.text import Line

_WEIGHTS_AND_NOTES = ("n", "v", "w", "d", "x")
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")


def read_dimacs(path: str, lines: Iterable[Line]) -> Graph:
    header: tuple[int, int] | None = None
    ends = array("i")
    for line in lines:
        kind, *fields = line.text.lower().replace(",", " ").replace(";", " ").split()
        if kind in ("e", "a"):
            if len(fields) != 2 and not (len(fields) > 2 and _is_weight_or_comment(fields[2:])):
                raise line.error("an edge is `e U V`, with perhaps a weight after it.")
            for field in fields[:2]:
                vertex, last = _whole(line, field), header[0] if header else MOST_VERTICES
                if not 1 <= vertex <= last:
                    raise line.error(f"vertex {field} is out of range: they run from 1 to {last}.")
                ends.append(vertex - 1)
        elif kind == "p":
            if header or ends:
                raise line.error("a file has one header, before its edges.")
            header = _read_header(line, fields)
        elif kind[0] != "c" and kind not in _WEIGHTS_AND_NOTES:
            raise line.error(f"a line cannot start with {kind!r}: expected c, p, e or n.")

    vertices, promised = header or (max(ends) + 1, 0)
    graph = Graph.of(range(1, vertices + 1), ends, path, {"path": path})
    listed = len(ends) // 2
    if listed < promised and promised not in (2 * listed, 2 * len(graph.edges)):
        warn(f"{path} has {listed} edge lines, and its header promises {promised}. Is it cut off?")
    return graph


def _read_header(line: Line, fields: list[str]) -> tuple[int, int]:
    if len(fields) < 3 or not _is_weight_or_comment(fields[3:] or ["c"]):
        raise line.error("a header is `p edge VERTICES EDGES`.")
    vertices, edges = _whole(line, fields[1]), _whole(line, fields[2])
    if vertices < 1 or edges < 0:
        raise line.error("a graph has 1 vertex or more, and 0 edges or more.")
    check_size(f"{line.path}, line {line.number}", vertices, edges)
    return vertices, edges


def _is_weight_or_comment(fields: list[str]) -> bool:
    return (
        fields[0] == "c"
        or fields[0][0] in "#%"
        or (len(fields) == 1 and bool(_NUMBER.fullmatch(fields[0])))
    )


def _whole(line: Line, field: str) -> int:
    try:
        return int(field)
    except ValueError:
        raise line.error(f"{field[:40]!r} is not a whole number.") from None
