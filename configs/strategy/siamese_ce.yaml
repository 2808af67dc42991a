# Lee et al. 2021, section IV-B: the same network, trained with cross-entropy. The paper adds no
# class to it; here it rehearses, with the memory that siamese has.
extends: replay
settings:
  features: moments
  backbone: lee
  beta2: 0.99      # section III-D, as are the rest
paper:
  lr: 0.0001
  batch_size: 500  # all of the paper's training trials, so an epoch is one iteration
  epochs: 1000
about:
  idea: Trains the network of siamese with cross-entropy, and adds classes by replay.
  family: imagined speech
  reference: Lee, Lee and Lee 2021, section IV-B
  paper: "Decoding Imagined Speech Based on Deep Metric Learning for Intuitive BCI Communication"
  stores_trials: true
  checked_against: the tests of replay; the sizes in the paper's Table I
