name: files
path: null  # an .npz, a manifest table, or MNE files
classes: null  # a list keeps only those classes
# The rest applies to manifests and MNE files.
channels: null  # channels to read; null means all EEG channels, which must agree between files
sfreq: null  # resample every recording to this rate; null refuses mixed rates
duration: null  # seconds per trial; null takes each trial's own, and refuses unequal ones
fit: crop  # longer trials are cropped; shorter ones: crop refuses, pad, drop. stretch resamples all
offset: 0  # seconds from a trial's onset to its first sample
rest: null  # seconds before each onset to keep as its rest period, for the audit
encoding: null  # of a manifest that is neither UTF-8 nor UTF-16, such as cp1252
