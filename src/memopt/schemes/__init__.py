"""The papers' loops. Each is plain Python that calls compiled phases."""

from memopt.schemes.archive import Archive
from memopt.schemes.ls_chains import LsChains

__all__ = ["Archive", "LsChains"]
