# Without files of yours, the published features of the same recordings stand in.
extends: [_torres]
stand_in:
  settings:
    dataset: torres2016
  notes:
    - These are the paper's recordings, but the features differ from the paper's.
      So the figures test the paper's claims, and do not repeat its experiment.
