"""What holds ``siamese`` back: its features, its budget, or the method.

    python benchmarks/siamese_diagnosis.py dataset=ssvep_exo

It takes the settings of ``bench``. All classes are taught at once, so nothing is forgotten. It
scores validation trials, and no test trial is read.
"""

import sys
from statistics import fmean

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from cl_eeg.console.quiet import quiet
from cl_eeg.leaderboard.records.answers import balanced_accuracy
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.contract import Experience, Floats, Labels, Strategy


class Linear(Strategy):
    """Logistic regression: what the features give away without any network."""

    def learn(self, experience: Experience) -> None:
        self.model = make_pipeline(StandardScaler(), LogisticRegression(C=0.1, max_iter=200))
        self.model.fit(experience.x.reshape(len(experience.x), -1), experience.y)

    def predict(self, x: Floats) -> Labels:
        return np.asarray(self.model.predict(x.reshape(len(x), -1)), np.int64)


LOGCOV = "strategy.siamese.features=logcov"
TRIES: dict[str, tuple[type[Strategy] | None, list[str]]] = {
    "siamese": (None, ["strategies=[siamese]"]),
    "siamese, budget=paper": (None, ["strategies=[siamese]", "budget=paper"]),
    "linear, on its features": (Linear, ["strategies=[siamese]"]),
    "linear, on logcov": (Linear, ["strategies=[siamese]", LOGCOV]),
    "siamese, on logcov": (None, ["strategies=[siamese]", LOGCOV]),
    "siamese_shared, track=encoded": (None, ["strategies=[siamese_shared]", "track=encoded"]),
}


def main(overrides: list[str]) -> None:
    from cl_eeg.worker.stream import ask, run_stream
    from cl_eeg.worker.unit import isolated
    from cl_eeg.worker.workspace import Workspace

    print("| Classifier | Training | Validation | Validation trials |\n| --- | --- | --- | --- |")
    for label, (kind, given) in TRIES.items():
        plan = make_plan(compose(["scenario=all_at_once", "split=validation", *given, *overrides]))
        scores, count = [], 0
        for unit in plan.units:
            space, (cell,) = Workspace(unit.subject.load(), unit.seed), unit.cells
            with isolated(threads=1):
                course = space.course(cell.spec.settings, cell.stream)
                (learner,) = run_stream(kind or cell.spec.load(), cell.spec.settings, course)
                scores.append(
                    [
                        balanced_accuracy(space.trials.y[rows].tolist(), ask(learner, course, rows))
                        for rows in (course.steps[0], course.test)
                    ]
                )
            count += len(course.test)
        means = " | ".join(f"{fmean(column):.2f}" for column in zip(*scores, strict=True))
        print(f"| {label} | {means} | {count} |", flush=True)


if __name__ == "__main__":
    with quiet():
        main(sys.argv[1:])
