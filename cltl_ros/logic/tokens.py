"""Splits a formula into words and signs, and reports where it is wrong."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from cltl_ros.errors import InputError
from cltl_ros.spelling import quoted

_SPELLINGS = {
    "!": "! ~ \N{NOT SIGN}",
    "&": "& && \N{LOGICAL AND}",
    "|": "| || \N{LOGICAL OR}",
    "->": "-> => \N{RIGHTWARDS ARROW} \N{RIGHTWARDS DOUBLE ARROW} \N{LONG RIGHTWARDS ARROW} "
    "\N{LONG RIGHTWARDS DOUBLE ARROW}",
    "X": "\N{WHITE CIRCLE} \N{LARGE CIRCLE} \N{MEDIUM WHITE CIRCLE}",
    "F": "<> \N{WHITE DIAMOND} \N{LOZENGE} \N{WHITE DIAMOND SUIT} \N{DIAMOND OPERATOR} "
    "\N{WHITE MEDIUM DIAMOND}",
    "G": "[] \N{WHITE SQUARE} \N{WHITE MEDIUM SQUARE} \N{BALLOT BOX} \N{WHITE LARGE SQUARE}",
    "U": "\N{MATHEMATICAL SCRIPT CAPITAL U}",
    "R": "\N{SCRIPT CAPITAL R}",
    "true": "\N{DOWN TACK}",
    "false": "\N{UP TACK}",
    "<=": "<= \N{LESS-THAN OR EQUAL TO} \N{LESS-THAN OR SLANTED EQUAL TO}",
    ">=": ">= \N{GREATER-THAN OR EQUAL TO} \N{GREATER-THAN OR SLANTED EQUAL TO}",
    "==": "== =",
    "-": "- \N{MINUS SIGN}",
    **{sign: sign for sign in "<>()[],/"},
}
_SIGNS = {written: sign for sign, all_ways in _SPELLINGS.items() for written in all_ways.split()}
_WORDS = {
    "not": "!",
    "and": "&",
    "or": "|",
    "next": "X",
    "eventually": "F",
    "always": "G",
    "until": "U",
    "release": "R",
    "True": "true",
    "False": "false",
}
_SIGN = "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
_QUOTES = r"\u2018\u2019\u201c-\u201e"  # the curly ones that word processors put in
# Beyond ASCII, all but signs can be in a name: \w alone would leave out many scripts' marks.
_NOT_LETTERS = "".join(sign for sign in _SIGNS if not sign.isascii())
_LETTERS = rf"(?:[A-Za-z0-9_]|[^\x00-\x9f\s{_NOT_LETTERS}{_QUOTES}])+"
_TOKEN = re.compile(
    rf"(?P<sign>{_SIGN})|(?P<word>{_LETTERS}(?:[-.]{_LETTERS})*)"
    rf"""|(?P<name>"[^"]+"|'[^']+'|[{_QUOTES}][^{_QUOTES}]+[{_QUOTES}])|\S"""
)
_SHOWN = 70


class Token(NamedTuple):
    kind: Literal["sign", "word", "name", "end"]
    """A word may be an operator or a name; a name was in quotes."""
    meaning: str
    """The operator's shortest spelling, where the token can be one."""
    text: str
    position: int

    def __str__(self) -> str:
        return "the end of the formula" if self.kind == "end" else quoted(self.text)


class FormulaError(InputError):
    """A formula is wrong at a known column, which the message points at."""

    def __init__(self, text: str, position: int, cause: str) -> None:
        first = max(0, position - _SHOWN)
        excerpt = "".join(c if c.isprintable() else " " for c in text[first : position + _SHOWN])
        pointer = " " * (position - first) + "^"
        super().__init__(f"column {position + 1}: {cause}\n    {excerpt}\n    {pointer}")
        self.args = (text, position, cause)
        self.column = position + 1


def tokenize(text: str) -> list[Token]:
    """Return the tokens of a formula and one that marks its end, or raise `FormulaError`."""
    tokens = []
    for match in _TOKEN.finditer(text):
        written, position = match.group(), match.start()
        if match.lastgroup == "sign":
            tokens.append(Token("sign", _SIGNS[written], written, position))
        elif match.lastgroup == "word":
            tokens.append(Token("word", _WORDS.get(written, written), written, position))
        elif match.lastgroup == "name":
            tokens.append(Token("name", "", written[1:-1], position))
        else:
            raise FormulaError(text, position, f"unexpected character {quoted(written)}")
    return [*tokens, Token("end", "", "", len(text.rstrip()))]
