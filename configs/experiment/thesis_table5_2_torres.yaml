title: García-Salinas 2022, Table 5.2, Torres-García
extends: [_twin_torres]
settings:
  strategies: [ncm, knn]
runs:
  - quoted:
      ncm: {accuracy: 61.86, new_accuracy: 40.23}
      knn: {accuracy: 59.14, new_accuracy: 34.66}
