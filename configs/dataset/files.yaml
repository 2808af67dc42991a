name: files
path: null  # an .npz, a manifest table, or MNE files
classes: null  # a list keeps only those classes
