title: García-Salinas et al. 2023, Table 3 (thesis Table 5.4), Nguyen short words
extends: [_twin_nguyen]
settings:
  strategies: [twin, ncm]
runs:
  - quoted:
      twin: {accuracy: 43.96, new_accuracy: 33.48}
      ncm: {accuracy: 43.06, new_accuracy: 8.23}
