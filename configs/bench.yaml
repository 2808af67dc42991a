# What a run chooses by default. All settings are declared in cl_eeg/settings/schema.py.
defaults:
  - budget: quick
  - track: spectral
  - _self_

dataset: simulated
scenario: new_word
