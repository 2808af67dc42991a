# Our own: the twin network, with pseudo-trials of the old classes as anchors.
extends: twin
target: cl_eeg.strategies.methods.speech.twin_anchored:TwinAnchored
settings:
  later_optimizer: adam
  later_lr: ${budget.lr}
  later_epochs: 15
  draws: 32   # pseudo-trials for each class and epoch
  noise: 1.0  # in standard deviations
search:
  later_lr: [0.0001, 0.0003, 0.001]
  noise: [0.5, 1.0, 2.0]
about:
  idea: Keeps the twin's later networks from collapsing, with pseudo-trials drawn from a Gaussian for each class.
  family: imagined speech
  reference: ours, after García-Salinas et al. 2023
  ours: true
  stores_trials: false
  checked_against: the mean and variance of its pseudo-trials
