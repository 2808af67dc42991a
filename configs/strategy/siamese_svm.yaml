# Lee et al. 2021, section IV-B: an SVM on the embedding, in place of k-NN.
extends: siamese
settings:
  classifier: svm
