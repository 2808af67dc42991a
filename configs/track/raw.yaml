# End to end on the signal, with one compact network.
features: raw
backbone: compact
superseded_by: encoded-v2
objective: average_incremental_accuracy  # what a search maximises
budgets:
  quick: {epochs: 20}
settings:  # of every strategy that shares the network; searched/raw.yaml comes on top
  lr: ${budget.lr}
  ce_smoothing: 0.1
search:
  lr: [0.0001, 0.0003, 0.001, 0.003]
search_on:  # the data of `search`
  - {dataset: sarmiento2021, subjects: [1, 2], scenario: one_by_one}
  - {dataset: thielen2021, subjects: [1, 2], scenario: groups, scenario.first: 10, scenario.group_size: 5}
per_strategy:  # these are newer than this track's search, and take a relative's values
  knn_cosine: {searched_as: knn}
  lwf_mc: {searched_as: icarl}
  naive_tuned: {searched_as: naive}
  ncm_cosine: {searched_as: ncm}
  slda_cosine: {searched_as: slda}
