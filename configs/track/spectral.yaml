# The twin paper's setting: a power spectrum, and its small convolutional network.
features: psd
backbone: conv
superseded_by: encoded-v2
objective: accuracy  # what a search maximises
precomputed: {features: mean, backbone: mlp}  # where trials are features, and not a signal
search_on:  # the data of `search`. This track's defaults lie in the strategies' own files
  - {dataset: simulated}
  - {dataset: sarmiento2021, subjects: [1, 2, 3, 4]}
