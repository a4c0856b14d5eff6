"""Graphs: from files, from Python objects or generated, and greedy solutions on them."""
