# Lee et al. 2021, section IV-B: the signal, in place of instantaneous frequency and entropy.
extends: siamese
settings:
  features: raw
about:
  idea: Gives siamese the signal in place of its frequency and entropy.
  family: imagined speech
  reference: Lee, Lee and Lee 2021, section IV-B
  paper: "Decoding Imagined Speech Based on Deep Metric Learning for Intuitive BCI Communication"
  stores_trials: true
  checked_against: the tests of siamese, whose network and loss it has
