"""SciPy's differential evolution, as a baseline, and as the example of wrapping a solver."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from memopt.core import Encoding, Population, Real, Run, State
from memopt.core.arrays import Array
from memopt.core.encodings import require
from memopt.core.parameters import Fraction, SampleSize
from memopt.schemes.common.seeding import random_population


class _Finished(Exception):
    """It leaves the solver's own loop."""


@dataclass(frozen=True)
class ScipyDe:
    """`scipy.optimize.differential_evolution`, begun anew whenever all its values are equal.

    Parameters
    ----------
    popsize
        The members for each variable.
    recombination
        CR: the chance that a variable comes from the mutant.
    """

    popsize: SampleSize
    recombination: Fraction
    uncounted = "generations", "crossovers"

    def check(self, encoding: Encoding) -> None:
        require(encoding, Real)

    def start(self, run: Run) -> State:
        return State(random_population(run, 1))

    def step(self, run: Run, state: State) -> None:
        from scipy.optimize import differential_evolution  # Only here, as it slows the start.

        lower, upper = run.encoding.lower, run.encoding.upper

        def objective(x: Array) -> float:
            if run.finished:
                raise _Finished
            return run.evaluator.evaluate(x.clip(lower, upper))  # Its scaling may round outwards.

        def note(intermediate_result: Any) -> None:
            xs, fs = intermediate_result.population, intermediate_result.population_energies
            state.population = Population(xs.clip(lower, upper), fs.copy(), np.zeros(fs.size, int))

        endless = {"maxiter": sys.maxsize, "tol": 0, "polish": False}
        with suppress(_Finished), np.errstate(over="ignore"):  # It squares our ranks of violations.
            box = np.column_stack([lower, upper])
            differential_evolution(
                objective, box, seed=run.rng, callback=note, **endless, **vars(self)
            )
