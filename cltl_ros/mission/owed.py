"""What a run still owes, in a form that can travel from the monitor to the planner as JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cltl_ros.logic import formula as syntax
from cltl_ros.logic.formula import Atom, Const, Count, Formula, Junction, Threshold

History = dict[str, dict[str, Any]]
"""By clause name: ``owed``, an encoded formula, and whether the clause was ``violated``."""

_OPERATORS: dict[str, Any] = {
    kind.__name__: kind
    for base in (syntax.Unary, syntax.Binary, Junction)
    for kind in base.__subclasses__()
}
_RELATIONS = ("<", "<=", "==", ">=", ">")


def group_of(names: Iterable[str]) -> str:
    """Return the name of a group made of just these robots. No mission file can use it."""
    return "{" + " ".join(names) + "}"


def robots_in(who: str | None) -> list[str]:
    """Return the robots of a name from `group_of`, and none for any other name."""
    return who[1:-1].split() if who and who.startswith("{") else []


def encode(formula: Formula) -> Any:
    """Return a formula as nested lists."""
    match formula:
        case Const(value):
            return value
        case Atom(region):
            return region
        case Count(inner, threshold, who, relation):
            return ["Count", encode(inner), threshold.offset, threshold.divisor, who, relation]
    return [type(formula).__name__, *map(encode, formula.children)]


def decode(data: Any) -> Formula:
    """Undo `encode`. Raises `ValueError` or `TypeError` for anything that it did not make."""
    match data:
        case bool():
            return Const(data)
        case str():
            return Atom(data)
        case ["Count", inner, int(offset), int() | None as divisor, str() | None as who, relation]:
            if relation in _RELATIONS:
                return Count(decode(inner), Threshold(offset, divisor), who, relation)
        case [str(name), *args] if name in _OPERATORS:
            kind, operands = _OPERATORS[name], tuple(map(decode, args))
            formula: Formula = kind(operands) if issubclass(kind, Junction) else kind(*operands)
            return formula
    raise ValueError(f"not a formula: {data!r:.60}")
