"""What every part of memopt builds on. The names below are the ones that extensions may use."""

from memopt.core.compiler import component
from memopt.core.encodings import Real
from memopt.core.errors import InputError

__all__ = ["InputError", "Real", "component"]
