"""Puts quotes around the formulas that YAML would take for a list or a tag."""

from __future__ import annotations

import re

_SPEC = re.compile(r"""( *)["']?spec["']?\s*:\s*(?:#.*)?""")
_KEY = re.compile(r"""\s*(?:"[^"]*"|'[^']*'|[^\s"'#][^:]*):(?=\s|$)""")
_COMMENT = re.compile(r"(?:^|\s)#.*")
_MISREAD = re.compile(r"\[|!(?!!str\b)")


def quote_formulas(text: str) -> str:
    """Quote each entry of the ``spec`` block that begins with ``[`` or ``!``. Lines stay put."""
    lines = text.split("\n")
    heads = [(len(m[1]), n) for n, line in enumerate(lines) if (m := _SPEC.fullmatch(line))]
    if not heads:
        return text
    indent, head = min(heads)  # a deeper one is a region or group of that name
    for entry in _entries(lines, head + 1, indent):
        _quote(lines, entry)
    return "\n".join(lines)


def _entries(lines: list[str], first: int, outer: int) -> list[list[int]]:
    """Return the line numbers of each entry in a block, leaving out blanks and comments."""
    entries: list[list[int]] = []
    inner = None
    for number in range(first, len(lines)):
        stripped = lines[number].lstrip(" ")
        indent = len(lines[number]) - len(stripped)
        if not stripped.strip() or stripped.startswith("#"):
            continue
        if indent <= outer:
            break
        inner = inner or indent
        if indent <= inner:
            entries.append([])
        entries[-1].append(number)
    return entries


def _quote(lines: list[str], entry: list[int]) -> None:
    key = _KEY.match(lines[entry[0]])
    if not key or key[0].lstrip().startswith("{"):
        return
    parts = [lines[entry[0]][key.end() :], *(lines[number] for number in entry[1:])]
    formula = " ".join(_COMMENT.sub("", part).strip() for part in parts).strip()
    if _MISREAD.match(formula):
        for number in entry:
            lines[number] = ""
        lines[entry[0]] = "{} '{}'".format(key[0], formula.replace("'", "''"))
