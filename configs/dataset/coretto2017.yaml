name: coretto2017
path: null  # folder with the SNN_EEG.mat files; null downloads them through MOABB
classes: null  # a list keeps only those classes
subset: words  # words, vowels or all
mode: imagined  # imagined or pronounced
drop_blinks: false  # leave out the trials that the owners flagged
