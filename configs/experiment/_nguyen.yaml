settings:
  dataset: nguyen2017
  dataset.condition: short_words
  budget: paper
  preprocess.resample: 128  # the twin paper, section 3.2
