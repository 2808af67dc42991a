# Tamm et al. 2020, section 3.3.4, method 2: fine-tune the last two convolutions.
extends: tl1
settings:
  convolutions: last
about:
  idea: Trains on other subjects, then fine-tunes the last two convolutions.
  family: transfer
  reference: Tamm et al. 2020
  paper: "Classification of Vowels from Imagined Speech with Convolutional Neural Networks"
  stores_trials: false
  checked_against: the paper's section 3.3.4; a test that only those layers change
