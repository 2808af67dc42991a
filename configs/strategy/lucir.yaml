# Hou et al. 2019.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.lucir:LUCIR
settings:
  memory: ${memory}
  lambda_base: 5.0  # the authors' values for CIFAR-100, as are the next two
  margin: 0.5
  negatives: 2
  eta: 10.0         # where the learned scale starts; theirs starts at 1
search:
  lambda_base: [0.2, 1.0, 5.0]
  eta: [5.0, 10.0, 20.0]
about:
  idea: Rehearses under a cosine head, holds the embedding's direction, and keeps a margin between
    old and new classes.
  family: bias correction
  reference: Hou et al. 2019
  paper: "Learning a Unified Classifier Incrementally via Rebalancing"
  stores_trials: true
  checked_against: a reading of the authors' code; Avalanche's cosine layer; a worked example
