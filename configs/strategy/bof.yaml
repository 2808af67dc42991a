# García-Salinas 2022 (thesis), section 2.3.1 and appendix A.
target: cl_eeg.strategies.methods.speech.bof:BagOfFeatures
accepts: [raw, encoded]
settings:
  features: raw
  codewords: 250  # appendix A
  calibration: 0  # Tables A.5 and A.6 try up to 10
  smoothing: 1.0
added:
  levels: 2       # codewords for each coordinate, with features=encoded
search:
  codewords: [100, 250, 500]
  smoothing: [0.1, 1.0, 10.0]
about:
  idea: Counts a trial's nearest codewords, from a codebook of the first classes, and classifies the counts by naive Bayes.
  family: imagined speech
  reference: García-Salinas 2022 (thesis), section 2.3.1 and appendix A
  stores_trials: false
  checked_against: a worked case
