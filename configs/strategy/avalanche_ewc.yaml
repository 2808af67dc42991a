# Avalanche's Elastic Weight Consolidation. Its ewc_lambda is half of our strength.
extends: avalanche
settings:
  class_name: EWC
  arguments: {ewc_lambda: 5000.0}
