# Lee et al. 2021, section IV-B: an SVM on the embedding, in place of k-NN.
extends: siamese
ignores: [epochs, batch_size, k]
settings:
  classifier: svm
about:
  idea: Replaces the vote of siamese with a support vector machine.
  family: imagined speech
  reference: Lee, Lee and Lee 2021, section IV-B
  paper: "Decoding Imagined Speech Based on Deep Metric Learning for Intuitive BCI Communication"
  stores_trials: true
  checked_against: the tests of siamese, whose network and loss it has
