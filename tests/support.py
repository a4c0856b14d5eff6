"""What many tests need: jobs, objectives that watch a search, and the command line."""

import json
import math
import subprocess
import sys
from functools import cache
from typing import NamedTuple

import numpy as np

from memopt.config import catalogue
from memopt.config.assembly import instantiate
from memopt.config.composing import compose
from memopt.config.wiring import wire
from memopt.core import Real, component
from memopt.core.budget import Budget
from memopt.core.climb import BEST, MATE
from memopt.core.population import Population
from memopt.core.problem import Problem
from memopt.core.run import Run
from memopt.niching import NoNiching
from memopt.schemes.common.climbing import new_climb, start_from


@cache
def job(*overrides):
    return wire(*compose(*overrides), overrides)


def part(group, choice, **values):
    return instantiate({group: catalogue.default_node(group, choice) | values}, group)


class Spy:
    """A plain Python objective that keeps every point. Phases that call it run uncompiled."""

    def __init__(self, function=lambda x: float(x @ x)):
        self.function, self.points, self.values = function, [], []

    def evaluate(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        return self.values[-1]


@component
class Quadratic(NamedTuple):
    matrix: np.ndarray

    def evaluate(self, x):
        total = 0.0
        for i in range(x.size):
            row = 0.0
            for j in range(x.size):
                row += self.matrix[i, j] * x[j]
            total += row * row
        return total


@component
class Rosenbrock(NamedTuple):
    def evaluate(self, x):
        total = 0.0
        for i in range(x.size - 1):
            total += 100 * (x[i] ** 2 - x[i + 1]) ** 2 + (x[i] - 1) ** 2
        return total


def problem_of(objective, dim=3, lower=-5, upper=5, evaluations=1000, **fields):
    encoding = fields.pop("encoding", None) or Real.box(lower, upper, dim)
    return Problem({"name": "test"}, encoding, objective, Budget(evaluations), **fields)


def run_of(problem, seed=0, **limits):
    return Run(problem, Budget(**limits).or_default(problem.budget), seed, lambda progress: None)


def climb_from(run, search, x, reach):
    """A climb from `x`, whose neighbour is `reach` away towards the middle of the box."""
    encoding, x = run.encoding, np.array(x, float)
    towards = np.where(x > (encoding.lower + encoding.upper) / 2, -1, 1) / math.sqrt(x.size)
    pair = Population.blank(encoding, 2)
    for slot, point in (
        (BEST, x),
        (MATE, (x + reach * towards).clip(encoding.lower, encoding.upper)),
    ):
        pair.put(slot, point, run.evaluator.evaluate(point))
    climb = new_climb(encoding, search)
    start_from(encoding, search, climb, NoNiching(), pair, BEST)
    return climb


def population_of(xs, fs):
    xs = np.array(xs, float).reshape(len(fs), -1)
    return Population(xs, np.array(fs, float), np.zeros(len(fs), np.int64))


def command(*arguments, module="memopt"):
    return [sys.executable, "-m", module, *map(str, arguments)]


def memopt(folder, *arguments, module="memopt", **options):
    return subprocess.run(
        command(*arguments, module=module), cwd=folder, capture_output=True, text=True, **options
    )


def results(folder):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    files = sorted(folder.rglob("results.jsonl"))
    lines = [
        line
        for f in files
        if "mlflow-artifacts" not in f.parts
        for line in f.read_text().splitlines()
    ]
    return [json.loads(line, parse_constant=refuse) for line in lines]


def timeless(records):
    return [{key: value for key, value in r.items() if key != "seconds"} for r in records]


def runs_of(client, name):
    """An MLflow experiment's runs by their names, which must differ even without the id."""
    experiment = client.get_experiment_by_name(name)
    runs = client.search_runs([experiment.experiment_id]) if experiment else []
    named = {run.info.run_name.rpartition(" #")[0]: run for run in runs}
    assert len(named) == len(runs)
    return named


class Watched(Spy):
    """The same, as a user's function."""

    def __call__(self, x, *args):
        self.points.append(x.copy())
        self.values.append(self.function(x, *args))
        return self.values[-1]


def short_searches(algo):
    """Or one generation of these would take a small budget whole."""
    return ["scheme.ls_evaluations=50"] * algo.startswith(("sma", "multi", "saw", "bnp"))


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2
