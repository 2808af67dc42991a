# Lee, Lee and Lee 2021, on the track's features and network in place of the paper's.
extends: _network
target: cl_eeg.strategies.methods.speech.siamese_shared:SiameseShared
ignores: [epochs, batch_size]  # it counts iterations and pairs
settings:
  dimensions: 8       # Table I
  margin: 0.5         # section III-D, as are the next three
  pairs: 500
  later_pairs: 100
  k: 5
  iterations: 150
  later_iterations: 75
  classifier: knn
  memory: ${memory}
added:
  unit_length: false  # of the embedding
paper:
  iterations: 1000    # section III-D
  later_iterations: 500
search:
  dimensions: [8, 32, 64]
  margin: [0.5, 2.0, 8.0]
about:
  idea: Puts the loss, frozen layers, rehearsal and vote of siamese on the track's network.
  family: imagined speech
  reference: Lee, Lee and Lee 2021, on another network
  paper: "Decoding Imagined Speech Based on Deep Metric Learning for Intuitive BCI Communication"
  stores_trials: true
  checked_against: a worked case of the paper's Equation 9; only dense layers change
