# @package _global_
# Our own, for a slow function: a model leads, and then auto. See docs/surrogate.md.
defaults:
  - auto
  - _self_
scheme:
  _target_: memopt.schemes.Surrogate
  most_rounds: 200
  awkward_share: 0.4
  proposer:
    _target_: memopt.schemes.ModelSearch
    design_per_variable: 1
    design_width: 0.6
    most_regions: 3
    spacing: {_target_: memopt.diversity.FallingThreshold, ri: 0.15}
    model:
      _target_: memopt.schemes.GaussianProcess
      spare_points: 20
      points_per_term: 1.2
      most_points: 160
      learning_rate: 0.07
      most_steps: 4
    trust_region:
      _target_: memopt.schemes.TrustRegion
      first_radius: 0.1
      least_radius: 1e-8
      half_life: 0.3
    batch:
      _target_: memopt.schemes.ExpectedImprovement
      candidates: 100
      sparse_share: 0.7
      optimism: 2
    coordinates:
      _target_: memopt.schemes.CoordinateSearch
      most_share: 0.8
      until: 0.9
      candidates: 200
      crossover_share: 0.5
