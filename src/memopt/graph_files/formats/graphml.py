"""GraphML, and XML without entities.

NetworkX's reader expands entities, skips nested graphs, and fails on data that we have no use for.
"""

import re
from xml.parsers import expat

from memopt.core.errors import InputError
from memopt.graph_files.reading import EdgeCollector, Reading
from memopt.graph_files.source import Source

_ENTITY = re.compile(r"&(?!(amp|lt|gt|quot|apos);)\w[\w.-]*;")
_DEEPEST = 1000


def read_graphml(source: Source) -> Reading:
    path, text = source.path, source.document("GraphML").lstrip()
    document, parser = _Document(path), xml_parser(path)
    parser.StartElementHandler, parser.EndElementHandler = document.start, document.end
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"{path} is not valid XML, as GraphML is: {error}.") from None
    if "<!DOCTYPE" in text and _ENTITY.search(text):  # Expat would drop it from a name.
        raise InputError(f"{path} uses an XML entity from another file, which is not allowed.")
    if not document.graphs:
        raise InputError(f"{path} is empty: this GraphML file holds no graph.")

    edges = EdgeCollector(path)
    edges.index(document.nodes)
    declared = len(edges.indices)
    edges.add(edges.index(document.ends))
    reading = edges.reading("GraphML")
    if 0 < declared < len(reading.names):
        raise InputError(
            f"{path}: an edge ends at {reading.names[declared]!r:.60}, which is no node."
        )
    return reading.numbered()


def xml_parser(path: str) -> "expat.XMLParserType":
    """It refuses to declare entities. Expat itself opens no other resource."""

    def refuse(*_: object) -> None:
        raise InputError(f"{path} declares an XML entity, which is not allowed.")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.specified_attributes = True
    return parser


class _Document:
    def __init__(self, path: str) -> None:
        self.path, self.graphs = path, 0
        self.nodes: list[str] = []
        self.ends: list[str] = []
        self.open: list[str] = []  # The elements around this place.

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self.open[-1] if self.open else None
        self.open.append("data" if parent == "data" else tag)
        if parent is None and tag != "graphml":
            raise InputError(f"{self.path} is XML with the root {name!r:.40}, and not GraphML.")
        if len(self.open) > _DEEPEST:
            raise InputError(f"{self.path} is nested past the limit of {_DEEPEST} elements.")
        if parent == "data":
            return
        if tag == "node":
            self.nodes += self._values(tag, attributes, "id")
        elif tag == "edge":
            self.ends += self._values(tag, attributes, "source", "target")
        elif tag == "graph" and parent == "graphml":
            self.graphs += 1
            if self.graphs > 1:
                raise InputError(f"{self.path} holds a second GraphML graph. Keep one.")
        elif tag in ("hyperedge", "locator") or (parent == "graph" and "source" in attributes):
            raise InputError(f"{self.path} has a GraphML {tag!r:.40}, which memopt does not read.")

    def end(self, _: str) -> None:
        self.open.pop()

    def _values(self, tag: str, attributes: dict[str, str], *keys: str) -> list[str]:
        try:
            return [attributes[key] for key in keys]
        except KeyError as key:
            raise InputError(f"{self.path}: a GraphML {tag} has no {key}.") from None
