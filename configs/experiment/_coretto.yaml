settings:
  dataset: coretto2017
  dataset.subset: words
notes:
  - The paper takes 40 trials of each word; we take all that a subject has.
