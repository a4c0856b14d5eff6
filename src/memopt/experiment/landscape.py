"""A grid of an objective's values, for the report's plots. No search ever sees it."""

import math
from dataclasses import replace

import numpy as np

from memopt.analysis.records import FORMAT, Record
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.problem import Problem
from memopt.core.run import Run
from memopt.schemes.common.seeding import evaluate

_SIDES = {1: 600, 2: 120}


def landscape(problem: Problem) -> Record | None:
    box = problem.encoding
    if not isinstance(box, Real) or box.lower.size not in _SIDES:
        return None
    axes = np.linspace(box.lower, box.upper, _SIDES[box.lower.size]).T
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    xs, fs = grid.reshape(-1, box.lower.size), np.empty(grid.shape[:-1]).ravel()
    run = Run(replace(problem, ideal=None), Budget(evaluations=fs.size), 0, lambda progress: None)
    evaluate(run, xs, fs)
    values = [float(f"{run.evaluator.sign * f:.6g}") if math.isfinite(f) else None for f in fs]
    answers = problem.answers
    known = (
        {"optimum": answers.optimum, "places": answers.places} if answers and answers.places else {}
    )
    return {
        "format": FORMAT,
        "problem": problem.identity,
        "lower": box.lower.tolist(),
        "upper": box.upper.tolist(),
        "values": np.array(values, object).reshape(grid.shape[:-1]).tolist(),
    } | known
