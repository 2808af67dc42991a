# Prabhu et al. 2020.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.gdumb:GDumb
settings:
  memory: ${memory}
about:
  idea: Trains a new network on the memory alone.
  family: rehearsal
  reference: Prabhu et al. 2020
  paper: "GDumb: A Simple Approach that Questions Our Progress in Continual Learning"
  stores_trials: true
  checked_against: a reading of the authors' code
