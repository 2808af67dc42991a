# Avalanche's streaming LDA, on a backbone trained on the first experience.
extends: avalanche
settings:
  class_name: StreamingLDA
  arguments: {shrinkage_param: 0.1}
