# Zablocki et al., section 2.2: the "Pre-train Model".
extends: pretrain_finetune
target: cl_eeg.strategies.methods.transfer.pretraining:PretrainOnly
about:
  idea: Trains on other subjects, and uses the new subject's trials only to align them.
  family: transfer
  reference: Zablocki, Mendoza and Nieto
  paper: "Domain Adaptation and Transfer Learning methods enhance Deep Learning Models used in Inner
    Speech Based Brain Computer Interfaces"
  stores_trials: false
  checked_against: the paper's section 2.2; simulated subjects
