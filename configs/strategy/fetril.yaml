# Petit et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.frozen.fetril:FeTrIL
settings:
  svm_c: 1.0  # the authors' value for CIFAR-100
search:
  svm_c: [0.1, 1.0, 10.0]
about:
  idea: Moves the new classes' embeddings onto the old classes' means, and fits a linear SVM to
    both.
  family: frozen network
  reference: Petit et al. 2023
  paper: "FeTrIL: Feature Translation for Exemplar-Free Class-Incremental Learning"
  stores_trials: false
  checked_against: a reading of the authors' code; a worked example
