"""Memetic algorithms that control diversity."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from memopt.api.graphs import color_graph, max_clique

__version__ = "0.1.0"
__all__ = ["color_graph", "max_clique"]


def __getattr__(name: str) -> Any:
    # On first use only: every part of the package imports this file, and few need Hydra or SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'memopt' has no attribute {name!r}")
    from memopt.api import graphs

    return getattr(graphs, name)
