name: aguilera2025
path: null  # folder of S1.edf, S1.xdf and so on; null downloads them through MOABB
classes: null  # a list keeps only those classes
paradigm: cued  # cued or game
duration: 1.4  # seconds from each marker
