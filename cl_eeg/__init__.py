"""A continual-learning benchmark for EEG imagined speech."""
