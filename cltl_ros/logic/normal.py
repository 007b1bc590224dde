"""Positive normal form (equation 21 and Remark 2 of the paper).

A normal formula holds only `Const`, `Atom`, `Not` of an `Atom`, `And`, `Or`, `Next`, `Until`,
`Release` and `AtLeast` with ``1 <= m <= len(robots)``. ``F a`` is ``true U a`` and ``G a`` is
``false R a``. A negated count becomes a count of the negation, so "at most 2 of 10 on the
bridge" is "at least 8 of 10 off it".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from cltl_ros.logic.formula import (
    FALSE,
    TRUE,
    Always,
    And,
    AtLeast,
    Atom,
    Const,
    Count,
    Eventually,
    Formula,
    Implies,
    Next,
    Not,
    Or,
    Release,
    Until,
)

Members = Callable[[str | None], tuple[int, ...]]
"""Gives the robots in a group, the one robot of a name, or all robots for ``None``."""


def _nobody(_who: str | None) -> tuple[int, ...]:
    return ()


def normalize(formula: Formula, members: Members = _nobody, positive: bool = True) -> Formula:
    """Return the normal form of the formula, or of its negation when `positive` is false."""

    def same(child: Formula) -> Formula:
        return normalize(child, members, positive)

    match formula:
        case Const(value):
            return Const(value == positive)
        case Atom():
            return formula if positive else Not(formula)
        case Not(arg):
            return normalize(arg, members, not positive)
        case And(args) | Or(args):
            join = all_of if isinstance(formula, And) == positive else any_of
            return join(map(same, args))
        case Implies(left, right):
            return same(Or((Not(left), right)))
        case Eventually(arg):
            return same(Until(TRUE, arg))
        case Always(arg):
            return same(Release(FALSE, arg))
        case Next(arg):
            arg = same(arg)
            return arg if isinstance(arg, Const) else Next(arg)
        case Until(left, right) | Release(left, right):
            return _temporal(isinstance(formula, Until) == positive, same(left), same(right))
        case Count():
            return same(_as_thresholds(formula, members(formula.who)))
        case AtLeast(inner, robots, m):
            return at_least(same(inner), robots, m if positive else len(robots) + 1 - m)
    raise TypeError(formula)


def negate(formula: Formula) -> Formula:
    """Return the negation of a normal formula, in normal form."""
    return normalize(formula, positive=False)


def at_least(inner: Formula, robots: tuple[int, ...], m: int) -> Formula:
    """Build a count, folding those that are true or false whatever the robots do."""
    if m <= 0 or m > len(robots):
        return Const(m <= 0)
    return inner if isinstance(inner, Const) else AtLeast(inner, robots, m)


def all_of(parts: Iterable[Formula]) -> Formula:
    """Build a flat conjunction without constants or repeats."""
    return _junction(And, TRUE, parts)


def any_of(parts: Iterable[Formula]) -> Formula:
    """Build a flat disjunction without constants or repeats."""
    return _junction(Or, FALSE, parts)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    """Split a normal formula into parts that must all hold; ``G (a & b)`` gives two."""
    match formula:
        case And(args):
            return tuple(part for arg in args for part in conjuncts(arg))
        case Release(left, right) if left == FALSE:
            return tuple(_temporal(False, FALSE, part) for part in conjuncts(right))
    return () if formula == TRUE else (formula,)


def _junction(kind: type[And | Or], unit: Const, parts: Iterable[Formula]) -> Formula:
    flat = dict.fromkeys(f for p in parts for f in (p.args if isinstance(p, kind) else (p,)))
    flat.pop(unit, None)
    if Const(not unit.value) in flat:
        return Const(not unit.value)
    return kind(tuple(flat)) if len(flat) > 1 else next(iter(flat), unit)


def _temporal(until: bool, left: Formula, right: Formula) -> Formula:
    kind = Until if until else Release
    repeated = isinstance(right, kind) and right.left == left
    if isinstance(right, Const) or left in (Const(not until), right) or repeated:
        return right
    return kind(left, right)


def _as_thresholds(count: Count, robots: tuple[int, ...]) -> Formula:
    m = count.threshold.value(len(robots))
    reaches, exceeds = AtLeast(count.inner, robots, m), AtLeast(count.inner, robots, m + 1)
    return {
        ">=": reaches,
        ">": exceeds,
        "<": Not(reaches),
        "<=": Not(exceeds),
        "==": And((reaches, Not(exceeds))),
    }[count.relation]
