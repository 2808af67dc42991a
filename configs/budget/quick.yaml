# Small networks and short training: minutes on a laptop.
name: quick
epochs: 30
batch_size: 16
lr: 0.001
max_steps: null  # ends every fit after this many optimiser steps; for trial runs
