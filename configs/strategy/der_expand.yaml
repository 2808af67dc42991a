# Yan et al. 2021.
extends: _network
target: cl_eeg.strategies.methods.expansion.der_expand:DERExpand
settings:
  memory: ${memory}
  lambda_a: 1.0     # the authors' values for CIFAR-100
  temperature: 5.0
search:
  lambda_a: [0.1, 1.0]
  temperature: [0.2, 1.0, 5.0]
about:
  idea: Adds a backbone for each experience, freezes the earlier ones, and retrains one head on all
    with balanced classes.
  family: expansion
  reference: Yan et al. 2021
  paper: "DER: Dynamically Expandable Representation for Class Incremental Learning"
  stores_trials: true
  checked_against: a reading of the authors' code; a worked example
