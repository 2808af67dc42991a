name: files
path: null  # an .npz or .mat of trials, a manifest table, a recording with markers, or a folder
classes: null  # a list keeps only those classes
channels: null  # channels to read; null means all signal channels, which must agree between files
sfreq: null  # the rate of files that state none; others are resampled to it. null refuses mixed rates
duration: null  # seconds per trial; null takes each trial's own, and refuses unequal ones
fit: crop  # longer trials are cropped; shorter ones: crop refuses, pad, drop. stretch resamples all
offset: 0  # seconds from a trial's onset to its first sample
rest: null  # seconds before each onset to keep as its rest period, for the audit
encoding: null  # of text that is neither UTF-8 nor UTF-16, such as cp1252
unit: null  # of files that name none: V, mV, uV or nV
axes: null  # of an array, in its order, such as [trials,samples,channels]
signal: null  # the variable of a .mat or .npz, or the stream of an XDF file, that holds the signal
events: null  # what marks trials: annotations, triggers, or the name of a channel, column or stream
task: null  # in a BIDS folder, the one task to read
onset_unit: s
precomputed: false
similar_names: refuse  # a manifest's "Yes" and "yes.": refuse, merge (the same) or keep (distinct)
