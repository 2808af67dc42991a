# Zhuang et al. 2022.
extends: _network
target: cl_eeg.strategies.methods.frozen.acil:ACIL
settings:
  expansion: 1000  # as for ranpac; the authors' 8192 would store 537 MB
  gamma: 0.1       # the default of the authors' layer
search:
  gamma: [0.1, 10.0, 100.0]
about:
  idea: Updates a ridge regression on randomly expanded embeddings, by recursive least squares.
  family: frozen network
  reference: Zhuang et al. 2022
  paper: "ACIL: Analytic Class-Incremental Learning with Absolute Memorization and Privacy
    Protection"
  stores_trials: false
  checked_against: a reading of the authors' code; scikit-learn's ridge regression
