# Caccia et al. 2022.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.er_ace:ERACE
settings:
  memory: ${memory}
about:
  idea: Replays, and lets new trials compete only among their own classes.
  family: bias correction
  reference: Caccia et al. 2022
  paper: "New Insights on Reducing Abrupt Representation Change in Online Continual Learning"
  stores_trials: true
  checked_against: a reading of the authors' code; Avalanche's loss and gradients
