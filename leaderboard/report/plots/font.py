"""The figures' font: the Latin letters of matplotlib's DejaVu Sans, as a small file of their own.

Each PDF embeds the glyphs that it uses. Cutting them from the whole font takes a third of a
figure's time, so it is cut down once, into matplotlib's cache. Other scripts fall back on it whole.
"""

from __future__ import annotations

import functools
import logging
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager

from cl_eeg.atomic import replacing

_FAMILY = "Latin Sans"
_CHARACTERS = [*range(0x20, 0x7F), *range(0xA0, 0x100), *map(ord, "−–…†")]


def _cut_down(path: Path) -> None:
    from fontTools import subset, ttLib

    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it names each table that it drops
    options = subset.Options(legacy_kern=True, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH"]
    with ttLib.TTFont(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=_CHARACTERS)
        subsetter.subset(font)
        for name in font["name"].names:
            if name.nameID in (1, 3, 4, 6, 16):  # its licence asks a changed font for another name
                name.string = _FAMILY.replace(" ", "") if name.nameID == 6 else _FAMILY
        with replacing(path) as scratch:
            font.save(scratch)


@functools.cache
def families() -> list[str]:
    """The value for ``font.family``. Without a cache to write to, figures are only slower."""
    path = Path(mpl.get_cachedir(), f"cl_eeg-latin-1-{mpl.__version__}.ttf")
    try:
        if not path.is_file():
            _cut_down(path)
        font_manager.fontManager.addfont(path)
    except (OSError, RuntimeError):
        return ["sans-serif"]
    return [_FAMILY, "sans-serif"]
