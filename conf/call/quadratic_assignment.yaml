# What memopt.quadratic_assignment runs.
algo:
  - {use: [algo=bnp]}
iterations:  # Of a child's tabu search: about twice the size.
  - {when: {algo: bnp, variables_up_to: 35}, use: [scheme.ls_evaluations=50]}
  - {when: {algo: bnp, variables_up_to: 70}, use: [scheme.ls_evaluations=100]}
  - {when: {algo: bnp, variables_up_to: 140}, use: [scheme.ls_evaluations=200]}
  - {when: {algo: bnp, variables_up_to: 350}, use: [scheme.ls_evaluations=500]}
  - {when: {algo: bnp}, use: [scheme.ls_evaluations=1500]}
