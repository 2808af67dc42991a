out: results      # a folder that bench wrote

wandb:
  mode: disabled  # disabled, offline or online
  project: cl_eeg
  entity: null
