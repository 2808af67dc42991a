"""Finding a hook that a user's strategy means to override, and misspells."""

from __future__ import annotations

import difflib
import inspect
import re
from collections.abc import Collection, Iterable, Sequence

from cl_eeg.errors import SettingError

# A strategy may have these, though no base class does.
_OPTIONAL = ("adapt", "forget", "scores", "search", "align", "window", "memory")
# What Mammoth, Avalanche, FACIL or an older Lightning calls a step of ours.
_ELSEWHERE = {
    **dict.fromkeys(("observe", "criterion"), "loss"),
    **dict.fromkeys(("begin_task", "before_training_exp", "train_loop"), "train_on"),
    **dict.fromkeys(("end_task", "after_training_exp", "post_train_process"), "consolidate"),
    "training_epoch_end": "on_train_epoch_end",
    "validation_epoch_end": "on_validation_epoch_end",
}


def check_hooks(
    classes: Sequence[type], used: Collection[str], sources: Iterable[bytes] = ()
) -> None:
    """Refuse a member that nothing would ever call or read, where it resembles one of ours.

    Args:
        classes: those that the user wrote, with the strategy last.
        used: the names in the strategy's code.
        sources: the user's files, in which a callback or script may use a member too.
    """
    if not classes:
        return
    strategy = classes[-1]
    inherited = {
        name
        for base in strategy.__mro__
        if base not in classes
        for name in (*vars(base), *inspect.get_annotations(base))
    }
    written = {name for cls in classes for name in vars(cls) if not name.startswith("_")}
    known = inherited | set(_OPTIONAL)
    free = [name for name in sorted(known - written) if not name.startswith("_")]
    text = b"\n".join(sources).decode(errors="replace")
    for name in sorted(written - known - set(used)):
        close = difflib.get_close_matches(name.casefold(), free, n=1, cutoff=0.8)
        meant = _ELSEWHERE[name] if _ELSEWHERE.get(name) in free else next(iter(close), None)
        if meant and not re.search(rf"\.{re.escape(name)}\b", text):
            raise SettingError(
                f"{strategy.__name__}.{name} is never used, so it would have no effect. Did you "
                f"mean {meant}? If not, remove it, or start its name with an underscore"
            )
