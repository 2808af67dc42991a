name: bcic2020
path: null  # folder with Training set, Validation set and Test set
classes: null  # a list keeps only those classes
parts: [training, validation, test]  # the owners' sets to pool
