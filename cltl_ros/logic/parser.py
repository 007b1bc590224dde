"""Reads formulas, by recursive descent.

implication := disjunction ["->" implication]
disjunction := conjunction {"|" conjunction}
conjunction := until {"&" until}
until       := unary [("U" | "R") until]
unary       := ("!" | "X" | "F" | "G") unary | "(" implication ")" | "true" | "false"
             | count   (outside a count) | region   (inside one)
count       := "[" implication ["," who] "," m "]"
             | "count" "(" implication ["," who] ")" relation m
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Container
from typing import cast, get_args

from cltl_ros.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from cltl_ros.logic.formula import (
    Always,
    And,
    Atom,
    Const,
    Count,
    Eventually,
    Formula,
    Implies,
    Next,
    Not,
    Or,
    Relation,
    Release,
    Threshold,
    Until,
)
from cltl_ros.logic.tokens import FormulaError, Token, tokenize

_UNARY = {"!": Not, "X": Next, "F": Eventually, "G": Always}
_PREFIX = re.compile(r"!|[XFG]{1,3}")
_INFIX = ("U", "R", "&", "|")
_THRESHOLD = re.compile(r"(-?\d{1,9})|N(?:/(\d{1,9})|(-\d{1,9}))?", re.ASCII)


def parse(text: str, regions: Container[str] = ()) -> Formula:
    """Parse an outer formula, or raise `FormulaError` with the column at fault.

    `regions` matters only if one is named ``true`` or ``false``: in a count it is then the region.
    """
    if len(text) > MAX_FORMULA_LENGTH:
        cause = f"longer than the limit of {MAX_FORMULA_LENGTH:,} characters"
        raise FormulaError(text, MAX_FORMULA_LENGTH, cause)
    return _Parser(unicodedata.normalize("NFC", text), regions).formula()


class _Parser:
    def __init__(self, text: str, regions: Container[str]) -> None:
        self.text = text
        self.regions = regions
        self.tokens = tokenize(text)
        self.at = 0
        self.depth = 0
        self.in_count = False

    def formula(self) -> Formula:
        formula = self.implication()
        if self.peek().kind != "end":
            raise self.expected("an operator such as '&', or the end")
        return formula

    def implication(self) -> Formula:
        left = self.junction("|", Or, lambda: self.junction("&", And, self.until))
        return Implies(left, self.nested(self.implication)) if self.accept("->") else left

    def junction(self, sign: str, kind: type[And | Or], part: Callable[[], Formula]) -> Formula:
        parts = [part()]
        while self.accept(sign):
            parts.append(part())
        return kind(tuple(parts)) if len(parts) > 1 else parts[0]

    def until(self) -> Formula:
        left = self.unary()
        if self.accept("U"):
            return Until(left, self.nested(self.until))
        return Release(left, self.nested(self.until)) if self.accept("R") else left

    def unary(self) -> Formula:
        token = self.peek()
        if not _PREFIX.fullmatch(token.meaning) or self.names_a_region():
            return self.operand()
        self.at += 1
        formula = self.nested(self.unary, len(token.meaning))
        for letter in reversed(token.meaning):
            formula = _UNARY[letter](formula)
        return formula

    def names_a_region(self) -> bool:
        """Tell whether the word ahead, which could be a prefix operator, must be a region.

        Operands and infix operators alternate, so the parity of the words such as ``U`` that
        follow settles it: ``F U a`` is the region F until a, and ``F U`` is eventually U.
        """
        if not self.in_count or self.peek().kind != "word":
            return False
        run = 0
        while (after := self.peek(run + 1)).kind == "word" and after.meaning in _INFIX:
            run += 1
        starts_operand = after.kind in ("word", "name") or after.meaning in (
            *_UNARY,
            *("(", "[", "true", "false"),
        )
        return starts_operand == (run % 2 == 1)

    def operand(self) -> Formula:
        token = self.peek()
        if self.accept("("):
            formula = self.nested(self.implication)
            self.expect(")")
            return formula
        if token.meaning == "[" or (token.meaning == "count" and self.peek(1).meaning == "("):
            return self.count()
        if token.meaning in ("true", "false") and not (
            self.in_count and token.text in self.regions
        ):
            self.at += 1
            return Const(token.meaning == "true")
        if self.in_count:
            return Atom(self.name("a region"))
        if token.kind in ("word", "name") and token.meaning not in _INFIX:
            example = f"as in [{token.text[:40]}, 1]"
            raise self.error(f"{token} stands outside a count; say how many robots, {example}")
        raise self.expected("a count such as [region, 1]")

    def count(self) -> Formula:
        if self.in_count:
            raise self.error("a count cannot stand inside a count; group with ( and )")
        bracketed = self.peek().meaning == "["
        self.at += 1 if bracketed else 2
        self.in_count = True
        inner = self.nested(self.implication)
        self.in_count = False
        return self.bracketed_count(inner) if bracketed else self.compared_count(inner)

    def bracketed_count(self, inner: Formula) -> Count:
        self.expect(",", "',' and a number of robots")
        who = None
        if self.peek(1).meaning == ",":
            who = self.name("a group or a robot")
            self.expect(",")
        threshold = self.threshold()
        self.expect("]")
        return Count(inner, threshold, who)

    def compared_count(self, inner: Formula) -> Count:
        who = self.name("a group or a robot") if self.accept(",") else None
        self.expect(")")
        relation = self.peek().meaning
        if relation not in get_args(Relation):
            raise self.expected("one of < <= == >= >")
        self.at += 1
        return Count(inner, self.threshold(), who, cast(Relation, relation))

    def threshold(self) -> Threshold:
        length = 2 if self.peek().meaning == "-" else 3 if self.peek(1).meaning in ("/", "-") else 1
        match = _THRESHOLD.fullmatch("".join(self.peek(k).meaning for k in range(length)))
        if not match:
            raise self.expected("a number of robots: a whole number, N, N/k or N-k")
        fixed, divisor, offset = match.groups()
        if divisor and int(divisor) == 0:
            raise self.error("N cannot be divided by zero")
        self.at += length
        return Threshold(int(fixed)) if fixed else Threshold(int(offset or 0), int(divisor or 1))

    def name(self, what: str) -> str:
        token = self.peek()
        if token.kind not in ("word", "name"):
            raise self.expected(what)
        self.at += 1
        return token.text

    def nested(self, rule: Callable[[], Formula], levels: int = 1) -> Formula:
        self.depth += levels
        if self.depth > MAX_FORMULA_DEPTH:
            raise self.error(f"nested deeper than the limit of {MAX_FORMULA_DEPTH}")
        formula = rule()
        self.depth -= levels
        return formula

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)]

    def accept(self, meaning: str) -> bool:
        found = self.peek().meaning == meaning
        self.at += found
        return found

    def expect(self, meaning: str, what: str = "") -> None:
        if not self.accept(meaning):
            raise self.expected(what or repr(meaning))

    def expected(self, what: str) -> FormulaError:
        return self.error(f"expected {what}, found {self.peek()}")

    def error(self, cause: str) -> FormulaError:
        return FormulaError(self.text, self.peek().position, cause)
