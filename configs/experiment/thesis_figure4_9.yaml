title: García-Salinas 2022, Figure 4.9, Torres-García
extends: [_torres, _chapter4]
settings:
  strategies: [naive, parafac]
notes:
  - The thesis leaves out 3 of the 27 subjects, and does not say which.
runs:
  - quoted:
      naive: {accuracy: 53.21}
      parafac: {accuracy: 61.42}
