"""Preparing the inputs: from a subject's trials to courses, shared within a work unit."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace

import numpy as np

from cl_eeg.planning.cells import Subject
from cl_eeg.scenarios.experiences.splits import Rows, Split
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.scenarios.experiences.to_avalanche import as_benchmark
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import Settings
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.strategies.features.inputs import Inputs, euclidean_alignment
from cl_eeg.worker.course import Course, Sources


@dataclass
class Workspace:
    """One subject's data, and the results that its cells share.

    Attributes:
        features: inputs that involve no fitting. They also serve the subject's next seed.
    """

    trials: Trials
    seed: int
    device: str = "cpu"
    source_subjects: list[tuple[Subject, Split]] = field(default_factory=list)
    shared: ResultCache = field(default_factory=ResultCache)
    features: dict[tuple[str, float | None], Inputs] = field(default_factory=dict)
    _steps: dict[Stream, list[list[Rows]]] = field(default_factory=dict)

    def course(self, settings: Settings, stream: Stream, joint: int | None = None) -> Course:
        """A stream's course for a strategy with these settings.

        With ``joint``, it is that step's reference: one experience of all the trials up to it. A
        reference keeps the stream's encoder, so that it bounds the method and not the features.
        """
        lessons = self._lessons(stream)
        steps = [np.concatenate(updates) for updates in lessons]
        first, encoded = lessons[0][0], settings["features"] == "encoded"
        sessions = np.zeros(len(self.trials), np.int64)
        for step, rows in enumerate(steps):
            sessions[rows] = step
        if joint is not None:
            steps = [np.concatenate(steps[: joint + 1])]
        classes = stream.classes
        inputs = self._inputs(settings, first if encoded or joint is None else steps[0])
        if encoded:
            inputs = self._encoded(inputs, settings, first, classes)
        context = Context(
            shape=inputs.x.shape[2:],
            trial_shape=inputs.trial_shape,
            sfreq=self.trials.sfreq,
            n_classes=len(classes),
            seed=self.seed,
            shared=self.shared,
            device=self.device,
            n_examples=stream.pool * inputs.x.shape[1],
            class_names=tuple(classes),
        )

        def sources() -> Sources:
            found = self._sources(settings, classes)
            if (encode := inputs.encoder) is None:
                return found
            train, test = (replace(part, x=encode(part.x)) for part in (found.train, found.test))
            return Sources(found.subjects, train, test)

        return Course(
            context,
            inputs,
            steps,
            stream.test,
            sources if self.source_subjects else None,
            fitted_on=first.tobytes() if encoded else b"",
            updates=lessons if stream.online and joint is None else None,
            sessions=sessions if stream.parts else None,
        )

    def feature_seconds(self, settings: Settings, course: Course) -> float:
        """How long one training trial takes to become examples, as in a live system."""
        trial, whole = self.trials.take(course.steps[0][:1]), course.inputs
        start = time.perf_counter()
        inputs = Inputs(trial, *_kind(settings), whole.alignment)
        if whole.encoder:
            inputs.encoded(whole.encoder)
        return time.perf_counter() - start

    def _lessons(self, stream: Stream) -> list[list[Rows]]:
        """The experiences of the stream's Avalanche benchmark, as the updates of each step."""
        if stream not in self._steps:
            benchmark = as_benchmark(stream, np.zeros((len(self.trials), 1)), self.trials.y)
            rows = (np.array(list(one.dataset.rows)) for one in benchmark.train_stream)
            self._steps[stream] = (
                [[next(rows) for _ in updates] for updates in stream.lessons]
                if stream.lessons
                else [[np.sort(step)] for step in rows]
            )
        return self._steps[stream]

    def _inputs(self, settings: Settings, first: Rows) -> Inputs:
        """The subject's examples, before any encoder. An alignment is fitted on ``first``."""
        kind = _kind(settings)
        if settings["align"]:
            key = "aligned", kind, first.tobytes()
            return self.shared.once(key, lambda: _inputs(self.trials, settings, first))
        if kind not in self.features:
            self.features[kind] = _inputs(self.trials, settings, first)
        return self.features[kind]

    def _encoded(
        self, inputs: Inputs, settings: Settings, first: Rows, classes: list[str]
    ) -> Inputs:
        """Through an encoder that has seen the trials in ``first``, or else only the sources."""

        def encode() -> Inputs:
            if self.source_subjects:
                seen = self._sources(settings, classes).train
            else:
                seen = inputs.experience(first, classes)
            return inputs.encoded(Encoder(seen.x, seen.y, inputs.trial_shape, self.trials.sfreq))

        key = "encoded", settings["window"], settings["align"], first.tobytes(), tuple(classes)
        return self.shared.once(key, encode)

    def _sources(self, settings: Settings, classes: list[str]) -> Sources:
        """The other subjects' trials of these classes. One signal is in memory at a time."""

        def gather() -> Sources:
            names, train, test, groups = [], [], [], 0
            for subject, split in self.source_subjects:
                trials = subject.load()
                fit, held = (r[np.isin(trials.y[r], classes)] for r in (split.train, split.test))
                inputs = _inputs(trials, settings, fit)
                part = inputs.experience(fit, classes)
                train.append(Experience(part.x, part.y, part.group + groups))
                test.append(inputs.experience(held, classes))
                groups += trials.group.max() + 1
                names.append(trials.subject)
            sources = Sources(names, Experience.join(train), Experience.join(test))
            sources.train.x.flags.writeable = sources.test.x.flags.writeable = False
            return sources

        key = "sources", _kind(settings), settings["align"], tuple(classes)
        return self.shared.once(key, gather)


def _kind(settings: Settings) -> tuple[str, float | None]:
    """The features that involve no fitting, and the window."""
    features = settings["features"]
    return "riemann" if features == "encoded" else features, settings["window"]


def _inputs(trials: Trials, settings: Settings, training: Rows) -> Inputs:
    alignment = euclidean_alignment(trials.X[training]) if settings["align"] else None
    return Inputs(trials, *_kind(settings), alignment)
