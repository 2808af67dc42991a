# García-Salinas 2022, appendix A: ten random partitions into 75% and 25%.
extends: [_torres_features]
settings:
  scenario: new_word
  strategies: [bof]
  split: random
  test_fraction: 0.25
  seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
