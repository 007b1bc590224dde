"""``spec``: the clauses, checked against the regions and robots that they name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from cltl_ros.errors import InputError
from cltl_ros.limits import MAX_FORMULA_LENGTH
from cltl_ros.logic.formula import Atom, Count, Formula, Implies, Next, Not
from cltl_ros.logic.parser import parse
from cltl_ros.mission.model import Clause
from cltl_ros.mission.sections.robots import Entry
from cltl_ros.mission.values import Value
from cltl_ros.spelling import unknown

_CURLY_QUOTED = re.compile(r"[\u2018\u201c\u201e](.*)[\u2019\u201c\u201d]", re.DOTALL)
"""Word processors curl quotes, which YAML then keeps as part of the text."""


def read_spec(
    section: Value, regions: Collection[str] | None, robots: list[Entry] | None, tau: int
) -> tuple[Clause, ...]:
    """Read the clauses. Names go unchecked where the regions or robots could not be read."""
    entries = section.entries("a mapping from clause names to formulas")
    if sum(len(value.content) for value in entries.values()) > MAX_FORMULA_LENGTH:
        raise section.error(f"the formulas are over the limit of {MAX_FORMULA_LENGTH:,} characters")
    sizes = Counter(who for r in robots or () for who in dict.fromkeys((None, *r.groups, r.name)))
    clauses = []
    for name, value in entries.items():
        with value.source.collecting():
            text = value.text("a formula in quotes").strip()
            text = curly[1] if (curly := _CURLY_QUOTED.fullmatch(text)) else text
            formula = _parse(value, text, regions or ())
            if regions is not None:
                _check_regions(value, formula, regions)
            if sizes:
                _check_counts(value, formula, sizes)
            _check_next(value, formula, tau)
            clauses.append(Clause(value.checked_name(name), text, formula))
    return tuple(clauses)


def regions_in(formula: Formula) -> list[str]:
    """Return the names of the regions in a formula, in order and without repeats."""
    return list(dict.fromkeys(f.region for f in formula.walk() if isinstance(f, Atom)))


def _parse(value: Value, text: str, regions: Collection[str]) -> Formula:
    try:
        return parse(text, regions)
    except InputError as error:
        raise value.error(str(error)) from None


def _check_regions(value: Value, formula: Formula, regions: Collection[str]) -> None:
    for name in regions_in(formula):
        if name not in regions:
            value.complain(unknown("region", name, regions))


def _check_next(value: Value, formula: Formula, tau: int) -> None:
    inner = (f for count, _ in counts_with_sign(formula) for f in count.inner.walk())
    if tau > 0 and any(isinstance(f, Next) for f in inner):
        value.complain(
            f"X (next) inside a count needs tau 0, but tau is {tau}: "
            "a delayed robot has no fixed next step"
        )


def _check_counts(value: Value, formula: Formula, sizes: Mapping[str | None, int]) -> None:
    for count, positive in counts_with_sign(formula):
        if count.who is not None and count.who not in sizes:
            value.complain(unknown("group or robot", count.who, filter(None, sizes)))
        elif cause := _impossible(count, sizes[count.who]):
            if positive:
                value.complain(f"impossible count: {cause}")
            else:
                value.warn(f"a count is never met: {cause}")


def _impossible(count: Count, counted: int) -> str | None:
    m = count.threshold.value(counted)
    least = {">=": m, "==": m, ">": m + 1}.get(count.relation, 0)
    most = {"<=": m, "==": m, "<": m - 1}.get(count.relation, counted)
    if least > counted:
        return f"it needs {least} robots, but {count.who or 'the fleet'} has only {counted}"
    return "it needs fewer than zero robots" if most < 0 else None


def counts_with_sign(formula: Formula, positive: bool = True) -> Iterator[tuple[Count, bool]]:
    """Yield each count, and whether it stands under an even number of negations."""
    if isinstance(formula, Count):
        yield formula, positive
        return
    for position, child in enumerate(formula.children):
        flips = isinstance(formula, Not | Implies) and position == 0
        yield from counts_with_sign(child, positive != flips)
