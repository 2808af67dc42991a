"""The lower bound: fine-tuning, with nothing against forgetting."""

from cl_eeg.strategies import GradientStrategy


class Naive(GradientStrategy):
    """Cross-entropy on the current experience alone."""

    settings_file = "naive"
    returning_classes = True
