"""The calls and jobs that tools/save_checkpoints.py stops, with each release, in saved/.

A release's files fit only these very arguments and functions: add cases, and change none.
"""

import hashlib
import os
import zlib
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from scipy.optimize import LinearConstraint, NonlinearConstraint

import memopt

TIMES = np.arange(12) / 3
BOX, BUDGET = [(-3, 4)] * 3, 1500


def wells(x):
    return float(np.sum(x * x - 3 * np.cos(5 * x)))


def rugged(x):
    return float(np.sum(np.sin(9 * x * x[::-1]) * np.cos(23 * x)) + abs(x).sum() / 9)


def decay(p):
    return p[0] * np.exp(-p[1] * TIMES) + p[2] - 3 * np.exp(-TIMES / 2) - np.sin(7 * TIMES) / 20


class Recorder:
    """It keeps the points that it is called at, and is stopped at call number `stop`."""

    __slots__ = "counts", "function", "noise", "points", "stop"  # Which hides them from a digest.

    def __init__(self, function, noise=0.0, stop=None):
        self.function, self.noise, self.stop = function, noise, stop
        self.points, self.counts = [], Counter()

    def __call__(self, x):
        if len(self.points) + 1 == self.stop:
            raise KeyboardInterrupt
        self.points.append(x.copy())
        if not self.noise:
            return self.function(x)
        # By the point, so that a call at another point does not shift all later noise.
        self.counts[key := zlib.crc32(x.tobytes())] += 1
        return self.function(x) + np.random.default_rng([key, self.counts[key]]).normal(
            0, self.noise
        )


class InFile(list):
    """For a job, which runs in a process of its own."""

    def append(self, x):
        super().append(x)
        with Path("points").open("ab") as file:
            file.write(x.tobytes())


class Objective(Recorder):
    """A job's digest leaves out inherited code, whose bytes differ between versions of Python."""

    __slots__ = ()

    def __init__(self, function):
        super().__init__(function)
        self.points = InFile()


job_rugged, job_decay = Objective(rugged), Objective(decay)


class Call(NamedTuple):
    kind: str
    function: object
    snapshot: int  # The last snapshot is the first after so many calls.
    stop: int
    arguments: dict
    begun: str = ""  # An earlier release's file, from which it went on.

    def recorder(self, stop=None):
        return Recorder(self.function, 0.1 if self.arguments.get("noisy") else 0, stop)

    def make(self, recorder, checkpoint):
        arguments = {"bounds": BOX, "max_evals": BUDGET, "checkpoint": checkpoint} | self.arguments
        if self.kind != "AskTell":
            return getattr(memopt, self.kind)(recorder, **arguments)
        search = memopt.AskTell(**arguments)
        while not search.done:
            for x in search.ask():
                search.tell([recorder(x)], [x])
        return search.result()


class Job(NamedTuple):
    words: str
    snapshot: int  # In calls, or in steps if the objective is compiled.
    stop: int


def call(kind, function, snapshot, stop, **arguments):
    return Call(kind, function, snapshot, stop, arguments)


def digest(arrays):
    return hashlib.sha256(b"".join(np.asarray(a, float).tobytes() for a in arrays)).hexdigest()[:16]


def arithmetic():
    """Where it is the same, so is all rounding. It runs no code of ours."""
    a = np.random.default_rng(0).normal(size=(40, 40))
    numbers = digest([a @ a, *np.linalg.eigh(a + a.T), np.exp(a), np.cos(a), np.log(a * a)])
    compiler = "none" if numba.config.DISABLE_JIT else numba.__version__
    return [os.environ.get("NUMBA_CPU_NAME", get_host_cpu_name()), compiler, numbers]


def summary(run):
    return [run["best_f"], run["evaluations"], digest([run["best_x"]])]


def points_in(folder):
    path = folder / "points"
    return list(np.fromfile(path).reshape(-1, 3)) if path.exists() else []


PLANE, HALF_SPACE = LinearConstraint([[1, 1, 1]], 1, 1), LinearConstraint([[1, 1, 1]], 2, np.inf)
SPHERE, SHELL = (NonlinearConstraint(np.linalg.norm, 1.5, upper) for upper in (1.5, 2.5))
WHOLE = {"integrality": True, "bounds": [(-20, 20)] * 3, "max_evals": 500}
FIRST_CALLS = {  # Of 0.1.0.
    "minimize": call("minimize", wells, 100, 5000, bounds=[(-4, 5)] * 3, max_evals=9000),
    "find_optima": call("find_optima", wells, 4500, 5000, bounds=[(-4, 5)] * 3, max_evals=9000),
    "find_optima_from_its_start": call("find_optima", wells, 0, 1400, within=3),
    "whole": call("minimize", wells, 100, 400, **WHOLE),
    "curved_equality": call("minimize", wells, 100, 400, constraints=SPHERE, max_evals=600),
}
SECOND_CALLS = {  # Of 0.2.0.
    "auto_descent": call("minimize", rugged, 311, 500, max_evals=1200),
    "auto_quadratic_model": call("minimize", rugged, 607, 900, max_evals=1200),
    "auto_explorer": call("minimize", rugged, 341, 420, max_evals=9000),
    "auto_strategy": call("minimize", rugged, 1068, 1500, max_evals=9000),
    "auto_evolution": call("minimize", rugged, 1677, 2300, max_evals=9000),
    "auto_race": call("minimize", rugged, 3264, 5000, max_evals=9000),
    "auto_closing": call("minimize", rugged, 8904, 8960, max_evals=9000),
    "auto_without_snapshot": call("minimize", wells, 0, 1000),
    "open_bounds": call("minimize", wells, 300, 700, bounds=[(None, None)] * 3, x0=[1, 2, 3]),
    "patience": call("minimize", rugged, 100, 300, patience=400),
    "find_optima": call("find_optima", wells, 500, 1100),
    "find_optima_finishing": call("find_optima", wells, 1000, 1300, within=3),
    "find_optima_by_auto": call("find_optima", wells, 900, 1300, bounds=[(-3, 4)] * 5),
    "fit": call("least_squares", decay, 300, 700),
    "fit_all_optima": call("least_squares", decay, 900, 1200, all_optima=True),
    "noisy": call("minimize", wells, 300, 700, noisy=True),
    "noisy_finishing": call("minimize", wells, 1100, 1300, noisy=True),
    "noisy_find_optima": call("find_optima", wells, 1100, 1300, noisy=True),
    "mixed": call("minimize", wells, 300, 700, integrality=[0, 0, 1]),
    "whole": call("minimize", wells, 100, 200, **WHOLE),
    "exhaustive": call("minimize", wells, 60, 150, integrality=True),
    "exhaustive_finishing": call("minimize", wells, 300, 450, integrality=True),
    "linear_equality": call("minimize", wells, 300, 700, constraints=PLANE),
    "linear_inequality": call("minimize", wells, 300, 600, constraints=HALF_SPACE),
    "curved_equality": call("minimize", wells, 60, 150, constraints=SPHERE, max_evals=600),
    "curved_inequality": call("minimize", wells, 150, 300, constraints=SHELL, max_evals=800),
    "minimize_of_both": FIRST_CALLS["minimize"]._replace(
        snapshot=4900, stop=5500, begun="0.1.0/minimize.memopt"
    ),
    "find_optima_of_both": FIRST_CALLS["find_optima"]._replace(
        snapshot=0, stop=300, begun="0.1.0/find_optima.memopt"
    ),
    "ask_tell": call("AskTell", wells, 100, 250, max_evals=400),
} | {
    algo: call("minimize", rugged, 700, 2600, algo=algo, max_evals=3500)
    for algo in ("lshade", "mde_pbx", "dade_nrand", "pna_nsga2", "three_some")
}
_OWN = "problem.bounds=[[-3,4],[-3,4],[-3,4]] problem.objective=released_cases"
_CUSTOM = f"algo=auto problem=custom {_OWN}.job_rugged budget.evaluations=1200"
_FIRST = f"algo=portfolio problem=custom {_OWN}.job_rugged budget.evaluations=1200"
FIRST_JOBS = {
    "custom": Job(_FIRST, 100, 900),
    "custom_whole": Job(f"{_FIRST} problem.integrality=true", 100, 900),
}
SECOND_JOBS = {
    "custom": Job(_CUSTOM, 400, 900),
    "fit": Job(f"algo=auto problem=fit {_OWN}.job_decay budget.evaluations=1200", 300, 700),
    "head": Job("algo=head problem.vertices=60 budget.evaluations=300000", 3, 4),
    "nk": Job("algo=sma problem=nk scheme.ls_evaluations=100 budget.evaluations=9000", 2, 3),
    "packing": Job(
        "algo=multi_dynamic problem=packing problem.m=20 scheme.population_size=4 "
        "scheme.ls_evaluations=100 budget.evaluations=3000",
        2,
        3,
    ),
    # Its first job has ended, its second is under way, and two have not begun.
    "sweep": Job(f"{_CUSTOM} +sweep=mine seed=0,1,2,3 --config-dir conf", 1500, 1900),
}
SWEEP_FILE = "# @package _global_\nscheme: {reward: 0.4}\n"
CALLS = {"0.1.0": FIRST_CALLS, "0.2.0": SECOND_CALLS}
JOBS = {"0.1.0": FIRST_JOBS, "0.2.0": SECOND_JOBS}
