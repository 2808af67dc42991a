# Any stock strategy of Avalanche (Lomonaco et al. 2021) that docs/avalanche.md lists.
extends: _network
target: cl_eeg.strategies.avalanche.adapter:Avalanche
settings:
  class_name: Naive  # in avalanche.training.supervised
  arguments: {}      # its own, as in strategy.avalanche.arguments.alpha=1
  memory: ${memory}
