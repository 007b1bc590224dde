"""A mission, once it is read and checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cltl_ros.logic.formula import Atom, Formula
from cltl_ros.logic.lasso import evaluate
from cltl_ros.logic.normal import normalize
from cltl_ros.mission.workspace import DiscreteWorkspace, Mask, Moves, Region, Workspace


@dataclass(frozen=True, eq=False)
class Robot:
    """One robot: where it starts, its body and where it may go."""

    name: str
    start: tuple[float, ...]
    """The position of waypoint 0: the centre of its place on a discrete workspace."""
    yaw: float = 0.0
    groups: tuple[str, ...] = ()
    radius: float = 0.105
    max_speed: float = 0.22
    max_turn_rate: float = 2.84
    place: int = -1
    """Its starting place on a discrete workspace."""
    moves: Moves = ()
    """Its own transitions on a discrete workspace. Robots that move alike share one object."""
    state: tuple[float, ...] = ()
    """Its whole initial state on a continuous workspace."""


@dataclass(frozen=True)
class Clause:
    """One entry of ``spec``, as written and as parsed."""

    name: str
    text: str
    formula: Formula


@dataclass(frozen=True, eq=False)
class Mission:
    """What a fleet must do, and where."""

    name: str
    workspace: Workspace
    regions: Mapping[str, Region]
    robots: tuple[Robot, ...]
    clauses: tuple[Clause, ...]
    tau: int = 0
    horizon: int | None = None
    collisions: bool = True
    path: Path | None = None
    digest: str = ""
    """A hash of what the file means, which plans record."""
    warnings: tuple[str, ...] = ()

    @cached_property
    def spec(self) -> dict[str, Formula]:
        """Each clause by name in normal form, with its counts bound to these robots."""
        return {clause.name: normalize(clause.formula, self.members) for clause in self.clauses}

    @property
    def floor(self) -> DiscreteWorkspace:
        """The workspace, for code that has already established that it is discrete."""
        if not isinstance(self.workspace, DiscreteWorkspace):
            raise TypeError(f"mission {self.name} has a continuous workspace")
        return self.workspace

    def members(self, who: str | None) -> tuple[int, ...]:
        """Return the indices of a group's robots, of one named robot, or of all for ``None``."""
        return self._members.get(who, ())

    @cached_property
    def _members(self) -> dict[str | None, tuple[int, ...]]:
        members: dict[str | None, list[int]] = {}
        for n, robot in enumerate(self.robots):
            for who in {None, robot.name, *robot.groups}:
                members.setdefault(who, []).append(n)
        return {who: tuple(indices) for who, indices in members.items()}

    def places(self, condition: Formula) -> Mask:
        """Return the places that satisfy a normal inner formula without temporal operators."""

        def region(atom: Formula) -> Mask:
            if not isinstance(atom, Atom):
                raise TypeError(atom)
            return self.regions[atom.region].places

        return evaluate(condition, region, (len(self.floor.points),))
