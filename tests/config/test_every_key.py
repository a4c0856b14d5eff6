"""Every key of every algorithm either changes a seeded run, or is said to be idle."""

import copy
import warnings
from functools import reduce
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import Rosenbrock, problem_of, short_searches

from memopt.analysis.records import flatten
from memopt.config.catalogue import COMPONENT_GROUPS, choices
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Budget, InputError, Run, component
from memopt.core.search import Search
from memopt.objective.constraints import Constraints
from memopt.objective.function import Function
from memopt.objective.problem import problem_of as problem_of_function
from memopt.objective.space import Space
from memopt.objective.variables.vector import Vector
from memopt.problems import cec2013
from memopt.schemes import Surrogate

# The choices with keys that no algorithm has by default, each where it fits.
SWAPS = {
    "rma_ls_chains_static": "niching=clearing niching=sharing niching=speciation diversity=spacing "
    "local_search=nelder_mead local_search=none mutation=creep mutation=perturb",
    "multi_dynamic": "replacement=clearing replacement=comb replacement=restricted_tournament "
    "replacement=deterministic_crowding replacement=adaptive_generalized_crowding sizing=saw_tooth",
    "peaks": "finish=all_minima finish=denoise",
}
COMPOSITIONS = [f"algo={algo}" for algo in choices("algo") if algo != "adaptive_moves"]
COMPOSITIONS += ["algo=adaptive_moves problem=flowshop"]  # On real vectors alone it only descends.
COMPOSITIONS += [f"algo={algo} {swap}" for algo, swaps in SWAPS.items() for swap in swaps.split()]
COMPOSITIONS += ["algo=sma diversity.reactive=true"]
COMPOSITIONS += ["algo=chc problem=packing problem.x=3 problem.y=3 problem.m=9"]
COMPOSITIONS += [
    "algo=sma problem=coloring problem.vertices=30 problem.k=5 scheme.ls_evaluations=20"
]
COMPOSITIONS += ["algo=multi_dynamic problem=packing problem.x=3 problem.y=3 problem.m=9"]


@component
class Waves(NamedTuple):
    height: float

    def evaluate(self, x):
        return self.height * np.sum(x**2 / 100 - np.cos(3 * x))


@component
class Holed(NamedTuple):
    edge: float

    def evaluate(self, x):
        return np.sum(x**2 / 100 - np.cos(3 * x)) if x[0] > self.edge else np.nan


@component
class TwoPeaks(NamedTuple):
    """A likelihood: it is nearly flat but for a peak at the centre, and a higher one aside."""

    sharpness: float

    def evaluate(self, x):
        centre, aside = self.sharpness * np.sum(x**2), self.sharpness * np.sum((x - 3) ** 2)
        return -np.exp(-centre) - 2 * np.exp(-aside)


# Some keys act only on a small budget, beside NaN, on convergence, at a restart, on tiny values,
# under a constraint, at a minimum on NaN's edge, where one search overtakes a slow other,
# or where a restart is given up.
TRIALS = [(cec2013.instances(6)[0], 1500), (problem_of(Holed(0.0), 3), 1490)]
TRIALS += [(cec2013.instances(6)[0], 990), (problem_of(Waves(0.0), 2), 3000)]
TRIALS += [(problem_of(Waves(1e-10), 12), 6000)]
TRIALS += [(problem_of(Holed(edge), dim), 6000) for edge in (2.1, 4.5) for dim in (3, 5)]
TRIALS += [(problem_of(Holed(-1.0), dim), 3000) for dim in (40, 60)]
TRIALS += [(cec2013.instances(f)[0], n) for f, n in [(14, 20_000), (4, 60_000)]]
TRIALS += [(problem_of(TwoPeaks(16.0), dim), 500 * dim - 10) for dim in (4, 5)]
TRIALS += [(problem_of(TwoPeaks(1.0), 8), 200_000)]
TRIALS.insert(3, (problem_of(Rosenbrock(), 12), 1000))  # A descent that gains for long.
for limit in NonlinearConstraint(np.linalg.norm, 3, 3), LinearConstraint([1, 2, 3], 9):
    region = Constraints(limit, Vector(Space.of([(-5, 5)] * 3)), False)
    TRIALS.insert(4, (problem_of_function(Function(Waves(1.0).evaluate, (), region, None)), 1500))


def other_values(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, str):
        return ["none", "simple"]
    if isinstance(value, list):
        return [[item] for item in dict.fromkeys(value)]
    near = [value * 2, value / 2, value + 1] if value else []
    return [v for v in [*near, 0.5, 2, 1, 0, 10, 1e-3, 1e3, 1e-12] if v != value]


def wired(config, chosen, key=None, value=None):
    """The job, and its warnings. With a key, as if that had been given on the command line."""
    config = copy.deepcopy(config)
    if key:
        *path, last = key.split(".")
        reduce(dict.get, path, config)[last] = value
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        job = wire(config, chosen, [f"{key}={value}"] if key else [])
    return job, [str(warning.message) for warning in caught]


def trace(scheme, problem, evaluations):
    search = Search(scheme, problem, Run(problem, Budget(evaluations), 0, lambda progress: None))
    if isinstance(scheme, Surrogate):  # Only a wide batch has several regions.
        search.run.batch_size = 16
    search.go(None, lambda: False)
    outcome = search.outcome()
    points = np.array([optimum.x for optimum in outcome.optima]).tobytes()
    return (
        points,
        search.run.rng.random(),
        outcome.curves["best_f"],
        outcome.curves.get("diversity"),
    )


def changes(config, chosen, key, value):
    for other in other_values(value):
        try:
            yield wired(config, chosen, key, other)
        except InputError as error:
            if "no effect" in str(error):
                yield None, [str(error)]


@pytest.mark.slow
@pytest.mark.parametrize("composition", COMPOSITIONS)
def test_every_key_changes_the_run_or_is_named_as_idle(composition):
    words = composition.split()
    on_reals = ["problem=cec2013", *short_searches(words[0][5:])] * ("problem=" not in composition)
    config, chosen = compose(*words, *on_reals)
    job, said = wired(config, chosen)
    assert not said
    trials = TRIALS if on_reals else [(job.problems[0], n) for n in (3000, 100_000)]
    traces = {}

    def differs(scheme, trial):
        if trial not in traces:
            traces[trial] = trace(job.scheme, *trials[trial])
        return trace(scheme, *trials[trial]) != traces[trial]

    nodes = {name: job.config.get(name, {}) for name in ("scheme", "finish", *COMPONENT_GROUPS)}
    if words[0] == "algo=surrogate":  # Its other keys are auto's.
        own = "proposer", "most_rounds", "awkward_share"
        nodes = {"scheme": {key: nodes["scheme"][key] for key in own}}
    if words[0] == "algo=auto_hopping":  # Its keys are those of auto and of hopping.
        nodes = {"scheme": {"hopping": {"strength": nodes["scheme"]["hopping"]["strength"]}}}
    silent = []
    for key, value in flatten(nodes).items():
        if key.endswith("_target_") or value is None:
            continue
        made = list(changes(config, chosen, key, value))
        idle = [j for j, said in made if any(m.startswith(key) and "no effect" in m for m in said)]
        if len(idle) == len(made) > 0:
            assert not any(differs(j.scheme, 0) for j in idle[:2] if j), f"{key} is not idle"
        elif not any(differs(j.scheme, t) for t in range(len(trials)) for j, _ in made):
            silent.append(key)
    assert not silent
