# Goswami et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.frozen.fecam:FeCAM
settings:
  power: 0.5
  gamma1: 1.0
  gamma2: 1.0
search:
  power: [0.5, 1.0]
  gamma1: [1.0, 10.0, 100.0]
about:
  idea: Answers with the nearest class mean, under each class's own covariance.
  family: frozen network
  reference: Goswami et al. 2023
  paper: "FeCAM: Exploiting the Heterogeneity of Class Distributions"
  stores_trials: false
  checked_against: a reading of the authors' code; a worked example
