title: García-Salinas et al. 2023, Table 2 (thesis Table 5.3), Nguyen short words
extends: [_twin_nguyen]
settings:
  strategies: [twin]
runs:
  - label: 1 centroid
    settings: {strategy.twin.centroids: 1}
    quoted:
      twin: {accuracy: 36.91, new_accuracy: 26.91}
  - label: 3 centroids
    settings: {strategy.twin.centroids: 3}
    quoted:
      twin: {accuracy: 41.43, new_accuracy: 30.57}
