name: openvep
path: null  # folder of the five runs, or of openvep.npz; null downloads the runs
classes: null  # a list keeps only those classes
