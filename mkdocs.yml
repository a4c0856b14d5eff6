site_name: memopt
site_description: Memetic algorithms that control diversity
use_directory_urls: false  # So that the built pages open from disk, with no server.
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
hooks:
  - tools/manual.py
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, conf, src]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: /source/
extra_css: [manual.css]
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            merge_init_into_class: true
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - Tutorials:
      - Fit a model: tutorial_fit.md
      - Compose an algorithm: tutorial_algorithm.md
      - Bring a tour problem: tutorial_tour.md
  - Solve a problem:
      - Your own function: python.md
      - Slow functions: slow_functions.md
      - Names, orders and subsets: variables.md
      - Fitting a model: fitting.md
      - Gradients: gradients.md
      - Kinds of problem: problem_kinds.md
      - Solutions that differ: distinct.md
      - Graphs: graphs.md
      - Quadratic assignment: assignment.md
      - Checkpoints: checkpoints.md
  - Run experiments:
      - The command line: usage.md
      - Sweeps and tuning: sweeps.md
      - The report: report.md
      - MLflow: mlflow.md
      - Mixing the cures: mixing.md
      - Extending: extending.md
  - Reference:
      - Python: api.md
      - Algorithms and components: components.md
      - Combinations: combinations.md
      - Problems: problems.md
      - Result files: results.md
      - Configs: config.md
  - Measured results:
      - Scorecard: scorecard.md
      - auto: auto.md
      - surrogate: surrogate.md
      - peaks: peaks.md
      - RMAwA: rma_archive.md
      - Continuous: continuous.md
      - Spacing: spacing.md
      - MULTI_DYNAMIC: multi_dynamic.md
      - Permutations, subsets and bits: discrete.md
      - Speed: speed.md
  - The project:
      - Architecture: architecture.md
      - Contributing: contributing.md
      - Changelog: changelog.md
