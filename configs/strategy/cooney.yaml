# Cooney et al.'s deep network, as Tamm et al. 2020 replicate it in section 3.2.2.
extends: tamm
settings:
  backbone: cooney
  scaling: robust
  monitor: loss
about:
  idea: Trains Cooney's deep convolutional network on the subject's own trials.
  family: transfer
  reference: Cooney et al., as in Tamm et al. 2020
  paper: "Classification of Vowels from Imagined Speech with Convolutional Neural Networks"
  stores_trials: false
  checked_against: Tamm's description; tests of its shapes
