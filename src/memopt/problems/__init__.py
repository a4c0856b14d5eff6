"""Benchmark suites. Each function here returns the instances that its arguments choose."""

from memopt.problems.cec2013 import cec2013

__all__ = ["cec2013"]
