# Cheng et al. 2019, answering by cosine distance.
extends: ncm
settings:
  distance: cosine
about:
  idea: Runs ncm, and answers with the class mean that is nearest by cosine.
  family: imagined speech
  reference: Cheng et al. 2019, with another distance
  stores_trials: false
  checked_against: a worked case
