# Avalanche's replay with an asymmetric cross-entropy.
extends: avalanche
settings:
  class_name: ER_ACE
