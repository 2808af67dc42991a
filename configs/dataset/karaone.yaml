name: karaone
path: null  # folder of the unpacked archives
classes: null  # a list keeps only those classes
duration: 4.5  # seconds kept of each imagery period
fit: drop  # shorter periods: drop, pad, or crop (refuses them); stretch resamples all
