# Tamm et al. 2020, section 3.3.4, method 1: fine-tune the first two convolutions.
extends: tamm
target: cl_eeg.strategies.methods.transfer.partial_finetune:Freezing
backbones: [tamm, cooney, zablocki]
settings:
  convolutions: first
  pretrain_epochs: 10
  pretrain_batch_size: 32
  pretrain_patience: 4
paper:
  epochs: 40
  pretrain_epochs: 100  # section 3.3.3
  pretrain_patience: 50
about:
  idea: Trains on other subjects, then fine-tunes the first two convolutions.
  family: transfer
  reference: Tamm et al. 2020
  paper: "Classification of Vowels from Imagined Speech with Convolutional Neural Networks"
  stores_trials: false
  checked_against: the paper's section 3.3.4; a test that only those layers change
