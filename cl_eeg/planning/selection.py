"""The data that settings select, prepared and audited."""

from __future__ import annotations

import json
import multiprocessing
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import takewhile
from pathlib import Path

from cl_eeg.common import digest
from cl_eeg.console.progress import progress_bar
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.records.verdict import FORMAT_VERSION
from cl_eeg.notes import Audit, RunAudit
from cl_eeg.planning.background import in_background
from cl_eeg.scenarios.audit import audit_subjects
from cl_eeg.scenarios.datasets import Dataset
from cl_eeg.scenarios.preparation.prepared import Prepared, prepare
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.settings.schema import RunSettings

_SLOW_SECONDS = 1.0  # for one subject


@dataclass
class Selection:
    """A dataset, its preprocessing, and the chosen subjects."""

    dataset: Dataset
    preprocess: Preprocess
    subjects: list[Prepared] = field(default_factory=list)
    _prepared: dict[str, Prepared] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """A digest of the dataset and preprocessing settings, which ties records to their audit."""
        return digest([self.dataset.identity, asdict(self.preprocess)])[:16]

    def prepare(self, subject: str) -> Prepared:
        """Any subject of the dataset."""
        if subject not in self._prepared:
            self._prepared[subject] = prepare(self.dataset, subject, self.preprocess)
        return self._prepared[subject]

    def audit(self, out: Path, published: Audit | None = None) -> RunAudit:
        """Audit these subjects and those that earlier runs left in ``out``, and store it there.

        Args:
            published: a protocol's audit. It is taken if it is of just these trials.
        """
        path = out / "audits" / f"{self.key}.json"
        names = {subject.index.subject for subject in self.subjects}
        with suppress(OSError, ValueError, KeyError, TypeError):
            names |= set(json.loads(path.read_bytes())["subjects"])
        chosen = {subject.index.subject: None for subject in self.subjects}
        ordered = [
            name for name in dict.fromkeys(self.dataset.subjects()) | chosen if name in names
        ]
        if published and published["fingerprints"] == {
            name: self.prepare(name).fingerprint for name in ordered
        }:
            found = published
        else:
            with progress_bar("Auditing", len(ordered)) as bar:
                found = audit_subjects(map(self.prepare, bar.over(ordered)))
        audit: RunAudit = {
            "format_version": FORMAT_VERSION,
            "subjects": ordered,
            **found,
            "dataset": self.dataset.label,
            "data_key": self.key,
            "simulated": self.dataset.simulated,
        }
        text = json.dumps(audit, ensure_ascii=False, indent=2) + "\n"
        for file in (path, out / "audit.json"):
            if not file.is_file() or file.read_bytes() != text.encode():
                write_atomically(file, text)
        return audit


def select_data(settings: RunSettings, meanwhile: Callable[[], None] | None = None) -> Selection:
    """Open the dataset, and read every chosen subject that the cache does not hold.

    Args:
        meanwhile: other work. If reading proves slow, it is done while a forked child reads on.
    """
    data = Selection(settings.dataset, settings.preprocess)
    with progress_bar(f"Reading {data.dataset.label}") as bar:
        names = data.dataset.select(settings.subjects)
        for count, name in enumerate(names, 1):
            bar.title = f"Reading {data.dataset.label}, subject {count} of {len(names)}"
            start = time.monotonic()
            data.subjects.append(data.prepare(name))
            if meanwhile and names[count:] and time.monotonic() - start > _SLOW_SECONDS:
                _read_during(meanwhile, data, names[count:])
                meanwhile = None
    return data


def _read_during(meanwhile: Callable[[], None], data: Selection, names: list[str]) -> None:
    """Fill the cache with as many of these subjects as can be read while ``meanwhile`` runs."""
    enough = multiprocessing.get_context("fork").Event()

    def read() -> None:
        for name in takewhile(lambda _: not enough.is_set(), names):
            data.prepare(name)

    with in_background(read) as wait:
        meanwhile()
        enough.set()
        wait()
