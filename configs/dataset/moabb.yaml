name: moabb
path: null  # where MOABB keeps its downloads; null means MNE_DATA, else the cache
classes: null  # a list keeps only those classes
moabb_name: null  # a class of moabb.datasets, such as BNCI2014_001
arguments: null  # for that class, such as {imagined:true}
offset: 0  # seconds from the start of the dataset's interval to a trial's first sample
duration: null  # seconds per trial; null means the whole interval
