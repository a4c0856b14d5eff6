"""Why an evaluation has failed. Workers import this, so it must not bring numba."""

Catch = tuple[type[BaseException], ...]  # The exceptions that make a failed point.
LONGEST_CAUSE = 300


def cause_of(error: BaseException) -> str:
    text = " ".join(str(error).split())[:LONGEST_CAUSE].rstrip(".")
    return f"it raised {type(error).__name__}" + (f": {text}" if text else "")
