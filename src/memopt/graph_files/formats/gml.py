"""GML, by NetworkX."""

import re

import numpy as np

from memopt.core.errors import InputError
from memopt.graph_files.graph import check_size
from memopt.graph_files.reading import Reading
from memopt.graph_files.source import Source

_START = re.compile(r'"[^"]*"|#.*|\b(graph\s*\[)')
# Strings, comments, and what NetworkX would refuse although it has no bearing on the edges.
_SLIPS = re.compile(
    r'"[^"]*"|#.*|(?<![\w.])(?:(multigraph\s+\d|key\s+(?:"[^"]*"|[-\d]+))|[-+]?(NaN|nan|Inf|inf))(?!\S)'
)


def read_gml(source: Source) -> Reading:
    import networkx as nx

    path, text = source.path, source.document("GML")
    if text.count("node") > 1000:
        check_size(path, sum(1 for _ in re.finditer(r"\bnode\s*\[", text)), 0)
    text = _SLIPS.sub(_mended, text)
    start = next((match.end() for match in _START.finditer(text) if match[1]), 0)
    try:
        # Public files repeat edges, which NetworkX allows only in a multigraph.
        graph = nx.parse_gml(f"{text[:start]} multigraph 1 {text[start:]}".split("\n"), label=None)
    except (nx.NetworkXError, AttributeError, RecursionError, TypeError, ValueError) as error:
        cause = str(error) if isinstance(error, nx.NetworkXError) else "its structure is wrong"
        raise InputError(f"{path} is not valid GML: {cause!r:.200}.") from None

    index = {node: i for i, node in enumerate(graph)}
    ends = np.array([(index[u], index[v]) for u, v in graph.edges()], np.int32).reshape(-1, 2)
    for key in "label", "name":
        labels = [label for _, label in graph.nodes(data=key) if isinstance(label, str | int)]
        if len(set(labels)) == len(graph):
            return Reading("GML", labels, ends).numbered()
    return Reading("GML", list(graph), ends).numbered()


def _mended(match: re.Match[str]) -> str:
    if match[2]:
        return "0"
    return "" if match[1] or match[0][0] == "#" else match[0].replace("\n", "&#10;")
