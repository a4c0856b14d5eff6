"""Errors that a user can put right, which are shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the key or file, the value, and what is allowed."""


class InputWarning(UserWarning):
    """Input that was read, but perhaps not as its author meant."""


class Unfit(InputError):
    """A component cannot serve in a composition. The message is the reason, as a clause."""


def suggest(word: str, allowed: Iterable[str]) -> str:
    """The end of an error message: the nearest allowed word, then all of them."""
    words = sorted(allowed)
    nearest = get_close_matches(word, words, n=1)
    guess = f"Did you mean {nearest[0]}?\n" if nearest else ""
    return f"{guess}Allowed: {', '.join(words) or 'nothing'}."
