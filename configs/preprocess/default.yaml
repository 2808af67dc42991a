# Steps run in this order, on one trial at a time. null leaves a step out.
reference: null  # average, or a list of channels whose mean is subtracted
channels: null  # channels to keep, in this order
notch: null  # mains frequency to remove, Hz
highpass: null  # lower edge of the pass band, Hz
lowpass: null  # upper edge of the pass band, Hz
resample: null  # new sampling rate, Hz
tmin: null  # crop from here, seconds after the trial's start
tmax: null  # crop up to here
window: null  # cut each trial into windows of this many seconds; they share its group
step: null  # seconds between window starts; null means no overlap
demean: true  # remove each channel's mean
reject: null  # drop a trial whose peak exceeds this many of its own robust standard deviations
reject_flat: false  # drop a trial that has a constant channel
