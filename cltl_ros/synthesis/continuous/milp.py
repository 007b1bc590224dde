"""Continuous state as a MILP (section VI-A), with whole segments kept clear."""

from __future__ import annotations

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from cltl_ros.logic.formula import And, Atom, Const, Formula, Not, Or
from cltl_ros.logic.lasso import fold
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import ContinuousWorkspace, Floats, Ints, Mask
from cltl_ros.plans.model import Trajectory, Vector
from cltl_ros.synthesis.continuous.convex import Piece, axes, convex_pieces, directions, fan
from cltl_ros.synthesis.continuous.halfspaces import HalfSpaces
from cltl_ros.synthesis.continuous.reach import add_dynamics, state_bounds
from cltl_ros.synthesis.encodings.interfaces import Encoded, Loop
from cltl_ros.synthesis.encodings.logic import RobotCounts
from cltl_ros.synthesis.model import NO, YES, Literal, Literals, Solution

MARGIN = 5e-5
"""The least distance to any boundary, as a share of the workspace's diagonal.

An M is about the diagonal at most, and solvers take a Boolean that is 1e-5 off for exact.
"""
_ROOM_WEIGHT = 10.0
"""Metres of travel that a metre of extra room at one waypoint is worth."""


class Guide(NamedTuple):
    """A rough plan that makes the MILP's discrete choices for it, and so leaves it incomplete."""

    points: Floats
    """Where each robot should be at each step before the horizon."""
    pace: int
    """Every so many steps the point is a node of the rough plan; the rest lie in between."""
    leeway: Floats
    """How far a robot may stray from its point along each axis."""


def unfit(mission: Mission) -> str | None:
    """Say why the mission cannot have this encoding, if so."""
    if isinstance(mission.workspace, ContinuousWorkspace):
        return None
    return "it needs workspace.bounds and dynamics, and this workspace is discrete"


def encode(mission: Mission, loop: Loop, guide: Guide | None = None, room: float = 0.0) -> Encoded:
    """Add the robots' motion to the loop's model.

    A guide needs a loop with one start. `room` is the share of the preferred room to insist on.
    """
    motion = ContinuousMotion(mission, loop, guide, room)
    return Encoded(RobotCounts(loop, motion, mission.tau, len(mission.robots)), motion.trajectories)


def space_of(mission: Mission) -> ContinuousWorkspace:
    """Return the workspace of a mission that this encoding fits."""
    if not isinstance(mission.workspace, ContinuousWorkspace):
        raise TypeError(f"mission {mission.name} has a discrete workspace")
    return mission.workspace


class ContinuousMotion:
    """States and inputs of every robot. Steps from the horizon on repeat the loop.

    In rows a waypoint has one more coordinate, its room: the distance that it keeps beyond what
    the row demands. Room is never less than the margin, and up to one radius of it is preferred,
    which leaves space for tracking errors.
    """

    def __init__(self, mission: Mission, loop: Loop, guide: Guide | None, room: float) -> None:
        self._mission, self._loop, self._model, self._guide = mission, loop, loop.model, guide
        self._space = space_of(mission)
        self._dimension = len(self._space.low)
        self._sides = HalfSpaces(loop.model)
        self._radii = np.array([robot.radius for robot in mission.robots])
        self._starts = np.array([robot.state for robot in mission.robots])
        self._steps = np.arange(loop.horizon + mission.tau + 1)
        self._pieces: dict[str, list[Piece]] = {}
        self._atoms: dict[tuple[int, str, bool], Literals] = {}
        self._hints: Floats | None = None
        if guide is not None:
            repeated = guide.points[:, fold(self._steps, loop.horizon, min(loop.starts))]
            self._hints = np.pad(repeated, [(0, 0), (0, 0), (0, 1)])

        low, high = self._bounds()
        self._states = self._sides.variables(low, high)
        self._inputs = self._move()
        fixed = (high - low)[..., : self._dimension].max(axis=-1) < 1e-12
        # Where a waypoint is fixed, a disc may touch a wall, but an edge is part of its region.
        self._bodies = self._with_room(fixed, -1e-10, room)
        self._centres = self._with_room(fixed, 1e-8, room)
        self._avoid_obstacles()
        if mission.collisions:
            for first, second in permutations(range(len(mission.robots)), 2):
                self._keep_apart(first, second)

    def satisfies(self, robot: int, condition: Formula, t: int) -> Literal:
        match condition:
            case Const(value):
                return YES if value else NO
            case Atom(region):
                return int(self._atom(robot, region, True)[t])
            case Not(Atom(region)):
                return int(self._atom(robot, region, False)[t])
            case And(args):
                return self._model.all_of(self.satisfies(robot, arg, t) for arg in args)
            case Or(args):
                return self._model.any_of(self.satisfies(robot, arg, t) for arg in args)
        raise TypeError(condition)

    def trajectories(self, solution: Solution) -> tuple[Trajectory, ...]:
        dynamics, start = self._space.dynamics, self._loop.start(solution)
        states = solution.value(self._states[:, : self._loop.horizon]).round(10) + 0.0
        states[:, 0] = self._starts
        forward, backward = np.split(solution.value(self._inputs), 2, axis=-1)
        inputs = ((forward - backward).round(10) + 0.0).clip(dynamics.input_min, dynamics.input_max)
        return tuple(
            Trajectory(robot.name, vectors(x[:, : self._dimension]), start, vectors(x), vectors(u))
            for robot, x, u in zip(self._mission.robots, states, inputs, strict=True)
        )

    def _bounds(self) -> tuple[Floats, Floats]:
        horizon, dimension = self._loop.horizon, self._dimension
        low, high = state_bounds(self._space.dynamics, self._starts, horizon)
        low, high = (
            np.concatenate([bound, np.repeat(hull[:, None], self._mission.tau, axis=1)], axis=1)
            for bound, hull in ((low, low.min(axis=1)), (high, high.max(axis=1)))
        )
        if self._guide is not None and self._hints is not None:
            near, leeway = self._hints[..., :dimension], self._guide.leeway
            low[..., :dimension] = np.maximum(low[..., :dimension], near - leeway)
            high[..., :dimension] = np.minimum(high[..., :dimension], near + leeway)
        if (low > high + 1e-9).any():
            self._model.clause([])
        return np.minimum(low, high), high

    def _move(self) -> Ints:
        """Add the dynamics (equation 31) and close the loop (equation 32)."""
        dynamics, horizon, states = self._space.dynamics, self._loop.horizon, self._states
        inputs = add_dynamics(
            self._model, dynamics, states[:, :horizon], states[:, 1 : horizon + 1]
        )
        self._model.prefer_low(inputs, np.tile(np.linalg.norm(dynamics.B, axis=0), 2))
        for start, chosen in self._loop.starts.items():
            repeated = fold(self._steps[horizon:], horizon, start)
            self._sides.equal(states[:, horizon:], states[:, repeated], chosen)
        return inputs

    def _with_room(self, fixed: Mask, if_fixed: float, share: float) -> Ints:
        """Return the waypoints with a new variable for room. No solver can shift a fixed one."""
        diagonal = float(np.linalg.norm(self._space.high - self._space.low))
        wanted = np.maximum(self._radii, 100 * MARGIN * diagonal)[:, None]
        least = np.where(fixed, if_fixed, np.maximum(MARGIN * diagonal, share * wanted))
        room = self._sides.variables(least, np.where(fixed, least, wanted))
        self._model.prefer_low(room, -_ROOM_WEIGHT)
        return np.dstack([self._states[..., : self._dimension], room])

    def _avoid_obstacles(self) -> None:
        """Keep both ends of each segment beyond one side of each obstacle, and in the bounds."""
        space, horizon = self._space, self._loop.horizon
        pieces = convex_pieces(space.obstacles, self._dimension)
        ends = np.column_stack([self._steps[:horizon], self._steps[1 : horizon + 1]])
        for n, radius in enumerate(self._radii):
            walls = np.append(space.low, -space.high) + radius
            self._sides.in_all(self._bodies[n, 1:horizon], _roomy(axes(self._dimension)), walls)
            start = self._starts[n, : self._dimension]
            for piece in pieces:
                normals = self._ways_out(piece)
                if (normals @ start - piece.support(normals)).max() <= radius:  # near a corner
                    normals = directions(np.vstack([normals, piece.towards(start)]))
                offsets, hint = piece.support(normals) + radius, self._hint(n, ends)
                self._sides.in_one(self._bodies[n, ends], _roomy(normals), offsets, hint=hint)

    def _keep_apart(self, first: int, second: int) -> None:
        """Keep two robots apart while the second is up to tau steps ahead of the first.

        While each is on one segment, the offset between them is affine in their progress. So one
        plane between them at the corners of the progress that tau allows is enough.
        """
        tau, steps = self._mission.tau, np.arange(self._loop.horizon)[:, None]
        gap = self._radii[first] + self._radii[second]
        normals = axes(self._dimension) if self._guide is None else fan(self._dimension)
        apart = (self._starts[first] - self._starts[second])[: self._dimension]
        if (normals @ apart).max() <= gap:  # they start close together, diagonally
            normals = directions(np.vstack([normals, apart]))
        normals = np.hstack([_roomy(normals), _roomy(-normals)])
        for lead in range(int(first > second), tau + 1):
            corners = [(i, j) for i, j in product((0, 1), (lead, lead + 1)) if abs(i - j) <= tau]
            own, other = (steps + ahead for ahead in np.transpose(corners))
            points = np.dstack([self._bodies[first, own], self._bodies[second, other]])
            hint = None
            if self._hints is not None:
                hint = np.dstack([self._hints[first, own], self._hints[second, other]])
            self._sides.in_one(points, normals, np.full(len(normals), gap), hint=hint)

    def _atom(self, robot: int, region: str, inside: bool) -> Literals:
        """Equation 33: per step, a literal that implies being inside (or outside) a region."""
        if (robot, region, inside) not in self._atoms:
            if region not in self._pieces:
                shapes = self._mission.regions[region].shapes
                self._pieces[region] = convex_pieces(shapes, self._dimension)
            literals = self._atom_literals(robot, region, inside)
            steps = np.flatnonzero(literals != NO)
            steps = steps[steps > 0]
            add_rows = self._enter if inside else self._stay_out
            add_rows(robot, self._pieces[region], steps, literals[steps])
            self._atoms[robot, region, inside] = literals
        return self._atoms[robot, region, inside]

    def _atom_literals(self, robot: int, region: str, inside: bool) -> Literals:
        """Return constants where the start or the guide's nodes on both sides decide."""
        covers, horizon = self._mission.regions[region].covers, self._loop.horizon
        literals = self._model.booleans(horizon)
        if self._guide is not None and self._hints is not None:
            holds = covers(self._hints[robot, :, :-1]) == inside
            steps, pace = np.arange(horizon), self._guide.pace
            before, after = holds[steps - steps % pace], holds[steps + -steps % pace]
            literals[before & after & holds[:horizon]], literals[~before & ~after] = YES, NO
        literals[0] = YES if covers(self._starts[[robot], : self._dimension])[0] == inside else NO
        return literals

    def _enter(self, robot: int, pieces: list[Piece], steps: Ints, when: Literals) -> None:
        if len(pieces) == 1:
            chosen = when[:, None]
        elif self._hints is not None and pieces:
            near = self._hints[robot, steps, :-1]
            depths = [(p.support(p.normals) - near @ p.normals.T).min(axis=1) for p in pieces]
            best = np.argmax(depths, axis=0)[:, None] == np.arange(len(pieces))
            chosen = np.where(best, when[:, None], NO)
        else:
            chosen = self._model.booleans(len(steps), len(pieces))
            self._model.clause_rows(np.column_stack([-when, chosen]))
        for piece, literals in zip(pieces, chosen.T, strict=True):
            normals, points = piece.normals, self._centres[robot, steps]
            self._sides.in_all(points, _roomy(-normals), -piece.support(normals), literals)

    def _stay_out(self, robot: int, pieces: list[Piece], steps: Ints, when: Literals) -> None:
        points, hint = self._centres[robot, steps[:, None]], self._hint(robot, steps[:, None])
        for piece in pieces:
            normals = piece.normals
            self._sides.in_one(points, _roomy(normals), piece.support(normals), when, hint)

    def _ways_out(self, obstacle: Piece) -> Floats:
        """Return the obstacle's normals, and directions that blunt its corners."""
        more = axes(self._dimension) if self._guide is None else fan(self._dimension)
        return directions(np.vstack([obstacle.normals, more]))

    def _hint(self, robot: int, steps: Ints) -> Floats | None:
        return None if self._hints is None else self._hints[robot, steps]


def vectors(rows: Floats) -> tuple[Vector, ...]:
    """Turn an array into the tuples that a trajectory holds."""
    return tuple(map(tuple, rows.tolist()))


def _roomy(normals: Floats) -> Floats:
    """Extend normals so that a waypoint's room counts against it."""
    return np.column_stack([normals, np.full(len(normals), -1.0)])
