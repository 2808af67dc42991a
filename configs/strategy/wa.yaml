# Zhao et al. 2020.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.wa:WA
settings:
  memory: ${memory}
  temperature: 2.0  # as in PyCIL
search:
  temperature: [1.0, 2.0, 4.0]
about:
  idea: Rehearses and distils, then scales the new classes' weights to the length of the old ones.
  family: bias correction
  reference: Zhao et al. 2020
  paper: "Maintaining Discrimination and Fairness in Class Incremental Learning"
  stores_trials: true
  checked_against: the paper's abstract; a reading of PyCIL's code and of that of DER's authors; a
    worked example
