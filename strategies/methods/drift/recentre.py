"""Recentring each session on its own calibration trials (Zanini et al. 2018)."""

from __future__ import annotations

import numpy as np

from cl_eeg.strategies import Experience, Floats, Riemann

MOST_SESSIONS = 32  # `adapt` keeps the centres of the first and of the latest ones


class Recentre(Riemann):
    """``riemann`` on x - m_s, where m_s is the mean of session s's training examples.

    On log-covariances that moves each session's log-Euclidean mean to the identity; the paper
    moves the affine-invariant mean. It takes no account of the labels, so it assumes that every
    session brings the same mix of classes. A test trial names no session: it takes the nearest m_s.
    Unlabelled trials give m_s just as well.
    """

    settings_file = "recentre"
    returning_classes = True

    def setup_state(self) -> None:
        super().setup_state()
        self.centres: dict[int, tuple[Floats, int]] = {}  # m_s, and the examples behind it

    def learn(self, experience: Experience) -> None:
        x = experience.x.astype(np.float64)
        latest = np.full(len(x), max(self.centres, default=0))
        sessions = latest if experience.session is None else experience.session
        for s in np.unique(sessions).tolist():
            rows = sessions == s
            m, n = self.centres.get(s, (np.zeros(x.shape[1]), 0))
            if not n or experience.session is not None:  # new classes alone are no drift
                m = (n * m + x[rows].sum(axis=0)) / (n + rows.sum())
                self.centres[s] = m, n + int(rows.sum())
            x[rows] -= m
        super().learn(Experience(x, experience.y, experience.group))

    def adapt(self, x: Floats) -> None:
        """Take these examples for a new session, and keep their mean."""
        self.centres[max(self.centres) + 1] = x.mean(axis=0, dtype=np.float64), len(x)
        if len(self.centres) > MOST_SESSIONS:
            del self.centres[sorted(self.centres)[1]]

    def scores(self, x: Floats) -> Floats:
        m = np.array([centre for centre, _ in self.centres.values()])
        nearest = ((m**2).sum(axis=1) - 2 * x @ m.T).argmin(axis=1)
        return super().scores(x - m[nearest])
