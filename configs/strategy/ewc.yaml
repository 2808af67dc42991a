# Kirkpatrick et al. 2017, "Overcoming catastrophic forgetting in neural networks".
extends: _network
target: cl_eeg.strategies.ewc:EWC
settings:
  strength: 10000.0
  fisher_batch: 1
search:
  strength: [100.0, 10000.0, 1000000.0, 100000000.0]
