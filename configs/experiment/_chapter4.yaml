# García-Salinas 2022, chapter 4. Its 10-fold cross-validation is stated for the dictionary alone.
settings:
  scenario: all_at_once
  split: kfold
  folds: 10
  seeds: [0, 1, 2, 3, 4]
  strategies: [naive]  # with all classes at once, ordinary training
  features: cwt
  backbone: cnn2d
