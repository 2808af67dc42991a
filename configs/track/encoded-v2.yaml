# An encoder that is fitted on the first experience and frozen, on equal terms for every strategy.
features: encoded
backbone: small_v2
reference: joint
objective: harmonic_accuracy  # what a search maximises
search_tries: 12              # for each strategy
budgets:
  quick: {epochs: 15, lr: 0.0005}
settings:  # of every strategy that takes the track's backbone; searched/encoded-v2.yaml comes on top
  lr: ${budget.lr}
  ce_smoothing: 0.1
search:
  lr: &rates [0.00015, 0.0005, 0.0015]
search_on:  # the data of `search`
  - {dataset: sarmiento2021, subjects: [1, 2, 3], scenario: one_by_one}
  - {dataset: thielen2021, subjects: [1, 2, 3], scenario: groups, scenario.first: 10, scenario.group_size: 2}
  - {dataset: openvep, scenario: groups, scenario.first: 16, scenario.group_size: 4}
  - {dataset: nexus, scenario: groups, scenario.first: 15, scenario.group_size: 3}

# What changes for single strategies. A `search` here replaces the strategy's whole grid, and its
# first two settings are searched together.
per_strategy:
  # The bounds are definitions: they train alike, at the track's rate.
  joint: &bound {search: {}}
  naive: *bound
  avalanche: *bound
  avalanche_naive: *bound

  # Made for a frozen backbone, which here is the encoder.
  acil:
    settings: &on_the_code {backbone: identity}
    ignores: &no_training [size, epochs, batch_size, max_steps, optimizer, lr, weight_decay, beta2, ce_smoothing]
    search: {gamma: [10.0, 100.0, 1000.0], expansion: [1000, 2000]}
  fecam:
    settings: *on_the_code
    ignores: *no_training
    search: {gamma1: [1.0, 10.0, 100.0], power: [0.5, 1.0], gamma2: [0.0, 1.0]}
  fetril:
    settings: *on_the_code
    ignores: *no_training
    search: {svm_c: [0.1, 1.0, 10.0]}
  ranpac:
    settings: *on_the_code
    ignores: *no_training
    search: {ridge: [0.1, 1.0, 10.0], projections: [1000, 2000]}
  slda: &slda
    settings: *on_the_code
    ignores: *no_training
    search: {shrinkage: [0.1, 0.5, 0.9]}
  slda_cosine: *slda
  teen:
    settings: *on_the_code
    ignores: *no_training
    search: {alpha: [0.5, 0.75, 0.9], tau: [4.0, 16.0, 64.0]}
  _frozen:  # a user's subclass of FrozenNetwork
    settings: *on_the_code
    ignores: *no_training
    search: {}

  # The imagined-speech methods, adapted to the code. docs/reference/methods.md lists how.
  ncm: &ncm
    settings: &wide {backbone: wide, lr: 0.00001}
    search: {lr: &low_rates [0.000001, 0.00001, 0.0001]}
  ncm_cosine: *ncm
  knn: &knn
    settings: *wide
    search: {lr: *low_rates, k: [1, 3, 5]}
  knn_cosine: *knn
  twin:
    settings: *wide
    search: {lr: *low_rates, later_lr: [0.0001, 0.001, 0.01], centroids: [1, 3]}
  siamese:
    settings:
      {features: encoded, backbone: lee_dense, lr: 0.0001, margin: 1.4, k: 3, iterations: 50, later_iterations: 25}
    search: {lr: [0.00003, 0.0001, 0.0003], margin: [1.1, 1.4, 1.7], k: [1, 3]}
  bof:
    needs_signal: true  # precomputed features have windows, which are the paper's instances
    settings: {features: encoded, levels: 2}
    ignores: [codewords]
    search: {smoothing: [1.0, 4.0, 16.0], levels: [2, 3]}
  siamese_shared:
    settings: {unit_length: true, dimensions: 64, margin: 1.4, k: 3, iterations: 50, later_iterations: 25}
    search: {lr: *rates, margin: [1.1, 1.4, 1.7], dimensions: [64, 128]}

  # The others: three values for a method's strength, around its default.
  bic: {search: {lr: *rates, penalty: [0.01, 0.1, 1.0], validation: [0.1, 0.3]}}
  der_expand: {search: {lr: *rates, temperature: [0.2, 1.0, 5.0], lambda_a: [0.1, 1.0]}}
  ewc:
    settings: {strength: 10000.0}
    search: {lr: *rates, strength: [100.0, 10000.0, 1000000.0]}
  pass:
    settings: {lambda_kd: 0.1, turns: 1}  # a search that starts from 4 turns ends far lower
    search: {lr: *rates, lambda_kd: [0.01, 0.1, 1.0], turns: [1, 4], lambda_proto: [1.0, 10.0]}
  sketch_lda: {search: {shrinkage: [1.0, 4.0, 16.0], rank: [8, 32, 64]}}
  twin_anchored:
    settings: {later_lr: 0.0003, draws: 8, later_epochs: 10}  # a sixth of its steps elsewhere
    search: {lr: *rates, later_lr: [0.0001, 0.0003, 0.001], noise: [1.0, 2.0], centroids: [1, 3]}

  # Avalanche's classes are here to check ours, and take what the search found for ours.
  avalanche_derpp: {searched_as: null, settings: {lr: 0.00015, arguments: {alpha: 1.0, beta: 1.0}}}
  avalanche_er_ace: {searched_as: er_ace}
  avalanche_ewc: {searched_as: null, settings: {lr: 0.00015, arguments: {ewc_lambda: 500.0}}}
  avalanche_icarl: {searched_as: icarl}
  avalanche_lwf: {searched_as: null, settings: {lr: 0.00015, arguments: {alpha: 100.0, temperature: 2.0}}}
  avalanche_replay: {searched_as: replay}
  avalanche_slda: {searched_as: null, settings: {backbone: identity, arguments: {shrinkage_param: 0.955}}}
