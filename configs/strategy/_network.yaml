# What every gradient-trained strategy starts from.
settings:
  features: ${features}
  backbone: ${backbone}
  size: ${budget.name}
  scaling: standard
  epochs: ${budget.epochs}
  batch_size: ${budget.batch_size}
  max_steps: ${budget.max_steps}
  optimizer: adam
  lr: ${budget.lr}
  weight_decay: 0.0
  beta2: 0.999
search:
  lr: [0.0001, 0.0003, 0.001, 0.003]
