# Rebuffi et al. 2017, "iCaRL: Incremental Classifier and Representation Learning".
extends: _network
target: cl_eeg.strategies.icarl:ICaRL
settings:
  memory: ${memory}
