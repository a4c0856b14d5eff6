"""import-linter sees another package only as a whole, and no attributes, so a test holds this."""

import ast
import re
from pathlib import Path

import memopt

PACKAGE = Path(memopt.__file__).parent
USES_HYDRA = re.compile(r"^\s*(from|import) (hydra|omegaconf|memopt.config.hydra_private)", re.M)
# `_target_` is Hydra's public key, and the others are public in a NamedTuple.
PRIVATE = re.compile(r"(?!_target_|_replace|_asdict|_fields|_make)_[a-z]\w*")


def private_names(source):
    """Those that it takes from an object other than `self`, or from Hydra or OmegaConf."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            names.append(node.attr)
        elif isinstance(node, ast.Import | ast.ImportFrom) and USES_HYDRA.match(ast.unparse(node)):
            names += re.findall(r"\w+", ast.unparse(node))
    return set(filter(PRIVATE.fullmatch, names))


def test_one_file_has_all_the_private_names_of_hydra_and_omegaconf():
    sources = {path: path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
    found = {path: private_names(text) for path, text in sources.items() if USES_HYDRA.search(text)}
    assert found.pop(PACKAGE / "config" / "hydra_private.py") >= {"_internal", "_get_root"}
    assert {path: names for path, names in found.items() if names} == {}
