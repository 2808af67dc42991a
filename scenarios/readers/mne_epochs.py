"""MNE's own epochs files."""

from __future__ import annotations

from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, reading
from cl_eeg.scenarios.recordings.epoched import Epoched


def read_epochs(path: Path) -> Epoched:
    """The epochs of an ``-epo.fif`` file, whose signal stays on disk."""
    import mne

    with reading(path, "an MNE epochs file") as caught:
        epochs = mne.read_epochs(path, preload=False, proj=False)
        if any("Invalid tag" in str(warning.message) for warning in caught):
            raise DataError(f"{path} is cut short")
        check_size(8 * len(epochs.events) * len(epochs.ch_names) * len(epochs.times), path)
        return Epoched.from_mne(epochs, path)
