"""What is too large is refused before it is built, and a reader loads only what it needs."""

import gzip
import subprocess
import sys
import tracemalloc

import pytest

from memopt.core import InputError
from memopt.graph_files.files import read_graph

BILLION = 10**9
BANNER = "%%MatrixMarket matrix"


def packed(start, unit, megabytes):
    """Gzip members may follow one another, so a large file is quick to make."""
    megabyte = gzip.compress(unit * (2**20 // len(unit)))
    return gzip.compress(start) + megabyte * megabytes


HEADERS = {
    "sparse.mtx": f"{BANNER} coordinate pattern general\n{BILLION} {BILLION} 1\n1 2\n",
    "long.mtx": f"{BANNER} coordinate pattern general\n9 9 {BILLION}\n1 2\n",
    "dense.mtx": f"{BANNER} array real general\n1000000 1000000\n1\n",
    "dimacs.col": f"p edge {BILLION} 1\ne 1 2\n",
    "binary.col.b": f"20\np edge {BILLION} 1\n\0",
    "pace.gr": f"p td {BILLION} 1\n1 2\n",
    "metis.graph": f"{BILLION} 1\n2\n1\n",
    "pajek.net": f"*Vertices {BILLION}\n*Edges\n1 2\n",
    "konect": f"% bip unweighted\n% 1 {BILLION} 5\n1 2\n",
    "counts": f"{BILLION}\n2\n1 2\n2 3\n",
}
PACKED = {
    "rows": (b"source,target\n", b"1,2\n"),
    "one line": (b"", b"1,"),
    "JSON": (b'{"links": [', b"[1,2],"),
    "GML": (b"graph [", b" "),
    "GraphML": (b"<graphml><graph>", b'<node id="a"/>'),
}


def peak_memory_of_refusal(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit"):
            read_graph(str(path))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", HEADERS)
def test_a_header_past_the_limits_is_refused_before_anything_is_built(name, tmp_path):
    (tmp_path / name).write_text(HEADERS[name])
    assert peak_memory_of_refusal(tmp_path / name) < 50e6


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_file_is_refused_long_before_it_is_all_unpacked(name, tmp_path):
    (tmp_path / name).write_bytes(packed(*PACKED[name], megabytes=3000))
    assert peak_memory_of_refusal(tmp_path / name) < 250e6


@pytest.mark.slow
def test_a_table_is_coloured_without_networkx_openpyxl_or_pandas(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\n")
    program = (
        "import sys, memopt; assert memopt.color_graph('edges.csv').k == 2;"
        "print({'networkx', 'openpyxl', 'pandas'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "set()\n", done.stderr
