# Avalanche's Dark Experience Replay++.
extends: avalanche
settings:
  class_name: DER
  arguments: {alpha: 0.1, beta: 0.5}
