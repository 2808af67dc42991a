# Lee et al. 2021, section IV-B: the signal, in place of instantaneous frequency and entropy.
extends: siamese
settings:
  features: raw
