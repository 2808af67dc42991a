# Aljundi et al. 2019.
extends: replay
target: cl_eeg.strategies.methods.rehearsal.mir:MIR
settings:
  candidates: 50  # the default of the authors' code
search:
  candidates: [25, 50, 100]
about:
  idea: Replays the stored trials that the next step would harm most.
  family: rehearsal
  reference: Aljundi et al. 2019
  paper: "Online Continual Learning with Maximally Interfered Retrieval"
  stores_trials: true
  checked_against: a reading of the authors' code; Avalanche's loss and gradients
