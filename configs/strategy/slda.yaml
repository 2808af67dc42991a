# Hayes and Kanan 2020, "Lifelong Machine Learning with Deep Streaming Linear Discriminant Analysis".
extends: _frozen
target: cl_eeg.strategies.slda:SLDA
# `accepts: [names]` would limit the features that the strategy can be given.
settings:
  shrinkage: 0.1
search:  # the values that tune.trials draws from
  shrinkage: [0.0001, 0.01, 0.1, 0.3, 0.6, 0.9]
