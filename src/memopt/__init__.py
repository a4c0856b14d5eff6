"""Memetic algorithms that control diversity."""

__version__ = "0.1.0"
