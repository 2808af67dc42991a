# Tamm, Muhammad and Muhammad 2020: the proposed network, without transfer.
extends: _network
target: cl_eeg.strategies.methods.transfer.early_stopped:EarlyStopped
settings:
  features: raw
  backbone: tamm
  lr: 0.001          # section 3.3.3
  validation: 0.0    # a short fit does better on all trials than stopped by a few of them
  monitor: accuracy  # section 3.3.3
  patience: 15
  min_epochs: 0
paper:
  validation: 0.176  # section 3.3.1: 15% of all trials, of the 85% that are not for testing
  epochs: 100        # section 3.3.3
  patience: 50
about:
  idea: Trains Tamm's small convolutional network on the subject's own trials.
  family: transfer
  reference: Tamm et al. 2020
  paper: "Classification of Vowels from Imagined Speech with Convolutional Neural Networks"
  stores_trials: false
  checked_against: the paper's description; tests of its shapes and early stopping
