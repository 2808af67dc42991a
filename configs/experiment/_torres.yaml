# Torres-García et al. 2016. The recordings are not public, so they are given as your own files.
settings:
  dataset: files
  budget: paper
  preprocess.resample: 128
