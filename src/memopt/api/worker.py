"""What a worker process runs. It imports little, so that it starts quickly."""

from collections.abc import Callable
from typing import Any

from memopt.experiment.workers import prepare_worker

_objective: list[Callable[[Any], Any]] = []


class Bound:
    """An objective with its arguments, which can be pickled."""

    def __init__(self, fun: Any, args: tuple[Any, ...]) -> None:
        self.fun, self.args = fun, args

    def __call__(self, x: Any) -> Any:
        return self.fun(x, *self.args)


def adopt(objective: Bound) -> None:
    prepare_worker()
    _objective.append(objective)


def evaluate(x: Any) -> Any:
    return _objective[0](x)
