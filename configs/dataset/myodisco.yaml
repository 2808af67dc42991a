name: myodisco
path: null
classes: null
duration: 1
