name: sarmiento2021
path: null  # folder of ST<n>.rar files or their contents; null downloads them
classes: null  # a list keeps only those classes
