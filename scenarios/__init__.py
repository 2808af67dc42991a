"""Datasets, trials, splits, Avalanche benchmarks and the confound audit."""
