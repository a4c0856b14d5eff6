"""Scoring and tables. It reads results, and never runs a search."""
