# Torres-García et al. 2016. It has no reader, so it is given as your own files.
settings:
  dataset: files
  budget: paper
  preprocess.resample: 128
notes:
  - The paper's data are Torres-García et al. 2016. Nothing checks that your files are those.
