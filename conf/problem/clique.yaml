# @package _global_
# The largest clique of a graph.
defaults:
  - override /operators: moves
  - override /crossover: uniform
  - override /mutation: perturb
  - override /local_search: steepest_descent
problem:
  _target_: memopt.problems.clique.instances
  path: null  # A graph file.
  format: null  # Such as edges, matrix or adjacency, where the file leaves a doubt.
  columns: null  # Those of an edge's ends, as [from,to] or [0,2], where the table leaves a doubt.
  # Without a file, a random graph:
  vertices: 125
  density: 0.9
  instance_seed: 0
paper:
  sma: {ls_evaluations: 10000}
