# Chaudhry et al. 2019.
extends: _network
target: cl_eeg.strategies.methods.rehearsal.replay:Replay
settings:
  memory: ${memory}
about:
  idea: Joins every batch of new trials with a batch from memory.
  family: rehearsal
  reference: Chaudhry et al. 2019
  paper: "On Tiny Episodic Memories in Continual Learning"
  stores_trials: true
  checked_against: Avalanche's weights after a stream
