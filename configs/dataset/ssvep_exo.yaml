name: ssvep_exo
path: null  # folder of the subjectNN folders; null downloads subjects 1-4
classes: null  # a list keeps only those classes
