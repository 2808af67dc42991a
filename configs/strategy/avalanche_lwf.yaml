# Avalanche's Learning without Forgetting.
extends: avalanche
settings:
  class_name: LwF
  arguments: {alpha: 1.0, temperature: 2.0}
