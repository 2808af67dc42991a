# Hayes and Kanan 2020, on embeddings of one length.
extends: slda
settings:
  distance: cosine
about:
  idea: Runs slda on the directions of the embeddings, without their lengths.
  family: frozen network
  reference: Hayes and Kanan 2020, with another distance
  paper: "Lifelong Machine Learning with Deep Streaming Linear Discriminant Analysis"
  stores_trials: false
  checked_against: its answers do not depend on an embedding's length
