"""Which rows may be compared, and which of them the data can separate."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cl_eeg.common import digest, flatten
from cl_eeg.leaderboard.records.record import DEFAULT_TRACK, Design
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.records.verdict import Verdict, judge
from cl_eeg.leaderboard.stats import chance, significance
from cl_eeg.leaderboard.stats.contest import Contest, Gain, correct
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.row import Row, group
from cl_eeg.leaderboard.stats.variants import tell_apart
from cl_eeg.notes import SIMULATED, Audit


@dataclass(eq=False)
class Ranking(Contest):
    """The rows of one comparison at one shot count: best first, unless the user chose an order.

    With several subjects, tests are paired over them, and speak of new people. With one, they are
    over its test trials and its seeds, and speak of that person alone.
    """

    shots: int | None
    rows: list[Row]
    asked_baseline: str | None = None

    @cached_property
    def subjects(self) -> set[str]:
        return {subject for row in self.rows for subject in row.subjects}

    @cached_property
    def people(self) -> set[str]:
        return {person for row in self.rows for person in row.people}

    @property
    def scenario(self) -> str:
        return self.rows[0].cells[0].scenario

    @property
    def design(self) -> Design:
        return self.rows[0].cells[0].design

    @property
    def refreshes(self) -> bool:
        """Whether ``shots`` counts the trials of each old class, and not those of a new one."""
        return self.design["count"] == "refresher"

    @property
    def best(self) -> Row:
        return max(self.rows, key=lambda row: round(row.accuracy, 12))

    def accuracy(self, row: Row) -> float:
        return row.accuracy

    def difference(self, row: Row, other: Row, *, orders: bool = True) -> Estimate | None:
        """Without ``orders``, a single subject's class orders are taken as given."""
        if len(self.subjects) > 1:
            gaps = row.subject_differences(other)
            return Estimate(float(gaps.mean()), [gaps]) if len(gaps) else None
        seeds = row.seeds.keys() & other.seeds.keys()
        first, second = row.under(seeds), other.under(seeds)
        if not len(trials := first.trial_differences(second)):
            return None
        if len(seeds) == 1 or not orders:
            return Estimate(float(trials.mean()), [trials])
        gaps = first.by_seed() - second.by_seed()
        return Estimate(float(gaps.mean()), [trials, gaps])

    @cached_property
    def ranks(self) -> dict[Row, tuple[int, int]]:
        """Each row's best and worst place, given the differences that are significant."""
        best, worst = dict.fromkeys(self.rows, 1), dict.fromkeys(self.rows, len(self.rows))
        for pair, gain in self.pairs.items():
            if gain.significant:
                ahead, behind = pair if gain.estimate.mean > 0 else pair[::-1]
                best[behind] += 1
                worst[ahead] -= 1
        return {row: (best[row], worst[row]) for row in self.rows}

    @cached_property
    def p_chance(self) -> dict[Row, float]:
        """The tests against chance, with Holm's correction over the rows."""
        return dict(
            zip(self.rows, significance.holm([row.p_chance for row in self.rows]), strict=True)
        )

    @cached_property
    def p_within(self) -> dict[Row, float]:
        """The same for the tests within subjects, which speak of these subjects alone."""
        raw = [chance.within_subjects(row) for row in self.rows]
        return dict(zip(self.rows, significance.holm(raw), strict=True))

    @cached_property
    def gains_in_these_orders(self) -> dict[Row, Gain]:
        """The narrower claim that a single subject with few seeds can still support."""
        if len(self.subjects) > 1:
            return self.gains
        others = (row for row in self.rows if row is not self.baseline)
        return correct({row: self.difference(row, self.baseline, orders=False) for row in others})


@dataclass(eq=False)
class Comparison:
    """All that ran on one dataset, preprocessing, scenario, track, split and budget."""

    cells: list[ScoredRecord]
    variant: str  # what sets it apart from other comparisons of this dataset, scenario and track
    verdict: Verdict
    rankings: list[Ranking]  # by rising shot count
    data_changed: bool = False  # the same settings also ran on other data
    protocol: str = ""  # whose published rows it was ranked with

    @cached_property
    def settings(self) -> dict[str, Any]:
        return flatten(json.loads(self.cells[0].comparison))

    @property
    def simulated(self) -> bool:
        return self.cells[0].simulated

    @property
    def track(self) -> str:
        return self.cells[0].track

    @property
    def skew(self) -> float | None:
        """How unevenly the classes of the unlabelled trials come; 0 is evenly."""
        return self.settings.get("scenario.skew")

    @property
    def title(self) -> str:
        """Also names the report's files, so it leaves the default track unsaid."""
        first = self.cells[0]
        marked = self.simulated and "simulated" not in first.dataset
        title = f"{first.dataset}{' (simulated)' if marked else ''}, {first.scenario}"
        title += "" if self.track == DEFAULT_TRACK else f", {self.track} track"
        return f"{title} ({self.variant})" if self.variant else title

    @cached_property
    def notes(self) -> list[str]:
        """The records' caveats, and any reason why the rows are not quite comparable."""
        notes = list(self._record_notes())
        if self.simulated and SIMULATED not in notes:
            notes.insert(0, SIMULATED)
        if (note := self.cells[0].modality.note) and note not in notes:
            notes.insert(0, note)
        if any(_uneven(ranking) for ranking in self.rankings):
            notes.append(
                "The rows do not all cover the same subjects, seeds and folds. "
                "Each test uses the subjects that its two rows share."
            )
        if self.data_changed:
            notes.append(
                "A subject's data changed between runs. Rows from the other data are ranked apart; "
                "rerun them to compare."
            )
        return notes

    @property
    def caveats(self) -> list[str]:
        """What the data is not, such as "EMG, not EEG", for places without room for the notes."""
        return list(filter(None, [self.cells[0].modality.caveat]))

    def _record_notes(self) -> Iterator[str]:
        strategies = {cell.strategy for cell in self.cells}
        noted = sorted({(note, cell.strategy) for cell in self.cells for note in cell.notes})
        for note, uses in group(noted, lambda use: use[0]).items():
            names = ", ".join(strategy for _, strategy in uses)
            yield note if len(uses) == len(strategies) else f"{names}: {note}"


def _uneven(ranking: Ranking) -> bool:
    covered = {frozenset((c.subject, c.seed, c.fold) for c in row.cells) for row in ranking.rows}
    return len(covered) > 1


def _rankings(cells: Sequence[ScoredRecord], baseline: str | None) -> list[Ranking]:
    variants = {
        strategy: tell_apart({cell.method for cell in alike})
        for strategy, alike in group(cells, lambda cell: cell.strategy).items()
    }
    beside_published = any(cell.protocol for cell in cells)

    def row(cells: list[ScoredRecord]) -> Row:
        first = cells[0]
        mine = not first.protocol and (beside_published or not first.built_in)
        return Row(cells, variants[first.strategy][first.method], mine)

    rankings = []
    for shots, alike in group(cells, lambda cell: cell.shots).items():
        rows = list(map(row, group(alike, lambda cell: (cell.strategy, cell.method)).values()))
        rows.sort(key=lambda row: (-round(row.accuracy, 12), row.label))
        rankings.append(Ranking(shots, rows, baseline))
    return sorted(rankings, key=lambda ranking: (ranking.shots is None, ranking.shots))


def _by_data(cells: list[ScoredRecord]) -> dict[str, list[ScoredRecord]]:
    """The cells in sets that each have one version of every subject's trials, by its digest.

    A method's cells stay together where they can, also those of subjects whose data did not change.
    """
    runs = group(cells, lambda c: (c.strategy, c.method, c.shots, c.seed, c.fold)).values()
    versions: list[tuple[dict[str, str], list[ScoredRecord]]] = []
    for run in sorted(runs, key=len, reverse=True):
        pairs = {pair for cell in run for pair in cell.fingerprints.items()}
        for part in [run] if len(pairs) == len(dict(pairs)) else ([cell] for cell in run):
            used = {name: found for cell in part for name, found in cell.fingerprints.items()}
            agreeing = (v for v in versions if all(v[0].get(s, used[s]) == used[s] for s in used))
            if (version := next(agreeing, None)) is None:
                versions.append(version := ({}, []))
            version[0].update(used)
            version[1].extend(part)
    if len(versions) == 1:
        return {"": cells}
    return dict(sorted((f"data={digest(data, 6)}", found) for data, found in versions))


def rank(
    cells: Sequence[ScoredRecord], audits: Mapping[str, Audit], baseline: str | None = None
) -> list[Comparison]:
    """Sort cells into comparisons, rankings and rows. ``baseline`` is a strategy or a label."""
    comparisons = []
    titled = group(cells, lambda cell: (cell.dataset, cell.scenario, cell.track))
    for namesakes in titled.values():
        by_settings = group(namesakes, lambda cell: cell.comparison)
        for settings, variant in tell_apart(by_settings).items():
            for data, alike in _by_data(by_settings[settings]).items():
                label, rankings = (
                    ", ".join(filter(None, [variant, data])),
                    _rankings(alike, baseline),
                )
                verdict = judge(alike, audits)
                protocol = max(cell.protocol for cell in alike)
                comparisons.append(
                    Comparison(alike, label, verdict, rankings, bool(data), protocol)
                )
    return sorted(
        comparisons,
        key=lambda one: (one.cells[0].dataset, one.cells[0].scenario, one.track, one.skew or 0),
    )
