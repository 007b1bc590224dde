"""Numbers and names as people type them, and how to quote them back in a message."""

from __future__ import annotations

import difflib
import itertools
import re
import unicodedata
from collections.abc import Iterable

from cltl_ros.limits import MAX_MAGNITUDE

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_ILLEGIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff\ufffe\uffff]")
_MOST_CANDIDATES = 2000


def number(text: str) -> float:
    """Read a decimal number; raise `ValueError`, with a message for the user, if it is none."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(plain):
        comma = re.fullmatch(r"[-+]?[\d.]+,[\d,.]+", plain)
        hint = "; use a decimal point, and no thousands separator" if comma else ""
        raise ValueError(f"expected a number, found {quoted(text)}{hint}")
    if abs(value := float(plain)) > MAX_MAGNITUDE:
        raise ValueError(f"{quoted(text)} is beyond the limit of {MAX_MAGNITUDE:g}")
    return value


def canonical(name: str) -> str:
    """Return the one spelling of a name, however its accents were composed."""
    return unicodedata.normalize("NFC", name).strip()


def is_legible(text: str) -> bool:
    """Tell whether a text is free of control characters and line breaks."""
    return not _ILLEGIBLE.search(text)


def quoted(text: str) -> str:
    """Quote users' text in a message: shortened, and with control characters escaped."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def closest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that was probably meant, if any is near."""
    by_case = {k.lower(): k for k in itertools.islice(known, _MOST_CANDIDATES)}
    near = difflib.get_close_matches(word.lower()[:100], by_case, n=1)
    return by_case[near[0]] if near else None


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    """Say that a word is not among the known ones, with a suggestion or else the choices."""
    choices = list(itertools.islice(known, _MOST_CANDIDATES))
    message = f"unknown {kind} {quoted(word)}"
    if (meant := closest(word, choices)) is not None:
        return f"{message}; did you mean {quoted(meant)}?"
    if not choices:
        return f"{message}; there are none"
    return f"{message}; known: {', '.join(choices[:15])}{', ...' if choices[15:] else ''}"
