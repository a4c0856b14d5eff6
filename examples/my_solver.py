"""An outside solver as a scheme: SciPy's dual annealing."""

from contextlib import suppress

import numpy as np
from scipy.optimize import dual_annealing

from memopt.core import Run, State
from memopt.schemes import random_population


class Finished(Exception):
    pass


class Annealing:
    uncounted = "generations", "crossovers"

    def start(self, run: Run) -> State:
        return State(random_population(run, 1))

    def step(self, run: Run, state: State) -> None:
        def objective(x: np.ndarray) -> float:
            if run.finished:
                raise Finished
            return run.evaluator.evaluate(x.copy())

        box = list(zip(run.encoding.lower, run.encoding.upper, strict=True))
        with suppress(Finished):
            dual_annealing(objective, box, seed=run.rng)
