# The nearest class mean on the encoder of track=encoded, with no training.
target: cl_eeg.strategies.methods.riemannian.encoder_mean:EncoderMean
accepts: [encoded]
settings:
  features: encoded
about:
  idea: Answers with the nearest class mean on the encoder's features, with no training.
  family: closed form
  reference: this project
  ours: true
  stores_trials: false
  checked_against: only the tests that every strategy passes
