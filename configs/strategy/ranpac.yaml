# McDonnell et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.frozen.ranpac:RanPAC
settings:
  projections: 1000
  lr: 0.0001
  ridge: 10.0
search:
  ridge: [0.01, 0.1, 1.0, 10.0]
about:
  idea: Solves a ridge regression on random projections of the embeddings.
  family: frozen network
  reference: McDonnell et al. 2023
  paper: "RanPAC: Random Projections and Pre-trained Models for Continual Learning"
  stores_trials: false
  checked_against: a reading of the authors' code; ridge regression
