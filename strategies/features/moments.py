"""Instantaneous frequency and spectral entropy (Lee et al. 2021, section III-B)."""

from __future__ import annotations

import numpy as np
from scipy import signal, special

from cl_eeg.strategies.features.spectral import Array

FRAMES = 520  # the width of the paper's input (Table I)
MIN_WINDOW = 32  # samples; a shorter spectrum has too few bins to have a shape


def frequency_and_entropy(X: Array, sfreq: float) -> Array:
    """(trials, 2, frames), from the spectrogram of all channels joined end to end.

    Row 0 is f_inst(t) = sum_f f P(t, f) / sum_f P(t, f) in Hz (equation 1). Row 1 is
    H(t) = -sum_m p(t, m) log2 p(t, m) (equation 7), divided by log2 N as in equation 4.

    The paper gives no window. Ours are Hann windows that overlap by three quarters, sized so that
    its 6 x 4096 samples give its 520 frames. Short trials give fewer frames.
    """
    joined = X.reshape(len(X), -1).astype(np.float64)
    total = joined.shape[1]
    hop = max(MIN_WINDOW // 4, round(total / (FRAMES + 3)))
    length = min(4 * hop, total)
    frequencies, _, power = signal.spectrogram(
        joined, sfreq, "hann", length, max(0, length - hop), detrend=False
    )
    p = power / np.maximum(power.sum(axis=1, keepdims=True), np.finfo(np.float64).tiny)
    f_inst = np.einsum("f,nft->nt", frequencies, p)
    entropy = special.entr(p).sum(axis=1) / np.log(len(frequencies))
    return np.stack([f_inst, entropy], axis=1)
