# @package _global_
# Our own, and the default of memopt.minimize. See docs/auto.md.
defaults:
  - override /problem: cec2005
  - override /mutation: current_to_pbest
  - override /crossover: binomial
  - override /replacement: parent
  - override /sizing: linear
  - override /local_search: cmaes
scheme:
  _target_: memopt.schemes.Auto
  descent: bfgs
  constrained_descent: sqp
  restart_descent: quasi_newton
  assisted_search: lq_cmaes
  assisted_below: 0  # Evaluations for each variable. It is off, as at 500 it gains nothing.
  evolution:
    _target_: memopt.schemes.Shade
    history: {_target_: memopt.schemes.SuccessHistory, memory: 6, spread: 0.1}
    members_per_variable: 18
    most_members: 1000
    last_resort: {_target_: memopt.mutation.Perturb, probability: 1, strength: 0.1}
  race:
    _target_: memopt.schemes.Race
    local_search:
      _target_: memopt.local_search.Cmaes
      step: 0.06
      size_factor: 5
      parent_divisor: 2
      active: true
      stops: true
      hope: 300
      least_shrinkage: 2
      retreats: true
      learning_factor: 1.8
    first_round: 25  # Evaluations for each variable.
    reduction: 2.5
    most_chains: 32
    spacing: 0.12
  explorer: lines
  descent_share: 0.1
  strategy_share: 0.35
  evolution_share: 0.5
  race_share: 0.9
  explorer_share: 0.05
  reward: 0.3
  closing_share: 0.04
  growth: 2
  # Where each search starts its chains, in rotation.
  descent_starts: [sample, sample, member, log_sample, hop, sample, sample, member, sample, hop]
  strategy_starts: [zoomed, member, restart, member]
  explorer_starts: [best, zoomed]
  schedule:  # Its budgets are in evaluations for each variable.
    _target_: memopt.schemes.Schedule
    large_budget: 3000  # From here, the shares are as above.
    small_budget: 100  # Up to here, the evolution has none, and two factors hold.
    small_descent_factor: 5
    small_explorer_factor: 0.3
    evolution_power: 6  # How late its share rises between the two.
    race_from_budget: 1000
    race_full_budget: 2000
    race_start: 0.25  # Until this progress, the evolution has the race's share.
    inequality_factor: 6  # On the descents' share,
    curve_factor: 30  # and under a curved equality.
    patience: 0.12  # The share of the budget without a gain that ends the reward.
    explorer_patience: 0.03
    fading: 0.5  # On the share of an evolution or a race that ends without leading.
    most_ahead: 0.3  # The share of the budget by which a search that gains may pass its own.
    short_budget: 300
    most_ahead_if_short: 0.9
    explorer_ahead_factor: 0.3
paper:
  cmaes: {step: 0.2, stops: true, hope: 300, least_shrinkage: 2, retreats: true, learning_factor: 1.5}
  current_to_pbest: {weight: 0.35, best_share: 0.2, archive_rate: 1}
  quasi_newton: {rescales: true}
  bfgs: {step: 0.4, hope: 30}
