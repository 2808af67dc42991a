name: torres2016
path: null
classes: null
precomputed: true
windows: null
