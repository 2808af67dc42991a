title: García-Salinas et al. 2023, Table 3 (thesis Table 5.4), Torres-García
extends: [_twin_torres]
settings:
  strategies: [twin, ncm]
runs:
  - quoted:
      twin: {accuracy: 61.7, new_accuracy: 58.84}
      ncm: {accuracy: 61.45, new_accuracy: 36.8}
