"""A search on a graph, alone or in a race with others."""

from concurrent.futures import as_completed
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from memopt.config.wiring import Job
from memopt.core.budget import Budget
from memopt.core.parameters import Range
from memopt.core.population import Solution
from memopt.core.search import Outcome, solve
from memopt.experiment.workers import prepare_worker

Workers = Annotated[int, Range(1, 1024)] | Literal[-1]


@dataclass(frozen=True)
class GraphSearch:
    job: Job
    budget: Budget

    def solve(self, seed: int) -> Outcome:
        return solve(self.job.scheme, self.job.problems[0], self.budget, seed)

    def best(self, seed: int, workers: int) -> Solution:
        """Workers beyond the scheme's own threads run searches of their own."""
        if "threads" in (scheme := self.job.config["scheme"]):
            workers = max(1, workers // scheme["threads"])
        racers = min(workers, self.budget.evaluations or workers)
        return self.solve(seed).best if racers == 1 else self._race(seed, racers)

    def _race(self, seed: int, racers: int) -> Solution:
        """They share the evaluations. The first to reach its target ends the others."""
        from joblib.externals.loky import ProcessPoolExecutor

        share = self.budget.evaluations and self.budget.evaluations // racers
        racer = replace(self, budget=replace(self.budget, evaluations=share))
        seeds = [seed, *np.random.default_rng(seed).integers(2**62, size=racers - 1).tolist()]
        executor = ProcessPoolExecutor(racers, initializer=prepare_worker)
        try:
            futures = [executor.submit(racer.solve, own) for own in seeds]
            for future in as_completed(futures):
                if future.result().stop_reason == "target":
                    break
            ends = [future.result().best for future in futures if future.done()]
        finally:
            executor.shutdown(kill_workers=True)
        return replace(min(ends, key=self._rank), evaluations=sum(end.evaluations for end in ends))

    def _rank(self, end: Solution) -> tuple[float, int]:
        """By value, and among legal colourings by their colours."""
        (problem,) = self.job.problems
        return -end.f if problem.maximise else end.f, np.unique(end.x).size
