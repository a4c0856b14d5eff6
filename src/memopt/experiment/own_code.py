"""Digests of the source of a user's own components, by which a report tells their versions apart.

Each covers a definition and all that it names in the user's modules. Comments, docstrings, layout
and the other definitions of a file do not count.
"""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name

from memopt.analysis.records import Record, flatten


def code_digests(config: Record) -> dict[str, str]:
    """For each `_target_` of the algorithm that is not ours. It must have been imported."""
    parts = flatten({key: v for key, v in config.items() if key not in ("problem", "tracking")})
    targets = (str(target) for key, target in parts.items() if key.endswith("._target_"))
    return {target: _digest(target) for target in targets if not target.startswith("memopt.")}


def _digest(target: str) -> str:
    module, _, name = target.rpartition(".")
    while module and module not in sys.modules:
        module, _, name = module.rpartition(".")
    texts = _sources(module, name, target.partition(".")[0], set())
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


def _sources(module: str, name: str, package: str, seen: set[tuple[str, str]]) -> Iterator[str]:
    """The statements that define a name, or with `*` all, and those that they rest on."""
    path = getattr(sys.modules.get(module), "__file__", None) or ""
    top = module.partition(".")[0]
    is_library = top in sys.stdlib_module_names or top == "memopt" or "-packages" in path
    if not path or (module, name) in seen or (is_library and top != package):
        return
    seen.add((module, name))
    for statement in _statements(module):
        needs = []
        if isinstance(statement, ast.Import | ast.ImportFrom):
            needs = list(_imported(statement, module, name))
        elif name == "*" or name in _defined(statement):
            needs = [(module, n.id) for n in ast.walk(statement) if isinstance(n, ast.Name)]
            yield ast.unparse(statement)
        for need in needs:
            yield from _sources(*need, package, seen)


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    # It may assign to the name, or change it in place.
    parts = statement.targets if isinstance(statement, ast.Assign) else [statement]
    nodes = [node for part in parts for node in ast.walk(part)]
    return {node.id if isinstance(node, ast.Name) else getattr(node, "name", "") for node in nodes}


def _imported(
    node: ast.Import | ast.ImportFrom, module: str, name: str
) -> Iterator[tuple[str, str]]:
    """Where an import finds that name, as a module and a name in it."""
    for alias in node.names:
        bound = alias.asname or alias.name.partition(".")[0]
        if name not in ("*", bound) and bound != "*":
            continue
        if isinstance(node, ast.Import):
            yield alias.name, "*"
        else:
            relative = "." * node.level + (node.module or "")
            source = resolve_name(relative, sys.modules[module].__package__)
            yield from [
                (source, name if bound == "*" else alias.name),
                (f"{source}.{alias.name}", "*"),
            ]


@cache  # The jobs of one process all run the code that the first imported.
def _statements(module: str) -> list[ast.stmt]:
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (OSError, TypeError, SyntaxError):  # It has no source.
        return []
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return [s for s in tree.body if not ast.unparse(s).startswith("if __name__ ==")]
