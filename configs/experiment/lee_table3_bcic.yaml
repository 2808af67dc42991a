title: Lee et al. 2021, Table III and the raw-input ablation, BCI Competition 2020
extends: [_lee, _bcic]
settings:
  strategies: [siamese, siamese_svm, siamese_ce, siamese_raw]
notes:
  - Our copy of the paper lacks Table III; its text gives only the proposed method's figure.
runs:
  - quoted:
      siamese: {accuracy: 48.1}
