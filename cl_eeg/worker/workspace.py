"""Preparing the inputs: from a subject's trials to courses, shared within a work unit."""

from __future__ import annotations

import time
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from cl_eeg.planning.cells import Subject
from cl_eeg.scenarios.experiences.splits import Rows, Split
from cl_eeg.scenarios.experiences.streams import Stream, joined
from cl_eeg.scenarios.experiences.to_avalanche import as_benchmark
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.fit_controls import FitControls
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.features.inputs import Inputs, InputSteps
from cl_eeg.worker.course import Course, Sources, with_labels


@dataclass
class Workspace:
    """One subject's data, and the results that its cells share.

    Attributes:
        features: inputs that involve no fitting. They also serve the subject's next seed.
        out: the run's folder, if references can be shared with other workers through it.
    """

    trials: Trials
    seed: int
    device: str = "cpu"
    source_subjects: list[tuple[Subject, Split]] = field(default_factory=list)
    shared: ResultCache = field(default_factory=ResultCache)
    controls: FitControls = field(default_factory=FitControls)
    features: dict[Hashable, Inputs] = field(default_factory=dict)
    out: Path | None = None
    _steps: dict[Stream, list[list[Rows]]] = field(default_factory=dict)

    def course(
        self, settings: StrategySettings, stream: Stream, joint: int | None = None
    ) -> Course:
        """A stream's course for a strategy with these settings.

        With ``joint``, it is that step's reference: one experience of all the trials up to it, with
        their labels. It keeps the stream's encoder, so that it bounds the method, not the features.
        """
        updates = self._updates(stream)
        steps = [joined(pieces) for pieces in updates]
        unlabelled = stream.unlabelled.rows if stream.unlabelled else None
        labelled = with_labels(steps, unlabelled)
        first, encoded = updates[0][0], settings["features"] == "encoded"
        sessions = np.zeros(len(self.trials), np.int64)
        for step, rows in enumerate(labelled):
            sessions[rows] = step
        if joint is not None:
            steps, unlabelled = [np.concatenate(labelled[: joint + 1])], None
        classes = stream.classes
        input_steps = InputSteps.of(settings)
        source_examples = partial(self._sources, input_steps, classes)
        inputs = input_steps.fit(
            self.trials,
            first if encoded or joint is None else steps[0],
            classes,
            shared=self.shared,
            extracted=self.features,
            sources=(lambda: source_examples().train) if self.source_subjects else None,
        )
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
            precomputed=self.trials.precomputed,
            ch_names=self.trials.ch_names,
            controls=self.controls,
        )

        def sources() -> Sources:
            found = source_examples()
            if (encode := inputs.steps.encoder) is None:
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
            updates=updates if stream.online and joint is None else None,
            sessions=sessions if stream.parts else None,
            unlabelled=unlabelled,
        )

    def feature_seconds(self, course: Course) -> float:
        """How long one training trial takes to become examples, as in a live system."""
        trial = self.trials.take(course.steps[0][:1])
        start = time.perf_counter()
        course.inputs.steps.apply(trial)
        return time.perf_counter() - start

    def _updates(self, stream: Stream) -> list[list[Rows]]:
        """The experiences of the stream's Avalanche benchmark, as the updates of each step."""
        if stream not in self._steps:
            benchmark = as_benchmark(stream, np.zeros((len(self.trials), 1)), self.trials.y)
            rows = (np.array(list(one.dataset.rows)) for one in benchmark.train_stream)
            self._steps[stream] = (
                [[next(rows) for _ in pieces] for pieces in stream.timeline.updates]
                if stream.timeline
                else [[np.sort(step)] for step in rows]
            )
        return self._steps[stream]

    def _sources(self, input_steps: InputSteps, classes: list[str]) -> Sources:
        """The other subjects' trials of these classes. One signal is in memory at a time."""

        def gather() -> Sources:
            names, train, test, groups = [], [], [], 0
            for subject, split in self.source_subjects:
                trials = subject.load()
                fit, held = (r[np.isin(trials.y[r], classes)] for r in (split.train, split.test))
                inputs = input_steps.unencoded(trials, fit)
                part = inputs.experience(fit, classes)
                train.append(Experience(part.x, part.y, part.group + groups))
                test.append(inputs.experience(held, classes))
                groups += trials.group.max() + 1
                names.append(trials.subject)
            sources = Sources(names, Experience.join(train), Experience.join(test))
            sources.train.x.flags.writeable = sources.test.x.flags.writeable = False
            return sources

        key = "sources", input_steps.features, input_steps.window, input_steps.align, tuple(classes)
        return self.shared.once(key, gather)
