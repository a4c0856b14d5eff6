"""Other libraries warn of flat or infinite values, which a search within a scheme must expect."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np


class _InThread:
    """It stands for a filter's pattern, and matches any warning that one thread gives."""

    def __init__(self) -> None:
        self.thread = threading.get_ident()

    def match(self, text: str) -> bool:
        return threading.get_ident() == self.thread


@contextmanager
def quietly() -> Iterator[None]:
    """Not by `catch_warnings`, which silences other threads too, and can leave them so."""
    filters: Any = warnings.filters
    entry = "ignore", _InThread(), Warning, None, 0
    filters.insert(0, entry)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        lists: Any = filters, warnings.filters  # Another thread may have made a copy.
        for owner in lists:
            with suppress(ValueError):
                owner.remove(entry)
