settings:
  dataset: bcic2020
  dataset.parts: [training, validation]  # the paper's 70 trials of each class
