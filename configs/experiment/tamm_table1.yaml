title: Tamm et al. 2020, Table 1 and section 6, Coretto vowels
settings:
  dataset: coretto2017
  dataset.subset: vowels
  preprocess.resample: 128
  budget: paper
  scenario: all_at_once
notes:
  - The forest's and Cooney's figures are their authors'. Tamm et al. replicated 22.81 and 30.21.
  - We neither remove artefacts by ICA, as for Cooney's network, nor cut each class to 37 trials.
runs:
  - label: 10 x 10-fold  # section 3.2.1
    settings:
      strategies: [wavelet_forest]
      split: kfold
      folds: 10
      seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
    quoted:
      wavelet_forest: {accuracy: 22.72}
  - label: 5-fold  # section 3.2.2
    settings: {strategies: [cooney], split: kfold, folds: 5}
    quoted:
      cooney: {accuracy: 32.75}
  - label: 70/15/15  # section 3.3.1
    settings:
      strategies: [tamm, tl1, tl2, tl3]
      scenario: new_subject
      scenario.shots: null
      split: random
      test_fraction: 0.15
    quoted:
      tamm: {accuracy: 23.98}
      tl1: {accuracy: 24.77}
      tl2: {accuracy: 24.12}
      tl3: {accuracy: 23.22}
