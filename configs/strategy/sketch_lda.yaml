# Our own: class means and a low-rank sketch of the noise, on the encoder of track=encoded.
target: cl_eeg.strategies.methods.riemannian.sketch_lda:SketchLDA
accepts: [encoded]
about:
  idea: The nearest class mean on the encoder, after discounting the strongest directions of noise.
  family: ours
  reference: this project
  ours: true
  stores_trials: false
  checked_against: at full rank, its metric equals shrinkage LDA's
settings:
  features: encoded
  rank: 32
  shrinkage: 4.0
search:
  rank: [8, 32, 64]
  shrinkage: [1.0, 4.0, 16.0]
