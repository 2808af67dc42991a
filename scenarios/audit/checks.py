"""From every subject's findings to checks, each with a status and its evidence in sentences."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from cl_eeg.scenarios.audit.order import PERMUTATIONS
from cl_eeg.scenarios.options import listed

ALPHA = 0.01  # for each check, over all subjects
BySubject = dict[str, Any]
NO_ORDER = "The order of the trials is unknown, or there are too few of them."
TITLES = {
    "order": "Are labels tied to trial order?",
    "rest": "Can the class be decoded from rest?",
    "overlap": "Do trials repeat or overlap across the split?",
    "session": "Is a class tied to a session?",
    "marker": "Is a channel a code for the label?",
    "drift": "Can a class's trials be sorted into early and late?",
    "split_gap": "How far does a random split flatter?",
    "decodable": "Can the class be decoded at all?",
}


class Outcome(NamedTuple):
    """What a check found: one sentence, which a summary may quote, and any further ones."""

    status: str
    finding: str
    values: Mapping[str, object]
    details: Sequence[str] = ()


def run_checks(findings: BySubject) -> dict[str, Outcome]:
    """The outcome of each of ``TITLES``, from ``{subject: findings}``."""

    def of(key: str) -> BySubject:
        return {name: found[key] for name, found in findings.items() if found[key] is not None}

    return {
        "order": _order(of("order")),
        "rest": _rest(of("rest"), of("signal")),
        "overlap": _overlap(of("overlap")),
        "session": _session(of("session")),
        "marker": _marker(of("marker")),
        "drift": _drift(of("drift")),
        "split_gap": _gap(of("random"), of("signal")),
        "decodable": _decodable(of("signal")),
    }


def _order(found: BySubject) -> Outcome:
    level = max(ALPHA / len(found), 1 / (PERMUTATIONS + 1))
    tied = [name for name, one in found.items() if one["blocks"] or one["p"] <= level]
    values = {"flagged": tied, "level": level, "by_subject": found}
    if tied:
        timed = [found[name] for name in tied if found[name]["timed"]]
        if all(found[name]["blocks"] for name in tied):
            how = "each class was recorded in one unbroken block"
        else:
            worst = min((found[name] for name in tied), key=lambda one: one["p"])
            how = (
                f"classes gather in certain sessions or stretches of the recording "
                f"({_p(worst['p'])}), {worst['most_gathered']!r} most of all"
            )
        evidence = f"Class is tied to recording time in {_who(tied, found)}: {how}."
        runs = any(one["repeats"] > 1.5 * one["expected_repeats"] for one in timed)
        return Outcome("failed", evidence, values, [f"There, {_repeats(timed)}."] if runs else [])
    if untimed := [name for name, one in found.items() if not one["timed"]]:
        evidence = (
            f"The order of the trials is unknown in {_who(untimed, found)}, so classes recorded in "
            "blocks cannot be ruled out."
        )
        return Outcome(
            "unknown", evidence, values, ["Give each trial's `order` to have it tested."]
        )
    if few := [name for name, one in found.items() if one["best_p"] > level]:
        evidence = f"There are too few cues in {_who(few, found)} to tell blocks from chance."
        return Outcome("unknown", evidence, values)
    p = min(1.0, len(found) * min(one["p"] for one in found.values()))
    evidence = (
        f"Classes are not significantly more clustered in time than in a shuffle ({_p(p)}): "
        f"{_repeats(list(found.values()))}."
    )
    return Outcome("passed", evidence, values)


def _rest(scores: BySubject, signal: BySubject) -> Outcome:
    if not scores:
        return Outcome("info", "There are no rest or baseline periods to decode.", {})
    values = _pooled(scores)
    trials = fmean(signal[name]["accuracy"] for name in scores)
    if not values["above_chance"]:
        return Outcome(
            "passed", f"Rest periods do not give the class away: {_scored(values)}.", values
        )
    evidence = (
        f"Rest periods give the class away: {_scored(values)}, where the trials themselves score "
        f"{trials:.2f}."
    )
    alone = f"Taken alone, {len(values['flagged'])} of {len(scores)} subjects show it."
    return Outcome("failed", evidence, values, [alone] if len(scores) > 1 else [])


def _overlap(found: BySubject) -> Outcome:
    shared = {name: one["shared"] for name, one in found.items() if one["shared"]}
    owners = Counter(digest for one in found.values() for digest in set(one["digests"]))
    twins = [name for name, one in found.items() if any(owners[d] > 1 for d in one["digests"])]
    values = {"flagged": list(shared), "trials": shared, "copies_between_subjects": twins}
    between = [f"Identical trials appear under subjects {', '.join(twins)}."] if twins else []
    if not shared:
        evidence = "Within a subject, no trial repeats or overlaps a trial of another group."
        return Outcome("info" if twins else "passed", evidence, values, between)
    subject = next(iter(shared))
    first, second = found[subject]["example"]
    evidence = (
        f"In {_who(list(shared), found)}, {sum(shared.values())} trials repeat or overlap a trial "
        f"that a split can put on the other side, such as trials {first} and {second} of subject "
        f"{subject}."
    )
    advice = "Remove the copies, or give such trials one `group`."
    return Outcome("failed", evidence, values, [advice, *between])


def _session(found: BySubject) -> Outcome:
    if not found:
        return Outcome("info", "No subject has two sessions to compare.", {})
    # One shuffle that all subjects were given is one draw, however many they are.
    each = list({one["design"]: one["p"] for one in found.values()}.values())
    p = _combined(each)
    tied = [name for name, one in found.items() if one["p"] <= ALPHA / len(each)]
    values = {"p": p, "flagged": tied, "by_subject": found}
    if p > ALPHA:
        evidence = f"No class is tied to a session by more than a shuffle explains ({_p(p)})."
        gaps = [name for name, one in found.items() if one["absent"]]
        details = [f"Still, some session lacks a class in {_who(gaps, found)}."] if gaps else []
        return Outcome("passed", evidence, values, details)
    subject = min(found, key=lambda name: found[name]["p"])
    worst = found[subject]["worst"]
    (here, cues), (elsewhere, others) = worst["inside"], worst["outside"]
    more = here * others > elsewhere * cues
    how = "missing from" if not here else f"far {'more' if more else 'less'} common in"
    evidence = (
        f"Class {worst['class']!r} is {how} session {worst['session']!r} of subject {subject}: "
        f"{here} of {cues} cues there, against {elsewhere} of {others} elsewhere ({_p(p)})."
    )
    details = [
        "A decoder can tell such a class by the session alone.",
        "Record every class in every session, or leave the class out with `dataset.classes`.",
    ]
    if len(tied) > 1:
        details.append(f"A class is tied to a session in {_who(tied, found)}.")
    return Outcome("failed", evidence, values, details)


def _marker(found: BySubject) -> Outcome:
    coded = {name: channels for name, channels in found.items() if channels}
    values = {"flagged": list(coded), "channels": coded}
    if not coded:
        return Outcome("passed", "No channel holds noiseless values that name a class.", values)
    channels = list(dict.fromkeys(name for some in coded.values() for name in some))
    which = "Channel {} is" if len(channels) == 1 else "Channels {} are each"
    evidence = (
        f"{which.format(listed(map(repr, channels), 8))} a code for the label in "
        f"{_who(list(coded), found)}: noiseless values name a class, as a marker's do."
    )
    advice = "Keep only the electrodes, with `dataset.channels` or `preprocess.channels`."
    return Outcome("failed", evidence, values, [advice])


def _drift(scores: BySubject) -> Outcome:
    if not scores:
        return Outcome("unknown", NO_ORDER, {})
    values = _pooled(scores)
    meaning = (
        "The signal drifts, which is a confound only where labels are tied to trial order."
        if values["above_chance"]
        else "That shows no drift."
    )
    evidence = f"Sorting early from late within a class gives {_scored(values)}."
    return Outcome("info", evidence, values, [meaning])


def _gap(random: BySubject, signal: BySubject) -> Outcome:
    if not random:
        return Outcome("unknown", NO_ORDER, {})
    shuffled, ordered = fmean(random.values()), fmean(signal[name]["accuracy"] for name in random)
    evidence = (
        f"Random splits score {shuffled:.2f} and the chronological split {ordered:.2f}, "
        f"a difference of {shuffled - ordered:+.2f}."
    )
    values = {"random": shuffled, "chronological": ordered, "gap": shuffled - ordered}
    return Outcome("info", evidence, values)


def _decodable(scores: BySubject) -> Outcome:
    if not scores:
        return Outcome("unknown", "There are too few trials to hold any out.", {})
    values = _pooled(scores)
    told = "tells the classes apart" if values["above_chance"] else "is not clearly above chance"
    return Outcome(
        "info", f"On held-out trials the audit's decoder {told}: {_scored(values)}.", values
    )


def _combined(each: list[float]) -> float:
    """One p-value that finds a strong effect in one subject (Bonferroni) as well as a weak one in
    many (Fisher); it pays for both by a factor of two."""
    half = -sum(math.log(p or 1e-300) for p in each)  # chi-square with 2n degrees of freedom
    terms = (k * math.log(half or 1e-300) - half - math.lgamma(k + 1) for k in range(len(each)))
    fisher = sum(map(math.exp, terms))
    return min(1.0, min(len(each), 2) * min(fisher, len(each) * min(each)))


def _pooled(scores: BySubject) -> dict[str, Any]:
    """Means over subjects, and one p-value for them all."""
    p = _combined([one["p"] for one in scores.values()])
    return {
        "accuracy": fmean(one["accuracy"] for one in scores.values()),
        "chance": fmean(one["chance"] for one in scores.values()),
        "p": p,
        "above_chance": p <= ALPHA,
        "flagged": [name for name, one in scores.items() if one["p"] <= ALPHA / len(scores)],
        "by_subject": scores,
    }


def _scored(values: dict[str, Any]) -> str:
    return f"accuracy {values['accuracy']:.2f} (chance {values['chance']:.2f}, {_p(values['p'])})"


def _repeats(found: list[dict[str, Any]]) -> str:
    seen, expected = (fmean(one[key] for one in found) for key in ("repeats", "expected_repeats"))
    return f"{seen:.0%} of cues repeat the class before them, against {expected:.0%} in a shuffle"


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def _who(some: list[str], everyone: BySubject) -> str:
    if len(some) == 1:
        return f"subject {some[0]}" + (f" (1 of {len(everyone)})" if len(everyone) > 1 else "")
    if len(some) == len(everyone):
        return f"all {len(some)} subjects"
    named = ", ".join(some[:8]) + (", and others" if len(some) > 8 else "")
    return f"{len(some)} of {len(everyone)} subjects ({named})"
