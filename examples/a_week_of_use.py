"""A user's week with one decoder, on real recordings: forearm EMG of gestures, on two days.

The gestures stand in for words. The first run downloads `myodisco`.
"""

import numpy as np

from cl_eeg import Decoder
from cl_eeg.scenarios.datasets.published.myodisco import MyoDisCo

trials = MyoDisCo().read(1)
WORDS = ["extension", "flexion", "hand_close", "hand_open", "snap", "thumbs_up"]
NEW = "double_tap"


def record(day: int, words: list[str], first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Some of the day's 20 repetitions of each word."""
    today = trials.session == f"day{day}"
    rows = np.concatenate([np.flatnonzero(today & (trials.y == w))[first:last] for w in words])
    return trials.X[rows], trials.y[rows]


# Learn six words.
decoder = Decoder("cautious_lda", trials.sfreq, track="encoded-v2").fit(*record(1, WORDS, 0, 14))
X, y = record(1, WORDS, 14, 20)
confidence = decoder.predict_proba(X).max(axis=1).mean()
print(f"Six words: accuracy {decoder.score(X, y):.2f}, mean confidence {confidence:.2f}")

# Stay silent on a word that was never taught.
untaught = decoder.reject(record(1, [NEW], 3, 20)[0], false_alarms=0.05).mean()
print(f"Rejected: {untaught:.0%} of {NEW}, and {decoder.reject(X).mean():.0%} of the known words")

# Add it from three trials.
decoder.partial_fit(*record(1, [NEW], 0, 3))
print(f"{NEW} from three trials: accuracy {decoder.score(*record(1, [NEW], 3, 20)):.2f}")
decoder.save("words.npz")

# The next day, adapt on trials whose words it is not told.
decoder = Decoder.load("words.npz")
X, y = record(2, [*WORDS, NEW], 14, 20)
print(f"The next day: accuracy {decoder.score(X, y):.2f}, {decoder.reject(X).mean():.0%} rejected")
decoder.adapt(record(2, [*WORDS, NEW], 0, 14)[0])
print(f"Adapted: accuracy {decoder.score(X, y):.2f}, {decoder.reject(X).mean():.0%} rejected")

# Remove a word.
decoder.forget("snap")
print("Without snap, it answers:", ", ".join(np.unique(decoder.predict(X))))
