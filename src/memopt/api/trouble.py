"""What a result says about failed points and idle workers."""

import math

from memopt.api.call import Call

MANY_FAILURES = 0.05  # Of the calls.
MOSTLY_IDLE = 0.5


def failures(call: Call) -> str:
    failed, calls = call.run.failures.count, call.run.calls
    if not failed or failed < MANY_FAILURES * calls:
        return ""
    return f"{failed} of {calls} evaluations failed. {first_cause(call)}"


def first_cause(call: Call) -> str:
    return f"The first failed because {call.run.failures.cause}."


def idle_workers(call: Call) -> str:
    """By the sizes of the batches, as if every evaluation took the same time."""
    size, batches, options = call.workers, call.run.batch_sizes, call.options
    if not size or not batches:
        return ""
    rounds = sum(count * math.ceil(points / size) for points, count in batches.items())
    busy = sum(count * points for points, count in batches.items()) / (rounds * size)
    if busy >= MOSTLY_IDLE or (options.batch_size or 0) >= size:
        return ""
    return (
        f"The {size} workers were idle {1 - busy:.0%} of the time, as the search had few points "
        f"ready at once: give batch_size={size}, or asynchronous=True."
    )
