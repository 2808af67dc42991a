# Lee 2013.
extends: replay
searched_as: replay
target: cl_eeg.strategies.methods.drift.self_training:SelfTraining
settings:
  # Chosen on validation trials, where larger values did harm. The paper has alpha 3.
  alpha: 0.3
  adapt_lr: 0.00003
about:
  idea: Adapts replay without labels, by training on its own answers beside its memory.
  family: transfer
  reference: Lee 2013
  paper: "Pseudo-Label: The Simple and Efficient Semi-Supervised Learning Method for Deep Neural
    Networks"
  stores_trials: true
  checked_against: replay while trials have labels, and a planted shift
