# Hayes and Kanan 2020.
extends: _network
target: cl_eeg.strategies.methods.frozen.slda:SLDA
settings:
  shrinkage: 0.1
search:
  shrinkage: [0.0001, 0.01, 0.1, 0.5, 0.9]
added:
  distance: euclidean  # or cosine
about:
  idea: Updates class means and one shared covariance of the embeddings, a trial at a time.
  family: frozen network
  reference: Hayes and Kanan 2020
  paper: "Lifelong Machine Learning with Deep Streaming Linear Discriminant Analysis"
  stores_trials: false
  checked_against: Avalanche's means, covariance and scores; batch LDA
