title: García-Salinas 2022, Figure 4.10, Nguyen short words
extends: [_nguyen, _chapter4]
settings:
  strategies: [naive, parafac]
notes:
  - The text lists 40.27 and 50 for dictionaries; by its order, 50 is the data owners' result.
runs:
  - quoted:
      naive: {accuracy: 46.66}
      parafac: {accuracy: 40.27}
