# Rebuffi et al. 2017.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.icarl:ICaRL
settings:
  memory: ${memory}
about:
  idea: Keeps the trials that best give each class's mean, distils the old outputs, and answers with
    the nearest mean.
  family: rehearsal
  reference: Rebuffi et al. 2017
  paper: "iCaRL: Incremental Classifier and Representation Learning"
  stores_trials: true
  checked_against: Avalanche's loss, gradients and first exemplars
