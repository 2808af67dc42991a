"""Joining trials from several recordings, which may differ in channels, rate and length."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, quietly
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.piece import Piece, Signal
from cl_eeg.scenarios.trials import Trials

FITS = ("crop", "pad", "drop", "stretch")


def assemble(
    found: Iterable[Piece],
    subject: str,
    notes: Sequence[str] = (),
    *,
    sfreq: float | None = None,
    duration: float | None = None,
    fit: str = "crop",
) -> Trials:
    """One array of trials. Each difference between them is either noted or refused.

    ``notes`` is read after ``found`` is exhausted, so a generator may add to it.
    """
    pieces, size = [], 0
    for piece in found:
        size += piece.X.nbytes
        check_size(size, f"subject {subject}")
        if not (finite := np.isfinite(piece.X).all(axis=1)).all():
            channel = piece.ch_names[finite.argmin()]
            raise DataError(f"{piece.where} has a NaN or infinite value in channel {channel}")
        pieces.append(piece)
    if not pieces:
        raise DataError(f"subject {subject} has no trials. {' '.join(notes)}".strip())
    pieces.sort(key=lambda piece: piece.id)
    said = list(notes)
    pieces = _same_rate(_same_channels(pieces, said), sfreq, said)
    pieces = _fit(pieces, duration, fit, said) if duration else _same_length(pieces, said)
    orders = [piece.order for piece in pieces if piece.order is not None]
    rank = {order: i for i, order in enumerate(sorted(set(orders)))}
    rests = [piece.rest for piece in pieces if piece.rest is not None]
    shortest = min((rest.shape[1] for rest in rests), default=0)
    if 0 < len(rests) < len(pieces):
        said.append("Some trials have no rest period, so none is kept.")
    group = _groups(pieces, said)
    return Trials.from_arrays(
        np.stack([piece.X for piece in pieces]),
        [piece.label for piece in pieces],
        pieces[0].sfreq,
        subject=subject,
        ids=[piece.id for piece in pieces],
        group=group,
        order=[rank[order] for order in orders] if len(orders) == len(pieces) else None,
        session=[piece.session for piece in pieces],
        ch_names=pieces[0].ch_names,
        rest=np.stack([r[:, -shortest:] for r in rests]) if len(rests) == len(pieces) else None,
        notes=tuple(dict.fromkeys(said)),
        source=str(pieces[0].source),
    )


def _same_channels(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    first, done = pieces[0], []
    wanted = [name.casefold() for name in first.ch_names]
    for piece in pieces:
        names = [name.casefold() for name in piece.ch_names]
        if sorted(names) != sorted(wanted):
            both = set(names) & set(wanted)
            odd = [name for name in first.ch_names + piece.ch_names if name.casefold() not in both]
            raise DataError(
                f"{piece.source} and {first.source} differ in the channels {listed(odd)}; "
                "with dataset=files, dataset.channels keeps those that they share"
            )
        if names != wanted:
            rows = [names.index(name) for name in wanted]
            rest = None if piece.rest is None else piece.rest[rows]
            piece = replace(piece, X=piece.X[rows], rest=rest, ch_names=first.ch_names)
            notes.append("The recordings differ in channel order; channels were matched by name.")
        done.append(piece)
    return done


def _same_rate(pieces: list[Piece], sfreq: float | None, notes: list[str]) -> list[Piece]:
    rate, done = sfreq or pieces[0].sfreq, []
    for piece in pieces:
        if abs(piece.sfreq / rate - 1) > 1e-6:
            if sfreq is None:
                raise DataError(
                    f"{piece.source} is sampled at {piece.sfreq:g} Hz but {pieces[0].source} at "
                    f"{rate:g} Hz; with dataset=files, dataset.sfreq resamples them to one rate"
                )
            notes.append(f"Recordings at {piece.sfreq:g} Hz were resampled to {rate:g} Hz.")
            ratio = rate / piece.sfreq
            rest = None if piece.rest is None else _resample(piece.rest, ratio)
            piece = replace(piece, X=_resample(piece.X, ratio), rest=rest, sfreq=rate)
        done.append(piece)
    return done


def _same_length(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    short, *_, long = sorted([*pieces, pieces[0]], key=lambda piece: piece.X.shape[1])
    samples = short.X.shape[1]
    if long.X.shape[1] > samples + 1:
        raise DataError(
            f"trials differ in length, from {short.seconds:g} s ({short.where}) to "
            f"{long.seconds:g} s ({long.where}); set dataset.duration, and dataset.fit to one of "
            f"{listed(FITS)}"
        )
    if long.X.shape[1] > samples:
        notes.append("Trials differed in length by one sample, which was cut off.")
    return [replace(piece, X=piece.X[:, :samples]) for piece in pieces]


def _fit(pieces: list[Piece], duration: float, fit: str, notes: list[str]) -> list[Piece]:
    samples = max(round(duration * pieces[0].sfreq), 1)
    check_size(4 * samples * len(pieces) * len(pieces[0].X), "dataset.duration: the result")
    done, changes = [], Counter[str]()
    for piece in pieces:
        X, lacking = piece.X, samples - piece.X.shape[1]
        if lacking and fit == "stretch":
            X, change = _resample(X, samples / X.shape[1]), "stretched"
        elif lacking <= 0:
            X, change = X[:, :samples], "cropped"
        elif fit == "pad":
            X, change = np.pad(X, ((0, 0), (0, lacking)), mode="mean"), "padded"
        elif fit == "drop":
            changes["dropped"] += 1
            continue
        else:
            raise DataError(
                f"{piece.where} lasts {piece.seconds:g} s, less than dataset.duration="
                f"{duration:g}; lower that, or set dataset.fit to pad, drop or stretch"
            )
        changes[change] += bool(lacking)
        done.append(replace(piece, X=X))
    if not done:
        raise DataError(f"every trial is shorter than dataset.duration={duration:g}")
    if changes := +changes:
        counts = listed(f"{count} {change}" for change, count in sorted(changes.items()))
        notes.append(f"To last {duration:g} s, of {len(pieces)} trials: {counts}.")
    if changes["padded"] or changes["stretched"]:
        notes.append(
            "Padding and stretching keep a trace of length, which may give away the class."
        )
    return done


def _resample(signal: Signal, ratio: float) -> Signal:
    from mne.filter import resample

    check_size(signal.nbytes * ratio, "one resampled trial")
    offset = signal.mean(axis=1, keepdims=True, dtype=np.float64)
    with quietly("MNE cannot resample these trials"):
        return (resample(signal - offset, up=ratio, npad="auto") + offset).astype(np.float32)


def _groups(pieces: list[Piece], notes: list[str]) -> list[int]:
    """Tie trials that name one group, copies, and trials of one class that share samples."""
    leader = list(range(len(pieces)))

    def find(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    named: dict[str, int] = {}
    contents: dict[bytes, int] = {}
    latest: dict[tuple[Path | str, str, str], tuple[float, int]] = {}
    for i, piece in sorted(enumerate(pieces), key=lambda item: item[1].start or 0):
        if piece.group is not None:
            leader[find(i)] = find(named.setdefault(piece.group, i))
        if (twin := contents.setdefault(hashlib.sha256(piece.X.tobytes()).digest(), i)) != i:
            leader[find(i)] = find(twin)
            notes.append("Some trials are copies of others; they stay on one side of every split.")
        if piece.start is not None:
            kind = (piece.source, piece.session, piece.label)
            end, other = latest.get(kind, (-np.inf, i))
            if piece.start < end - 1.5 / piece.sfreq:  # a shared end point is no overlap
                leader[find(i)] = find(other)
                notes.append("Overlapping trials of one class stay on one side of every split.")
            latest[kind] = max((end, other), (piece.start + piece.seconds, i))
    return [find(i) for i in range(len(pieces))]
