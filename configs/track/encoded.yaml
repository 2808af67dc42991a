# An encoder that is fitted on the first experience and frozen, under a small trainable network.
features: encoded
backbone: small
superseded_by: encoded-v2
objective: average_incremental_accuracy  # what a search maximises
budgets:
  quick: {epochs: 15, lr: 0.0005}
settings:  # of every strategy that shares the network; searched/encoded.yaml comes on top
  lr: ${budget.lr}
  ce_smoothing: 0.1
search:
  lr: [0.00001, 0.00003, 0.00015, 0.0005, 0.002]
search_on:  # the data of `search`
  - {dataset: sarmiento2021, subjects: [1, 2, 3], scenario: one_by_one}
  - {dataset: thielen2021, subjects: [1, 2], scenario: groups, scenario.first: 10, scenario.group_size: 2}
  - {dataset: openvep, scenario: groups, scenario.first: 16, scenario.group_size: 4}
  - {dataset: nexus, scenario: groups, scenario.first: 15, scenario.group_size: 3}
per_strategy:  # these are newer than this track's search, and take a relative's values
  knn_cosine: {searched_as: knn}
  lwf_mc: {searched_as: icarl}
  naive_tuned: {searched_as: naive}
  ncm_cosine: {searched_as: ncm}
  slda_cosine: {searched_as: slda}
