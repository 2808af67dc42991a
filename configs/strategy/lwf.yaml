# Li and Hoiem 2017.
extends: _network
target: cl_eeg.strategies.methods.regularisation.lwf:LwF
settings:
  lambda_o: 1.0
  temperature: 2.0
search:
  lambda_o: [1.0, 10.0, 100.0]
about:
  idea: Holds the old classes' outputs on the new trials where they were.
  family: regularisation
  reference: Li and Hoiem 2017
  paper: "Learning without Forgetting"
  stores_trials: false
  checked_against: Avalanche's loss, gradients and weights
