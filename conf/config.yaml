# The command line beats the algorithm, and the algorithm beats the problem. Those two give values
# to a choice, as in `paper: {blx: {alpha: 0.9}}`, so that none leaks onto one that is swapped in.
defaults:
  - _self_
  - tracking: mlflow
  - selection: tournament
  - crossover: blx  # These three are for real vectors. A problem of another encoding has its own.
  - mutation: bga
  - local_search: cmaes
  - niching: none
  - replacement: worst
  - diversity: null
  - sizing: null
  - finish: null
  - batch: null
  - call: null  # Such as minimize: the algorithm is the one that this call from Python would choose.
  - operators: null  # Such as moves: what stands in for the operators of real vectors.
  - problem: null
  - algo: rma_archive

seed: 0  # Run i uses seed + i.
runs: 1
workers: 1
checkpoint_seconds: 2  # The least time between a run's checkpoints. With null, none is written.
metric: null  # What a job returns and a report compares. By default, what suits the problem.
landscapes: null  # Whether to save a grid of a 1-D or 2-D objective. By default, a benchmark's only.
snapshots: 0  # How often the first run on each instance saves its population, for the report.
competition_files: false

# A limit that is given here replaces the problem's own.
budget:
  evaluations: null
  seconds: null
  generations: null
  crossovers: null
  target: null

hydra:
  job:
    name: memopt
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d_%H-%M-%S-%f}
  job_logging:
    formatters:
      plain:
        format: "%(message)s"
    handlers:
      console:
        formatter: plain
        stream: ext://sys.stderr
      file:
        encoding: utf-8
