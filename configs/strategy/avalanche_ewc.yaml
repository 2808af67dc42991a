# Avalanche's Elastic Weight Consolidation. Its ewc_lambda is half of our strength.
extends: avalanche
settings:
  class_name: EWC
  lr: 0.0001
  arguments: {ewc_lambda: 50000000.0}
