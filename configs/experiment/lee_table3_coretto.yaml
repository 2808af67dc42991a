title: Lee et al. 2021, Table III and the raw-input ablation, Coretto words
extends: [_lee, _coretto]
settings:
  strategies: [siamese, siamese_svm, siamese_ce, siamese_raw]
notes:
  - Our copy of the paper lacks Table III; its text gives only the proposed method's figure.
runs:
  - quoted:
      siamese: {accuracy: 45.0}
