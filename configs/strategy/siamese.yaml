# Lee, Lee and Lee 2021.
extends: _network
target: cl_eeg.strategies.methods.speech.siamese:Siamese
backbones: [lee, lee_dense]
ignores: [epochs, batch_size]  # it counts iterations and pairs
settings:
  features: moments
  backbone: lee
  beta2: 0.99         # section III-D, as are the next four
  margin: 0.5
  pairs: 500
  later_pairs: 100
  k: 5
  iterations: 150
  later_iterations: 75
  classifier: knn
  memory: ${memory}
paper:
  lr: 0.0001          # section III-D
  iterations: 1000
  later_iterations: 500
about:
  idea: Learns an embedding from pairs of trials, fine-tunes its dense layers on a memory, and lets neighbours vote.
  family: imagined speech
  reference: Lee, Lee and Lee 2021
  paper: "Decoding Imagined Speech Based on Deep Metric Learning for Intuitive BCI Communication"
  stores_trials: true
  checked_against: a worked case of the paper's Equation 9; the sizes in its Table I; signals of known frequency and entropy
