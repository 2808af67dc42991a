# Our own method; docs/reference/methods.md describes it.
extends: riemann
target: cl_eeg.strategies.methods.drift.riemann_drift:RiemannDrift
about:
  idea: Moves riemann's class means by the shift that a new session's labelled trials show.
  family: closed form
  reference: this project
  ours: true
  stores_trials: false
  checked_against: riemann within one session, and a planted shift
