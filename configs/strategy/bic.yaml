# Wu et al. 2019.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.bic:BiC
settings:
  memory: ${memory}
  temperature: 2.0  # as in PyCIL, as is the next
  validation: 0.1
  penalty: 0.1      # as on beta in Avalanche
search:
  validation: [0.1, 0.3]
  penalty: [0.01, 0.1, 1.0]
about:
  idea: Rehearses and distils, then fits a scale and an offset for the new classes on held-out
    trials.
  family: bias correction
  reference: Wu et al. 2019
  paper: "Large Scale Incremental Learning"
  stores_trials: true
  checked_against: a reading of PyCIL's and Avalanche's code; Avalanche's bias layer
