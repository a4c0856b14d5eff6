"""What every part of memopt builds on. The names below are the ones that extensions may use."""

from memopt.core.compiler import component
from memopt.core.encodings import Bits, Grid, Partition, Real
from memopt.core.errors import InputError, InputWarning

__all__ = ["Bits", "Grid", "InputError", "InputWarning", "Partition", "Real", "component"]
