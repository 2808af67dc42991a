name: feis
path: null  # folder of the numbered subject folders
classes: null  # a list keeps only those classes
