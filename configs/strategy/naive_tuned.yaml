# Plain fine-tuning with a searched rate: what stopping early alone buys.
extends: naive
about:
  idea: Runs naive at the rate that best trades old classes against new ones.
  family: regularisation
  reference: the usual baseline
  stores_trials: false
  checked_against: the tests of naive
