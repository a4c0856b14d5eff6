"""Local searches."""

from memopt.encodings.bits.clique_tabu import CliqueTabu
from memopt.encodings.bits.steepest_descent import SteepestDescent
from memopt.encodings.grid.pair_climb import PairClimb
from memopt.encodings.partition.tabucol import TabuCol
from memopt.local_search.axes import Axes
from memopt.local_search.axis_steps import AxisSteps
from memopt.local_search.bfgs import Bfgs
from memopt.local_search.cmaes import Cmaes
from memopt.local_search.constrained.gradient_projection import GradientProjection
from memopt.local_search.constrained.sqp import Sqp
from memopt.local_search.gradient_lbfgs import GradientLbfgs
from memopt.local_search.levenberg_marquardt import LevenbergMarquardt
from memopt.local_search.lines import Lines
from memopt.local_search.lq_cmaes import LqCmaes
from memopt.local_search.mts_ls2 import MtsLs2
from memopt.local_search.neighbourhood.annealing import Annealing
from memopt.local_search.neighbourhood.descent import Descent
from memopt.local_search.neighbourhood.tabu import Tabu
from memopt.local_search.none import NoLocalSearch
from memopt.local_search.pycma import PyCma
from memopt.local_search.quasi_newton import QuasiNewton
from memopt.local_search.scipy_methods import Lbfgsb, NelderMead
from memopt.local_search.solis_wets import SolisWets
from memopt.local_search.xhc import Xhc

__all__ = [
    "Annealing",
    "Axes",
    "AxisSteps",
    "Bfgs",
    "CliqueTabu",
    "Cmaes",
    "Descent",
    "GradientLbfgs",
    "GradientProjection",
    "Lbfgsb",
    "LevenbergMarquardt",
    "Lines",
    "LqCmaes",
    "MtsLs2",
    "NelderMead",
    "NoLocalSearch",
    "PairClimb",
    "PyCma",
    "QuasiNewton",
    "SolisWets",
    "Sqp",
    "SteepestDescent",
    "Tabu",
    "TabuCol",
    "Xhc",
]
