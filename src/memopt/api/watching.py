"""Callbacks, and the progress bar."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from scipy.optimize import OptimizeResult

from memopt.core.run import Run
from memopt.core.values import is_feasible

Callback = Callable[..., object]


def parameters(callback: Callback) -> list[inspect.Parameter]:
    with suppress(ValueError):  # A built-in function may have no signature.
        return [
            p for p in inspect.signature(callback).parameters.values() if p.kind != p.VAR_KEYWORD
        ]
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return [inspect.Parameter("x", kind), inspect.Parameter("convergence", kind, default=0)]


def as_report(callback: Callback) -> Callable[[OptimizeResult, float], bool]:
    """`differential_evolution`'s three forms of callback. The report says whether to stop."""
    taken = parameters(callback)
    names = [p.name for p in taken]
    takes_two = len(taken) == 2 and taken[1].kind != taken[1].KEYWORD_ONLY

    def report(result: OptimizeResult, progress: float) -> bool:
        try:
            if names == ["intermediate_result"]:
                return bool(callback(intermediate_result=result))
            if "convergence" in names[1:] or takes_two:
                return bool(callback(result.x, progress))
            return bool(callback(result.x))
        except StopIteration:
            return True

    return report


@contextmanager
def progress_bar(run: Run, is_wanted: bool) -> Iterator[Callable[[], None]]:
    """On standard error. It moves after each value of a Python function, and when it is called."""
    if not is_wanted:
        yield lambda: None
        return
    from tqdm.auto import tqdm  # Only here, as it slows the start.

    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
    with tqdm(total=1, bar_format=layout, miniters=0, mininterval=0.2, smoothing=0) as bar:

        def show() -> None:
            bar.postfix = f"best {run.best:.6g}" if is_feasible(run.best) else ""
            bar.update(run.progress - bar.n)

        if run.caller:
            run.caller.watch = show
        yield show
        show()
