# Kirkpatrick et al. 2017.
extends: _network
target: cl_eeg.strategies.methods.regularisation.ewc:EWC
settings:
  lr: 0.0001
  strength: 100000000.0  # the Fisher of a network that fits its few trials is tiny
  fisher_batch: 1
search:
  strength: [100.0, 10000.0, 1000000.0, 100000000.0]
about:
  idea: Pulls each weight back to its old value, as strongly as it mattered.
  family: regularisation
  reference: Kirkpatrick et al. 2017
  paper: "Overcoming catastrophic forgetting in neural networks"
  stores_trials: false
  checked_against: Avalanche's loss, gradients and weights
