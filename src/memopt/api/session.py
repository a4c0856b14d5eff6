"""Running a call to its result, under the eyes of its callback, its bar and its tracking."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress

from scipy.optimize import OptimizeResult

from memopt.api import results
from memopt.api.call import Call
from memopt.api.doubts import noise_warning
from memopt.api.fit_results import as_fit
from memopt.api.watching import as_report, progress_bar
from memopt.core.errors import InputWarning
from memopt.core.python_objective.gradient_check import gradient_doubt


def run(call: Call) -> OptimizeResult:
    with ExitStack() as stack:
        show = stack.enter_context(progress_bar(call.run, call.options.progress))
        if call.options.track:
            from memopt.api.tracking import tracked  # Only here, as it slows the start.

            stack.enter_context(tracked(call))
        try:
            result = results.whole(call, _search(call, show))
            if call.options.is_fit:
                results.add_record(call, result := as_fit(call, result))  # With its last calls.
        except BaseException as error:
            _attach_result(call, error)
            raise
    if call.run.tally["disagreement"]:
        warnings.warn(noise_warning(call), InputWarning, stacklevel=4)
    if warning := gradient_doubt(call.run):
        warnings.warn(warning, InputWarning, stacklevel=4)
    return results.presented(call, result)


def _search(call: Call, show: Callable[[], None]) -> results.Ending | None:
    """Returns what has interrupted it, if anything."""
    options, interruption = call.options, None
    report = options.callback and as_report(options.callback)

    def should_stop() -> bool:
        nonlocal interruption
        call.steps += 1
        show()
        if report and report(results.presented(call, results.best(call)), call.run.progress):
            interruption = results.CALLBACK
        elif call.steps == options.max_steps and not call.run.finished:
            interruption = results.MAXITER
        return interruption is not None

    call.search.go(call.checkpoint, should_stop)
    return interruption


def _attach_result(call: Call, error: BaseException) -> None:
    with suppress(Exception):  # Nothing may take the place of the user's own exception.
        if call.run.evaluations:
            ending = results.CALLBACK._replace(message=f"It was stopped by {type(error).__name__}.")
            vars(error)["memopt_result"] = result = results.presented(
                call, results.whole(call, ending)
            )
            note = f"The best so far, {result.fun}, is in this exception's memopt_result."
            vars(error).setdefault("__notes__", []).append(note)
