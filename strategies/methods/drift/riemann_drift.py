"""``riemann``, with class means that follow the drift between sessions. This method is our own."""

from __future__ import annotations

import copy

import numpy as np

from cl_eeg.strategies import Discriminant, Experience, Floats, Labels, Riemann


class RiemannDrift(Riemann):
    """In each family of features, a new session moves every class mean by one shift d.

    The session's labelled trials give d, so classes that it does not bring move too. With N_c
    earlier trials of mean M_c, and n_c new ones of mean m_c:

        mu_c = (N_c (M_c + d) + n_c m_c) / (N_c + n_c)

    A test trial names no session. It is moved from the session whose centre is nearest to the
    latest one. Within one session the method is ``riemann``.
    """

    settings_file = "riemann_drift"
    returning_classes = True

    def setup_state(self) -> None:
        super().setup_state()
        self.session = -1
        self.past: list[Discriminant] = []
        self.present = self.models
        self.shifts = np.zeros((0, self.weights.shape[1]))  # each session's, from the first

    def learn(self, experience: Experience) -> None:
        for session in np.unique(experience.sessions).tolist():
            if session != self.session:
                self._begin(session)
            part = experience.take(experience.sessions == session)
            for model in self.present:
                model.add(part.x[:, model.family.columns], part.y)
            for place, past in enumerate(self.past):
                columns, present = past.family.columns, self.present[place]
                d = shift(past, present)
                self.shifts[-1, columns] = self.shifts[-2, columns] + d
                self.models[place] = merge(past, present, d)
        self._solve(experience.y)

    def scores(self, x: Floats) -> Floats:
        centres = self.shifts - self.shifts[-1]
        for model in self.models:
            if model.counts.any():
                centres[:, model.family.columns] += model.centre
        nearest = ((centres**2).sum(axis=1) - 2 * x @ centres.T).argmin(axis=1)
        return super().scores(x + (self.shifts[-1] - self.shifts[nearest]))

    def _solve(self, y: Labels) -> None:
        """Compute the weights from ``models``, and count the classes in ``y`` as seen.

        ``Riemann.learn`` does both, and adds no example of zeros to the statistics.
        """
        labels = np.unique(y)
        super().learn(Experience(np.zeros((len(labels), self.shifts.shape[1])), labels, labels))

    def _begin(self, session: int) -> None:
        if len(self.shifts):
            self.past = list(self.models)
            self.present = [type(model)(model.family) for model in self.models]
            self.models = list(self.models)
        self.shifts = np.pad(self.shifts, ((0, 1), (0, 0)))
        self.session = session


def shift(past: Discriminant, present: Discriminant) -> Floats:
    """d: the mean of m_c - M_c, weighted by precision, and shrunk as by James and Stein.

    A new class has no M_c. The grand mean stands in, with the classes' spread as its error.
    """
    N, M, n, m = _aligned(past, present)
    if not (N.any() and n.any()):
        return np.zeros(M.shape[1])
    noise = _trace(past) / max(1, N.sum() - np.count_nonzero(N))
    spread = ((M[N > 0] - past.centre) ** 2).sum(axis=1).mean()
    residuals = (m - np.where(N[:, None] > 0, M, past.centre))[n > 0]
    errors = noise / n[n > 0] + np.where(N > 0, noise / np.maximum(N, 1), spread)[n > 0]
    precision = 1 / (errors + 1e-12)
    d: Floats = precision @ residuals / precision.sum()
    return d * max(0.0, 1 - 1 / (precision.sum() * (d @ d) + 1e-12))


def merge(past: Discriminant, present: Discriminant, d: Floats) -> Discriminant:
    """The statistics of all sessions, as seen from the latest. What d leaves over is noise."""
    N, M, n, m = _aligned(past, present)
    merged, gap = copy.copy(past), m - M - d
    merged.counts, share = N + n, (n / np.maximum(N + n, 1))[:, None]
    merged.means = (M + d + share * gap) * (merged.counts > 0)[:, None]
    left_over = past.scatter_of(np.sqrt(N[:, None] * share) * gap)
    merged.scatter = past.scatter + present.scatter + left_over
    return merged


def _aligned(*models: Discriminant) -> list[Floats]:
    """Each model's counts and means, for the same number of classes."""
    size = max(len(model.counts) for model in models)
    return [
        np.pad(values, [(0, size - len(values)), (0, 0)][: values.ndim])
        for model in models
        for values in (model.counts, model.means)
    ]


def _trace(model: Discriminant) -> float:
    """The sum of squared deviations from the class means."""
    if model.scatter.ndim == 3:  # a matrix for each frequency
        return float(np.trace(model.scatter, axis1=1, axis2=2).sum())
    return float(model.scatter[np.cumsum(np.arange(1, model.means.shape[1] + 1)) - 1].sum())
