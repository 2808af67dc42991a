# Iwasawa and Matsuo 2021.
extends: replay
searched_as: replay
target: cl_eeg.strategies.methods.drift.t3a:T3A
settings:
  supports: 100  # the best mean of 7 values, from 1 to 100, on validation trials
about:
  idea: Adapts replay without labels, by making class templates of the trials that it is surest of.
  family: transfer
  reference: Iwasawa and Matsuo 2021
  paper: "Test-Time Classifier Adjustment Module for Model-Agnostic Domain Generalization"
  stores_trials: true
  checked_against: replay while trials have labels, and templates worked from the authors' formula
