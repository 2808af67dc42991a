# Buzzega et al. 2020.
extends: replay
target: cl_eeg.strategies.methods.rehearsal.derpp:DERpp
settings:
  alpha: 0.1
  beta: 0.5
search:
  alpha: [0.03, 0.1, 0.5]
  beta: [0.5, 1.0]
about:
  idea: Replays stored trials, and also matches the outputs that they once had.
  family: rehearsal
  reference: Buzzega et al. 2020
  paper: "Dark Experience for General Continual Learning"
  stores_trials: true
  checked_against: Avalanche's loss and gradients
