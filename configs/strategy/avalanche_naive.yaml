# Avalanche's fine-tuning.
extends: avalanche
settings:
  class_name: Naive
