"""A file's format, from how it starts and from its name."""

import re

from memopt.core.errors import InputError
from memopt.graph_files.formats.dimacs import preamble_of
from memopt.graph_files.source import Source
from memopt.graph_files.tables.dialect import BY_NETWORKX

_OTHER_BINARIES = {
    rb"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or an encrypted workbook",
    rb"PAR1.{0,8}[\x00-\x1f]": "a Parquet file",
    rb"ARROW1\0|FEA1\0": "a Feather file",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"RD[XA]\d\n|X\n\0\0": "an R data file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\xe2\x9b\xbe gt": "a graph-tool file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture (PNG, JPEG or GIF)",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"\x04\x22\x4d\x18": "compressed with LZ4",
    rb"\x1f\x9d": "compressed with Unix compress (.Z)",
}
# These are matched with the first lines that are no comments.
_OTHER_TEXTS = {
    r"(?i)(strict\s+)?(di)?graph\b[^\n{,]{0,200}\n?\{(?![}'])": "Graphviz DOT",
    r"(?is)(<[?!][^>]*>\s*){0,20}<gexf": "GEXF",
    r"(?is)(<\?[^>]*>\s*)?<(!doctype html|html)\b": "a web page (HTML)",
    r"version https://git-lfs": "a Git LFS pointer, in place of the file itself",
    r">>(di)?graph6<<|>>sparse6<<": "graph6 or sparse6",
    r"(?is)(NAME|TYPE|COMMENT)\s*:.*\nDIMENSION\s*:": "TSPLIB",
    r"LEDA\.GRAPH": "LEDA",
    r"(?i)dl(\s*\n|[\s,]+)n[rcm]?\s*=": "UCINET DL",
    r"(?i)33D32945|SECTION (Graph|Comment)\n": "SteinLib STP",
    r"\(tlp ": "Tulip TLP",
    r"(?i)nodedef>": "GUESS GDF",
    r"(?i)\*(node|tie) data": "Netdraw VNA",
    r"@(prefix|base) ": "RDF Turtle",
    r".*\n(\d+ +){3,4}\d+\n[RCPIrcpi][SUHZRsuhzr][AEae]\s+\d+\s+\d+": "Harwell-Boeing",
}
_OTHER_SUFFIXES = {
    ".g6": "graph6",
    ".s6": "sparse6",
    ".d6": "digraph6",
    ".tgf": "Trivial Graph Format",
    ".lgl": "LGL",
    ".hgr": "an hMETIS hypergraph",
    ".yaml": "YAML",
    ".yml": "YAML",
}
_DOCUMENTS = {
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml[\s>])",
    "json": r'\{\s*"[^"]*"\s*:|\[\s*(\{\s*"|\[\s*[-\d"])',
    "gml": r'((Creator|Version|comment)\s+("[^"]*"|[\d.]+)\s+){0,9}graph\s*\[',
    "pajek": r"(?i)\*(vertices\s+\d|network\b.*\n\*vertices)",
}
_SUFFIXES = {
    ".graphml": "graphml",
    ".json": "json",
    ".gml": "gml",
    ".sif": "sif",
    ".adjlist": "adjacency",
}
# In an edge list, "p q" and "e f" are edges between named vertices.
_DIMACS = re.compile(
    r"p[\s,;]+((edges?|col|clq)([\s,;]|$)|\w+[\s,;]+\d+[\s,;]+\d+\b)|e([\s,;]+\d+){2}(?![.\d])",
    re.I,
)
_COMMENTS = ("#", "%", "//", "/*", "* ", "*/")
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")


def binary_format(source: Source) -> str | None:
    """None for text."""
    if source.start.startswith(b"PK\3\4"):
        return "workbook"
    if preamble_of(source.start):
        return "binary_dimacs"
    for mark, kind in _OTHER_BINARIES.items():
        if re.match(mark, source.start, re.S):
            raise _not_read(source, kind)
    if "\0" in source.head or len(_CONTROL.findall(source.head)) > 1 + len(source.head) / 50:
        raise InputError(
            f"{source.path} is not a text file, nor in a binary format that memopt reads."
        )
    return None


def document_format(source: Source) -> str | None:
    """A format that its first characters give away."""
    if re.match(r"(?i)\s*%+ ?matrixmarket\b", source.head):
        return "matrix_market"
    if re.match(r"\s*% ?(sym|asym|bip)(\s+\w+|\s*\n)", source.head):
        return "konect"
    if BY_NETWORKX.match(source.head):
        return "adjacency"
    lines = (line.strip() for line in source.head.splitlines())
    start = "\n".join(line for line in lines if line and not line.startswith(_COMMENTS))[:5000]
    for mark, kind in _OTHER_TEXTS.items():
        if re.match(mark, start):
            raise _not_read(source, kind)
    if re.fullmatch(r"[:&]?[?-~]+", start) and re.search(r"[?@^`{|}~\\]", start):
        raise _not_read(source, "graph6 or sparse6")
    if source.suffix in _OTHER_SUFFIXES:
        raise _not_read(source, _OTHER_SUFFIXES[source.suffix])
    named = next((name for name, mark in _DOCUMENTS.items() if re.match(mark, start)), None)
    return named or _SUFFIXES.get(source.suffix)


def is_dimacs(source: Source) -> bool:
    """The first line that cannot be a DIMACS comment decides."""
    has_pair = False
    for line in source.lines():
        if line.text[0] not in "cC":
            return bool(_DIMACS.match(line.text))
        if line.text[1:2].strip() and line.number > 10_000:  # These are names.
            return False
        has_pair = has_pair or line.text[1:2].strip() != "" or len(line.text.split()) == 2
    return not has_pair


def _not_read(source: Source, kind: str) -> InputError:
    return InputError(
        f"{source.path} is {kind}, which memopt does not read. Give the graph as a CSV table of "
        "edges, or in DIMACS, GraphML or another of the formats in docs/graphs.md."
    )
