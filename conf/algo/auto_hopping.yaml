# @package _global_
# The default of memopt.minimize with jac: auto, with algo=hopping for its descents.
defaults:
  - auto
  - _self_
scheme:
  _target_: memopt.schemes.AutoHopping
  descent: gradient_lbfgs
  hopping:
    _target_: memopt.schemes.Hopping
    local_search: {_target_: memopt.local_search.GradientLbfgs, step: 1, memory: 30, hope: 200}
    replacement:
      _target_: memopt.replacement.BestNonPenalised
      diversity: {_target_: memopt.diversity.FallingFromMean, ri: 0.15}
    most_members: 30
    strength: 0.03
    returns: 0.3
    shake_share: 0.3
    contraction_share: 0.5
    kick_share: 0.4
    recombination_share: 0.2
    patience: 1
  descent_share: 0.5
  closing_share: 0.02
  schedule: {small_descent_factor: 12}
