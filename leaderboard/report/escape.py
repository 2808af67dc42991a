"""Keeping users' labels as text in each output format. Jinja does so for HTML."""

from __future__ import annotations

import re
from typing import Any

# Control characters, lone surrogates, line separators and overrides of the writing direction.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069\ufffe\uffff]")
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "–": "--",
        "†": r"\dag{}",
        "±": r"$\pm$",
        "↑": r"$\uparrow$",
        "↓": r"$\downarrow$",
    }
)


def plain(text: str) -> str:
    """One printable line."""
    return _UNPRINTABLE.sub(" ", text)


def markdown(text: str) -> str:
    """Text for a paragraph or table cell of GitHub's Markdown."""
    return _MARKDOWN.sub(r"\\\g<0>", plain(text)).translate(_ENTITIES)


def latex(text: str) -> str:
    """Text for LaTeX."""
    return plain(text).translate(_LATEX)


def spreadsheet(value: Any) -> Any:
    """A CSV field, with a leading quote if a spreadsheet would run it as a formula."""
    if not isinstance(value, str):
        return value
    text = plain(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
