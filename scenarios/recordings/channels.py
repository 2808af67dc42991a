"""Telling a signal channel from a marker, a counter or another sensor.

Many formats give every channel the same type, so the name has to tell. A marker that is read as
EEG hands the label to the classifier.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed

ELECTRODE = r"(?:Fp|AF|FC|FT|CP|TP|PO|[FCTPOAMI])(?:z|\d{1,2})"
_WORDS = {  # a channel is of the first kind that a word of its name has
    "EOG": r"\w*eog\w*|[hv]eo[lrud]?|[lr]oc|[ils]o|eye\w*|blink|canthus",
    "ECG": r"\w*e[ck]g\w*|heart\w*|hr",
    "marker": r"marker\w*|mark|mrk|trig\w*|trg|status|stim\w*|sti|events?|evt|sync|ttl|digital|din"
    r"|labels?|class|target|cue|code|condition|word|flag|stage|phase|annotations?|button|response",
    "counter": r"counter|count|index|idx|samples?|packet|package|seq|sequence|time|timestamps?"
    r"|epoch|trial|block|run|session|subject|id|unnamed",
    "motion": r"gyr\w*|acc[xyz]?|accel\w*|mag[xyz]?|magnet\w*|mot|mems|quat\w*",
    "quality": r"cq|rawcq|eq|hsi|quality|imp|impedance|interpolated|batt\w*|validation|rssi",
    "EMG": r"\w*emg\w*|chin",
    "muscle": r"(upper|lower)?lips?|mouth|jaw|cheek|tongue|throat|neck|laryn\w+|masseter|oris"
    r"|orbicularis|zygomatic\w*|(sub)?mental(is)?|digastric\w*|mylohyoid\w*|risorius|muscle",
    "auxiliary": r"aux\w*|misc|other|analog|dc|mic|microphone|audio|sound|photo\w*|photic|diode"
    r"|gsr|eda|erg|resp|respiration|airflow|flow|snore|thor|abdo?|plet|pleth|ppg|pulse|ibi|temp"
    r"|temperature|bursts|suppr|pow|pm|delta|theta|alpha|beta|gamma",
}
_WHOLE_NAMES = {
    "motion": r"[xyz]|[xyz]_dir|q[0-3]",
    "auxiliary": r".*s[ap]o2.*",
    "external": r"(exg|bip) ?\d+",  # BioSemi's and ANT's inputs for eyes, muscles and mastoids
}
_TYPES = {"stim": "marker", "trig": "marker", "misc": "auxiliary"}
_IMPLANTED = ("ECOG", "SEEG", "DBS")
_MUSCLE = ("EMG", "external")
_KNOWN = re.compile(rf"(eeg\W*)?({ELECTRODE}\b.*|(ch|chan|channel|e|eeg)[ _-]?\d+)", re.IGNORECASE)


@lru_cache(maxsize=4096)  # a decoder asks again for every trial
def kind_of(name: str, declared: str = "eeg") -> str:
    """What a channel holds: "EEG", "marker" and so on. ``declared`` is the file's type for it."""
    # GyroX and GYROx both hold "gyro", and EMGLip and EMGlip both "emg".
    forms = (r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", r"[A-Z]{3,}", r"[A-Za-z]{4,}")
    words = [word.lower() for form in forms for word in re.findall(form, name)]
    named = [kind for kind, form in _WHOLE_NAMES.items() if re.fullmatch(form, name.lower())]
    named += [kind for kind, form in _WORDS.items() if any(re.fullmatch(form, w) for w in words)]
    declared = declared.lower()
    if declared in ("eeg", "", "n/a") or (declared == "misc" and "marker" in named):
        return named[0] if named else "EEG"
    return _TYPES.get(declared, declared if declared in _WORDS else declared.upper())


def kinds_of(
    names: Sequence[str], declared: Sequence[str] | None = None, *, strict: bool = False
) -> list[str]:
    """Each channel's kind. With ``strict``, an unknown name beside electrodes is no electrode."""
    kinds = list(map(kind_of, names, declared or ["eeg"] * len(names)))
    known = [k == "EEG" and bool(_KNOWN.fullmatch(n)) for n, k in zip(names, kinds, strict=True)]
    emotiv = {"counter", "interpolated"} <= {name.lower() for name in names}
    if (strict or emotiv) and any(known):
        pairs = zip(kinds, known, strict=True)
        return ["unknown" if kind == "EEG" and not sure else kind for kind, sure in pairs]
    return kinds


def position(name: object, names: Sequence[str]) -> int | None:
    """Where a name stands, in any letter case. C3 also finds "EEG C3", and 3 finds "ch3"."""
    folded = [each.casefold() for each in names]
    for prefix in ("", "eeg ", "ch"):
        if (wanted := prefix + str(name).casefold()) in folded:
            return folded.index(wanted)
    return None


def pick(
    names: Sequence[str], kinds: Sequence[str], wanted: Sequence[str] | None, source: object
) -> list[int]:
    """Positions of the wanted channels; else of the EEG, or of the EMG in a recording of that.

    A recording is one of EMG if no channel is named as an electrode on the scalp is.
    """
    if wanted is not None:
        if missing := [name for name in wanted if position(name, names) is None]:
            raise DataError(
                f"{source} lacks the channels {listed(missing)}; it has {listed(names)}"
            )
        return list(dict.fromkeys(position(name, names) or 0 for name in wanted))
    eeg = [i for i, kind in enumerate(kinds) if kind == "EEG"]
    eeg = eeg or [i for i, kind in enumerate(kinds) if kind in _IMPLANTED]
    muscle = [i for i, kind in enumerate(kinds) if kind in _MUSCLE]
    if not any(_KNOWN.fullmatch(names[i]) for i in eeg):
        eeg += [i for i, kind in enumerate(kinds) if kind == "muscle"]
        named = [i for i in eeg if kinds[i] != "muscle"]
        eeg = sorted(eeg + muscle * (len(muscle) >= len(named)))
    if not eeg:
        raise DataError(
            f"{source} has no EEG or EMG channel; set dataset.channels to some of {listed(names)}"
        )
    return eeg


def left_out(names: Sequence[str], kinds: Sequence[str], picks: Sequence[int]) -> list[str]:
    """A note that names the channels not picked, by kind; none if all were."""
    others: dict[str, list[str]] = {}
    for i in sorted(set(range(len(names))) - set(picks)):
        others.setdefault(kinds[i], []).append(names[i])
    groups = "; ".join(f"{listed(group, 8)} ({kind})" for kind, group in others.items())
    return [f"Channels left out: {groups}. dataset.channels chooses others."] if others else []
