# Zablocki et al., section 2.2: the "Pretrain-finetune Model".
extends: target_only
target: cl_eeg.strategies.methods.transfer.pretraining:PretrainFinetune
settings:
  align: true
  pretrain_epochs: 6
  pretrain_batch_size: 256
  pretrain_patience: 3
paper:
  pretrain_epochs: 200
  pretrain_batch_size: 1280
  pretrain_patience: 20
about:
  idea: Trains on other subjects, then goes on with the new subject's trials.
  family: transfer
  reference: Zablocki, Mendoza and Nieto
  paper: "Domain Adaptation and Transfer Learning methods enhance Deep Learning Models used in Inner
    Speech Based Brain Computer Interfaces"
  stores_trials: false
  checked_against: the paper's section 2.2; simulated subjects
