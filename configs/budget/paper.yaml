# The papers' network sizes and epochs. A strategy's own file adds what its paper fixes.
name: paper
epochs: 100      # García-Salinas et al. 2023, Algorithms 1 and 2
batch_size: 32
lr: 0.0001
max_steps: null  # ends every fit after this many optimiser steps; for trial runs
