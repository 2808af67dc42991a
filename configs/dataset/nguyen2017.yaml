name: nguyen2017
path: null  # folder with the owners' .mat files; null downloads them through MOABB
classes: null  # a list keeps only those classes
condition: short_words  # vowels, short_words, long_words or short_long
windows: false  # true: the paper's three overlapping 2 s windows per trial, kept in one group
