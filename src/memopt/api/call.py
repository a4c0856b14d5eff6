"""One call on a user's function, set up from its arguments."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from memopt.api.arguments import limits_of, seed_of
from memopt.api.checkpoints import open_checkpoint
from memopt.api.composition import candidates, first_job
from memopt.api.options import Options
from memopt.api.standard_errors import FEWEST_CALLS, calls_for_errors
from memopt.compat.calls import SECOND, Release
from memopt.compat.first_release import FIRST
from memopt.config.catalogue import GROUPS
from memopt.config.choose import traits_of
from memopt.config.composing import compose
from memopt.config.overrides import key_of
from memopt.config.wiring import Job
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.persistence.checkpoint import Checkpoint
from memopt.core.persistence.fingerprint import fingerprint
from memopt.core.problem import Problem
from memopt.core.run import Run
from memopt.core.search import Search
from memopt.local_search.levenberg_marquardt import MOST_NUMBERS
from memopt.objective.constraints import as_list
from memopt.objective.dispatched import Workers
from memopt.objective.function import Fit, Function
from memopt.objective.known import Study
from memopt.objective.losses import Loss
from memopt.objective.problem import problem_of, usual_evaluations
from memopt.objective.variables.reading import readings
from memopt.objective.variables.vector import Vector

ALL_OPTIMA_FACTOR = 3  # Of the default budget.
IN_VAIN, NAN_IN_VAIN = (0.2, 20, 100), (0.25, 50)  # A share of the budget, the fewest and the most.


class Call:
    def __init__(
        self,
        fun: Callable[..., object],
        bounds: Any,
        options: Options,
        batch: Any,
        workers: int | None = None,
    ) -> None:
        """`batch` is what `batches` gives, and `workers` their number, if that is known."""
        if not callable(fun):
            raise InputError(f"fun={fun!r:.60} is not allowed: give a function.")
        self.options, self.steps, self.seed = options, 0, seed_of(options.seed)
        self.workers = workers
        self.release = release = Release.of(options.checkpoint_path())
        self.limits = limits_of(options.max_seconds, options.max_evals, options.target)
        evaluations = 0 if options.noisy else self.limits.get("evaluations", usual_evaluations(1))
        constraints = as_list(options.constraints)
        ways = readings(bounds, options.integrality, options.x0, constraints, evaluations)
        errors = []
        for variables in ways if release.has_bits else ways[-1:]:
            try:
                problem = self._problem(fun, variables, batch)
                self.job, choices = self._compose(problem)
                break
            except InputError as error:
                errors.append(error)
        else:
            raise errors[-1]

        self.budget = self.job.budget.or_default(problem.budget)
        self.checkpoint = self._open_checkpoint(choices)
        self.final_calls = self._calls_for_errors()
        self.run = Run(problem, self._budget_of_search(), self.seed, lambda progress: None)
        self.run.set_patience(options.patience)
        self.run.final_calls = min(self.final_calls, FEWEST_CALLS * self.function.space.free.size)
        self._limit_failures()
        self.search = Search(self.job.scheme, problem, self.run)

    def _problem(self, fun: Callable[..., object], variables: Vector, batch: Any) -> Problem:
        options, release = self.options, self.release
        constraints = release.constraints(options.constraints, variables, options.vectorized)
        if release.began in (FIRST, SECOND):
            constraints.go_as_released()
        is_exact = release.compares_points and not options.noisy
        is_new = not release.table("minimize")  # Earlier releases ignored `jac` and rounding.
        jac = is_new and options.jac
        parts = fun, options.arguments(), constraints, batch, is_exact, jac
        self.function: Function
        if options.is_fit:
            loss = Loss(options.loss, options.f_scale)
            self.function = Fit(*parts, loss=loss, nan_policy=options.nan_policy)
        else:
            self.function = Function(*parts)
        self.function.catch, self.function.is_asynchronous = options.catch, options.asynchronous
        if options.y0 is not None:
            us = variables.guesses(options.x0)
            us = variables.encoding.blank(0) if us is None else np.atleast_2d(us)
            self.function.study = Study(us, options.known_values(len(us)), options.noisy)
        needs_python = options.checkpoint or options.is_for_slow_function or self.function.study
        problem = problem_of(
            self.function,
            options.x0,
            inline=not (needs_python or self.function.remembers),
            noisy=options.noisy,
            may_round=is_new and bool(self.function.region or not options.is_fit),
            rechecked=is_exact and not self.function.remembers,
        )
        if options.all_optima and (usual := problem.budget.evaluations):
            return replace(problem, budget=Budget(ALL_OPTIMA_FACTOR * usual))
        return problem

    def _compose(self, problem: Problem) -> tuple[Job, Sequence[str]]:
        options, name = self.options, self.options.table_name()
        limits = dict(self.limits)
        if self.function.variables.count() == 1 and not options.noisy:
            limits["evaluations"] = 1

        def complete(config: dict[str, Any]) -> None:
            config.update(problem=problem, budget=config["budget"] | limits)
            if options.within is not None and "within" in (config.get("finish") or ()):
                config["finish"]["within"] = options.within
            if "batch=rounds" in given:
                config["batch"]["size"] = size
            self.release.adjust(config)

        size, table = self._batch_size(), self.release.table(name)
        traits = traits_of(problem, limits, options.overrides, size)
        given = ["problem=fit" if options.is_fit else "problem=custom"]
        if options.batch_size or (
            options.asynchronous and isinstance(self.function.batch, Workers)
        ):
            given.append("batch=rounds")
        tried = candidates(name, traits, options.algo, options.overrides, table)
        if traits["gradient"] and options.overrides:  # They may be for the default without one.
            without = {**traits, "gradient": False}
            tried += candidates(name, without, options.algo, options.overrides, table)
        compositions = [[*given, *words] for words in tried]
        return first_job(compositions, options.overrides, complete, options.config_dir)

    def _batch_size(self) -> int:
        for word in self.options.overrides:
            if key_of(word) in ("batch", "batch.size"):
                raise InputError(f"{word} is for the command line: a call takes batch_size.")
        usual = self.workers if self.options.asynchronous else None
        return self.options.batch_size or usual or 1

    def _limit_failures(self) -> None:
        """How many of the first points may fail. A released call may be NaN nearly everywhere."""
        failures, budget = self.run.failures, self.budget.evaluations
        if self.options.is_for_slow_function:
            share, fewest, most = IN_VAIN
            failures.most_in_vain = min(max(fewest, share * (budget or math.inf)), most)
        else:
            share, fewest = NAN_IN_VAIN
            budget = budget or usual_evaluations(self.function.space.free.size)
            failures.most_in_vain, failures.spares_infinity = max(fewest, share * budget), True

    def _open_checkpoint(self, choices: Sequence[str]) -> Checkpoint | None:
        options = self.options
        if not (path := options.checkpoint_path()):
            return None
        swaps = [word for word in options.overrides if key_of(word) in GROUPS]
        plain = compose(*choices, *swaps, config_dir=options.config_dir)[0]
        self.release.adjust(plain)
        call: dict[str, object] = {
            "seed": None if options.seed is None else self.seed,
            "patience": options.patience,
            "all_optima": [options.all_optima, options.within],
            "batch_size": options.batch_size,
            "asynchronous": options.asynchronous or None,
            "y0": self.function.study and fingerprint(self.function.study.fs),
        }
        if (options.loss, options.f_scale) != ("linear", 1) or options.nan_policy == "omit":
            call["loss"] = fingerprint([options.loss, float(options.f_scale), options.nan_policy])
        checkpoint = open_checkpoint(path, self.job, plain, self.function, call)
        checkpoint.notes["release"] = self.release.version
        self.seed = checkpoint.notes.setdefault("seed", self.seed)
        return checkpoint

    def _calls_for_errors(self) -> int:
        """For a fit's Jacobian, if that can be measured, and afforded."""
        function, options, size = self.function, self.options, self.function.space.free.size
        if not options.is_fit or options.noisy or function.remembers or size**2 > MOST_NUMBERS:
            return 0
        calls = calls_for_errors(size, self.budget.evaluations or math.inf, options.all_optima)
        return self.release.calls_for_errors(calls, size, function.region is not None)

    def _budget_of_search(self) -> Budget:
        budget, size = self.budget, self.function.variables.count()
        if budget.evaluations and self.final_calls:
            left, size = budget.evaluations - self.final_calls, self._batch_size()
            return replace(budget, evaluations=left - left % size or left)  # In whole rounds.
        is_listed = self.job.choices.get("finish") == "exhaustive" and self.function.remembers
        if is_listed and size <= (budget.evaluations or 2**62):
            # It cannot pass the size, as repeats are free. The finish lends half to the scheme.
            return replace(budget, evaluations=int(size) + 1)
        return budget
