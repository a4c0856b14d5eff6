"""The names under which records are saved, and the way back from a name to a record.

One of ours is known by its class's name and its fields, so it may move to any module. A user's is
known by its module too. Nothing is imported on a file's word.
"""

import inspect
import sys
from collections.abc import Callable
from dataclasses import MISSING, is_dataclass
from functools import reduce
from typing import Any, TypeVar

from memopt.core.jit.decorators import is_component

F = TypeVar("F", bound=Callable[..., Any])
PACKAGE = "memopt"
_MIGRATIONS: dict[tuple[str, frozenset[str]], Callable[..., Any]] = {}


def migration(name: str) -> Callable[[F], F]:
    """Marks the function that rebuilds a released record. Its parameters are the saved fields.

    A record that is renamed or loses a field needs one. A new field needs only a default.
    """

    def register(migrate: F) -> F:
        _MIGRATIONS[name, frozenset(inspect.signature(migrate).parameters)] = migrate
        return migrate

    return register


def is_record(kind: Any) -> bool:
    if not isinstance(kind, type) or "<locals>" in kind.__qualname__:
        return False
    is_derived = any(_is_ours(base.__module__) for base in kind.__mro__)
    return is_component(kind) or (is_dataclass(kind) and is_derived)


def saved_name(kind: type) -> tuple[str, str]:
    return PACKAGE if _is_ours(kind.__module__) else kind.__module__, kind.__qualname__


def rebuild_record(module: str, name: str, fields: dict[str, Any]) -> Any:
    if _is_ours(module) and (migrate := _MIGRATIONS.get((name, frozenset(fields)))):
        return migrate(**fields)
    if not (kinds := records_named(module, name)):
        raise ValueError(f"{name} is no record")
    fitting = [kind for kind in kinds if takes(kind, set(fields))]
    if len(fitting) != 1:
        raise ValueError(f"{name} has other fields")
    (kind,) = fitting
    fields = _defaults(kind) | fields  # For those that are newer than the file.
    if issubclass(kind, tuple):
        return tuple.__new__(kind, [fields[field] for field in field_names(kind)])
    record = object.__new__(kind)
    vars(record).update(fields)
    return record


def records_named(module: str, name: str) -> set[Any]:
    """Among the imported classes. Releases up to 0.2.0 saved our modules, which are ignored."""
    homes = [home for home in list(sys.modules) if _is_ours(home)] if _is_ours(module) else [module]
    found: list[Any] = [reduce(_member, name.split("."), sys.modules.get(home)) for home in homes]
    return {kind for kind in found if is_record(kind) and kind.__qualname__ == name}


def field_names(kind: Any) -> tuple[str, ...]:
    return tuple(kind._fields if issubclass(kind, tuple) else kind.__dataclass_fields__)


def takes(kind: Any, fields: set[str]) -> bool:
    return fields | _defaults(kind).keys() == set(field_names(kind))


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == PACKAGE


def _member(owner: Any, name: str) -> Any:
    return getattr(owner, "__dict__", {}).get(name)


def _defaults(kind: Any) -> dict[str, Any]:
    if issubclass(kind, tuple):
        return kind._field_defaults
    fields = kind.__dataclass_fields__.items()
    made = {n: f.default_factory() for n, f in fields if f.default_factory is not MISSING}
    return made | {n: f.default for n, f in fields if f.default is not MISSING}
