title: García-Salinas et al. 2023, Table 3 (thesis Table 5.4), Torres-García
extends: [_twin_torres]
settings:
  strategies: [twin, ncm]
notes:
  - A literal run starts the second network afresh, as Algorithm 2 does. The others copy the first.
runs:
  - label: default
    quoted:
      twin: {accuracy: 61.7, new_accuracy: 58.84, forgetting: null}
      ncm: {accuracy: 61.45, new_accuracy: 36.8, forgetting: null}
      twin - ncm: {accuracy: 0.25, new_accuracy: 22.04, forgetting: null}  # of the two rows above
  - label: literal
    settings: {strategies: [twin], strategy.twin.later_start: fresh}
    quoted:
      twin: {accuracy: 61.7, new_accuracy: 58.84, forgetting: null}
