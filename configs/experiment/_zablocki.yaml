# Zablocki et al., sections 2.1 and 3.2.
settings:
  dataset: nieto2022
  dataset.target: condition
  dataset.conditions: [inner, visualized]
  preprocess.resample: 256
  preprocess.tmin: 0.5  # 2 of the 2.5 s, to avoid evoked potentials; we take the last two
  budget: paper
  scenario: new_subject
  scenario.shots: null
  strategies: [target_only, pretrain_finetune]
  split: random
  test_fraction: 0.2
  seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
notes:
  - The classes are speech conditions, not words. Our accuracy is balanced over the classes.
