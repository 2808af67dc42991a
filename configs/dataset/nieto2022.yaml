name: nieto2022
path: null  # folder with sub-NN or derivatives; null downloads the raw files through MOABB
classes: null  # a list keeps only those classes
conditions: [inner]  # any of inner, pronounced and visualized
target: word  # the class is the word, or the condition
form: auto  # raw, derivatives, or auto (raw where a subject has both)
