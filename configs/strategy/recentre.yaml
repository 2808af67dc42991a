# riemann after recentring each session: Zanini et al. 2018, doi 10.1109/TBME.2017.2742541.
extends: riemann
target: cl_eeg.strategies.methods.drift.recentre:Recentre
about:
  idea: Subtracts each session's mean from its features, then runs riemann. It adapts without labels.
  family: closed form
  reference: Zanini et al. 2018
  stores_trials: false
  checked_against: riemann on sessions that do not drift
