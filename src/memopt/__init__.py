"""Memetic algorithms that control diversity.

minimize       The lowest value of a function, within bounds and constraints.
find_optima    All its distinct minima.
least_squares  A model's best fit to data, or all its fits.
AskTell        The same searches, for points that you evaluate yourself.
scipy_method   `minimize` as a method of `scipy.optimize.minimize`.
color_graph    A colouring of a graph, with few colours.
max_clique     A large clique of a graph.
quadratic_assignment
               A cheap assignment of facilities to locations.
plot           A picture of a result.
load           The runs of jobs and sweeps, as a pandas table.

Float, Int, Choice, Permutation and Subset declare variables, alone or in a dict.

`python -m memopt --help` describes the command line, which runs experiments and sweeps.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from memopt.analysis.table import load
    from memopt.api.ask_tell import AskTell
    from memopt.api.graphs import color_graph, max_clique
    from memopt.api.least_squares import least_squares
    from memopt.api.optimize import find_optima, minimize
    from memopt.api.plotting import plot
    from memopt.api.quadratic_assignment import quadratic_assignment
    from memopt.api.scipy_method import scipy_method
    from memopt.api.variables import Choice, Float, Int, Permutation, Subset

__version__ = "0.3.0"
__all__ = [
    "AskTell",
    "Choice",
    "Float",
    "Int",
    "Permutation",
    "Subset",
    "color_graph",
    "find_optima",
    "least_squares",
    "load",
    "max_clique",
    "minimize",
    "plot",
    "quadratic_assignment",
    "scipy_method",
]
_HOMES = {"AskTell": "ask_tell", "color_graph": "graphs", "max_clique": "graphs"}
_HOMES |= {"least_squares": "least_squares", "plot": "plotting", "scipy_method": "scipy_method"}
_HOMES |= dict.fromkeys(["Choice", "Float", "Int", "Permutation", "Subset"], "variables")
_HOMES |= {"quadratic_assignment": "quadratic_assignment"}


def __getattr__(name: str) -> Any:
    # On first use only: every part of the package imports this file, and few need Hydra or SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'memopt' has no attribute {name!r}")
    home = "analysis.table" if name == "load" else f"api.{_HOMES.get(name, 'optimize')}"
    return getattr(import_module(f"memopt.{home}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
