"""The papers' tables as named experiments, each a file in ``configs/experiment``."""
