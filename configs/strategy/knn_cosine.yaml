# García-Salinas 2022 (thesis), section 5.1.2, answering by cosine distance.
extends: knn
settings:
  distance: cosine
about:
  idea: Runs knn, with the neighbours that are nearest by cosine.
  family: imagined speech
  reference: García-Salinas 2022 (thesis), with another distance
  stores_trials: true
  checked_against: a worked case
