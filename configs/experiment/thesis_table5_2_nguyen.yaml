title: García-Salinas 2022, Table 5.2, Nguyen short words
extends: [_twin_nguyen]
settings:
  strategies: [ncm, knn]
runs:
  - quoted:
      ncm: {accuracy: 43.56, new_accuracy: 15.39}
      knn: {accuracy: 37.68, new_accuracy: 58.4}
