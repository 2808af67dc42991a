# Our own method; docs/reference/methods.md describes it.
target: cl_eeg.strategies.methods.riemannian.riemann:Riemann
accepts: [riemann]
settings:
  features: riemann
  shrinkage: 0.5
  kinds: [covariance, spectrum, waveform]
search:
  shrinkage: [0.05, 0.2, 0.5, 2.0, 8.0]
about:
  idea: Solves one linear discriminant on covariances, spectra and waveforms, from running class
    statistics.
  family: closed form
  reference: this project
  ours: true
  stores_trials: false
  checked_against: its own joint fit, in any order of classes
