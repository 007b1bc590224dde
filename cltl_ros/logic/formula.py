"""The syntax tree of cLTL+. Inner (one robot) and outer (fleet) formulas share the operators."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

Relation = Literal["<", "<=", "==", ">=", ">"]


class Formula:
    """A node of a formula. Nodes are immutable and compare by value."""

    @property
    def children(self) -> tuple[Formula, ...]:
        return ()

    def walk(self) -> Iterator[Formula]:
        """Yield this node and every node below it, inner formulas included."""
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class Const(Formula):
    value: bool


TRUE, FALSE = Const(True), Const(False)


@dataclass(frozen=True)
class Atom(Formula):
    """The robot is in this region."""

    region: str


@dataclass(frozen=True)
class Unary(Formula):
    arg: Formula

    @property
    def children(self) -> tuple[Formula, ...]:
        return (self.arg,)


@dataclass(frozen=True)
class Binary(Formula):
    left: Formula
    right: Formula

    @property
    def children(self) -> tuple[Formula, ...]:
        return (self.left, self.right)


@dataclass(frozen=True)
class Junction(Formula):
    args: tuple[Formula, ...]

    @property
    def children(self) -> tuple[Formula, ...]:
        return self.args


class Not(Unary): ...


class Next(Unary): ...


class Eventually(Unary): ...


class Always(Unary): ...


class Implies(Binary): ...


class Until(Binary): ...


class Release(Binary): ...


class And(Junction): ...


class Or(Junction): ...


@dataclass(frozen=True)
class Threshold:
    """A number of robots: ``ceil(N / divisor) + offset``, or `offset` alone without a divisor."""

    offset: int = 0
    divisor: int | None = None

    def value(self, counted: int) -> int:
        return self.offset + (-(-counted // self.divisor) if self.divisor else 0)


@dataclass(frozen=True)
class Count(Formula):
    """A count as written: ``[inner, who, m]`` or ``count(inner, who) <= m``."""

    inner: Formula
    threshold: Threshold
    who: str | None = None
    relation: Relation = ">="

    @property
    def children(self) -> tuple[Formula, ...]:
        return (self.inner,)


@dataclass(frozen=True)
class AtLeast(Formula):
    """A count in normal form: `m` or more of `robots` (indices, ascending) satisfy `inner`."""

    inner: Formula
    robots: tuple[int, ...]
    m: int

    @property
    def children(self) -> tuple[Formula, ...]:
        return (self.inner,)


def is_temporal(formula: Formula) -> bool:
    """Tell whether a temporal operator occurs anywhere in the formula."""
    return any(isinstance(f, Next | Eventually | Always | Until | Release) for f in formula.walk())


def counts_in(formula: Formula) -> tuple[AtLeast, ...]:
    """Return the distinct counts of a formula in normal form."""
    return tuple(dict.fromkeys(f for f in formula.walk() if isinstance(f, AtLeast)))
