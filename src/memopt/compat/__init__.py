"""All that serves the programs, configs and files of earlier releases."""

from importlib import import_module
from pkgutil import iter_modules


def register_migrations() -> None:
    """Each module here may mark some with `@migration`."""
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
