# Wang et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.frozen.teen:TEEN
settings:
  alpha: 0.5  # the defaults of the authors' code, as are the next two
  tau: 16.0
  scale: 16.0
search:
  alpha: [0.5, 0.75, 0.9]
  tau: [4.0, 16.0]
about:
  idea: Draws a new class's mean embedding towards the first classes that resemble it, with no
    training.
  family: frozen network
  reference: Wang et al. 2023
  paper: "Few-Shot Class-Incremental Learning via Training-Free Prototype Calibration"
  stores_trials: false
  checked_against: a reading of the authors' code; a worked example
