# What memopt.color_graph runs.
algo:
  - {use: [algo=head]}
threads:
  - {when: {algo: head, workers_above: 1}, use: [scheme.threads=2]}
