# García-Salinas et al. 2023.
extends: _network
target: cl_eeg.strategies.methods.speech.twin:Twin
settings:
  centroids: 1        # Table 2 tries 1 and 3
  batches: null
  temperature: 1.0    # Equation 1 has none
  later_start: copy   # we depart: Algorithm 2 starts `fresh`
  later_optimizer: sgd  # the paper leaves these two open
  later_lr: 0.001
paper:
  batches: 40         # Algorithms 1 and 2; the batch size is rounded up, so there can be fewer
search:
  later_lr: [0.0001, 0.001, 0.01]
  centroids: [1, 3]
about:
  idea: Trains a further network for each experience, and answers with the nearest centroid in any of them.
  family: imagined speech
  reference: García-Salinas et al. 2023
  paper: "Intra-subject class-incremental deep learning approach for EEG-based imagined speech
    recognition"
  stores_trials: false
  checked_against: worked cases of the paper's Equation 1 and Algorithm 2; the sizes in its Table 1
