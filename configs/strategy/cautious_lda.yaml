# Our own: sketch_lda, whose class means follow unlabelled trials.
extends: sketch_lda
searched_as: sketch_lda
target: cl_eeg.strategies.methods.drift.cautious_lda:CautiousLDA
settings:
  caution: 1.0
about:
  idea: Adapts sketch_lda's class means without labels, but only if the trials show the classes clearly.
  family: ours
  reference: this project
  ours: true
  stores_trials: false
  checked_against: sketch_lda while trials have labels, a planted shift, and noise
