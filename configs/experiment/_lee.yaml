# Lee et al. 2021, section III-D.
settings:
  budget: paper
  split: kfold
  folds: 5
  scenario: all_at_once
