# Cheng et al. 2019, as García-Salinas 2022 (thesis, section 5.1.1) describes it.
extends: _network
target: cl_eeg.strategies.methods.speech.ncm:NCM
added:
  distance: euclidean  # or cosine
about:
  idea: Freezes the network after the first experience, and answers with the nearest class mean.
  family: imagined speech
  reference: Cheng et al. 2019, as in García-Salinas 2022 (thesis), section 5.1.1
  stores_trials: false
  checked_against: a worked case of its loss
