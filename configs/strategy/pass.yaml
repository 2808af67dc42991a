# Zhu et al. 2021.
extends: _network
target: cl_eeg.strategies.methods.regularisation.pass_:PASS
settings:
  lambda_proto: 10.0  # the authors' values, as are the next two
  lambda_kd: 10.0
  turns: 4
  temperature: 1.0    # theirs is 0.1, which did worse on validation trials of track=encoded
search:
  lambda_kd: [0.03, 0.1, 1.0]
  turns: [1, 4]
about:
  idea: Rehearses noisy copies of the old classes' mean embeddings, and holds the embedding in
    place.
  family: regularisation
  reference: Zhu et al. 2021
  paper: "Prototype Augmentation and Self-Supervision for Incremental Learning"
  stores_trials: false
  checked_against: a reading of the authors' code; a worked example
