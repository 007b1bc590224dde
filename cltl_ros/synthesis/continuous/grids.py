"""A continuous mission as a discrete one, on a lattice of points that suits it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from cltl_ros.logic.formula import Atom
from cltl_ros.mission.floors import moves_of
from cltl_ros.mission.model import Mission
from cltl_ros.mission.reach import reachable
from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Grid, Ints, Mask, Region
from cltl_ros.synthesis.continuous.convex import axes
from cltl_ros.synthesis.continuous.milp import space_of

Allowed = Callable[[Floats, Floats], Mask]
"""Tells which moves, from each point of one array to that of the other, the dynamics allow."""

_MOST_POINTS = 40_000
_ROOM = 1.25
"""Radii that lattice points keep from walls and from each other, to leave room for tracking."""
_SAME = 1e-9
_ROUND = [0.0, *(digits * 10.0**power for power in range(-4, 5) for digits in (1, 2, 2.5, 5))]


class Lattice(NamedTuple):
    """The points ``through + k * spacing`` that lie in the workspace."""

    through: Floats
    spacing: Floats
    diagonal: bool = False


def least_spacing(mission: Mission) -> float:
    """Return the spacing below which one robot cannot follow another round a corner."""
    if not mission.collisions or len(mission.robots) < 2:
        return 0.0
    return float(np.sqrt(8) * _ROOM * max(robot.radius for robot in mission.robots))


def discretised(
    mission: Mission, hop: Floats, allowed: Allowed | None = None
) -> Iterator[tuple[Lattice, Mission]]:
    """Yield lattices no wider than `hop` with the mission on each, the most promising first.

    Coarse lattices come first, since they are small and fast to cross. Among those of like size,
    one with no points on the edge of a region is better. One that leaves a region of the formula
    out of reach comes last of all: the formula may only forbid that region.
    """
    space, last = space_of(mission), list[tuple[Lattice, Mission]]()
    for parts in (1, 2, 4):
        widest = np.minimum(hop, (space.high - space.low) / 2) / parts
        found = [(each, on_lattice(mission, each, allowed)) for each in _lattices(mission, widest)]
        last += [pair for pair in found if _misses_a_region(pair[1])]
        usable = [pair for pair in found if not _misses_a_region(pair[1])]
        if usable:
            best, *others = sorted(usable, key=lambda pair: _touches_an_edge(pair[1]))
            slanted = best[0]._replace(diagonal=True)
            yield best
            yield slanted, on_lattice(mission, slanted, allowed)
            yield from others[:1]
    yield from last


def on_lattice(mission: Mission, lattice: Lattice, allowed: Allowed | None = None) -> Mission:
    """Return the mission on a lattice. A start off the lattice has edges to the points round it."""
    starts = np.array([robot.start for robot in mission.robots])
    points, index = _points(mission, lattice)
    distinct, which = np.unique(starts, axis=0, return_inverse=True)
    points, places, ramps = _with_starts(points, index, lattice, distinct)
    edges = np.vstack([_edges(index, lattice.diagonal), ramps])
    if allowed is not None:
        edges = edges[allowed(points[edges[:, 0]], points[edges[:, 1]])]
    # A robot must be let out of its start however tight that is.
    room = np.where(np.isin(edges, places).any(axis=1), 1 + _SAME, _ROOM)
    clearance = _clearance(mission, points[edges]) / room
    radii = {robot.radius for robot in mission.robots}
    kept = np.union1d(edges[clearance > min(radii)], places)
    number = np.full(len(points), -1)
    number[kept] = np.arange(len(kept))
    moves = {r: moves_of(len(kept), number[edges[clearance > r]]) for r in radii}

    grid = None
    square = index.ndim == 2 and abs(lattice.spacing[0] - lattice.spacing[1]) < _SAME
    if square and not lattice.diagonal and not len(ramps):
        x, y = points[0] - lattice.spacing / 2
        grid = Grid(number[index].T, float(lattice.spacing[0]), (float(x), float(y)))
    return replace(
        mission,
        workspace=DiscreteWorkspace(points[kept], moves[min(radii)], grid),
        regions={n: Region(r.shapes, r.covers(points[kept])) for n, r in mission.regions.items()},
        robots=tuple(
            replace(robot, place=int(place), moves=moves[robot.radius])
            for robot, place in zip(mission.robots, number[places[which.ravel()]], strict=True)
        ),
    )


def _lattices(mission: Mission, widest: Floats) -> Iterator[Lattice]:
    """Yield the lattice through the most starts, and that of cells' centres, at two spacings.

    One spacing is the widest. The other is the round number below, as floor plans have them.
    """
    space, starts = space_of(mission), np.array([robot.start for robot in mission.robots])
    rounded = np.array([_ROUND[np.searchsorted(_ROUND, step + _SAME) - 1] for step in widest])
    for spacing in [widest] if np.allclose(widest, rounded) else [widest, rounded]:
        if spacing.min() <= least_spacing(mission):
            return
        if np.prod((space.high - space.low) / spacing) > _MOST_POINTS:
            return
        phases = (((starts - space.low) / spacing).round(7) % 1).round(7)
        _, first, sharing = np.unique(phases, axis=0, return_index=True, return_counts=True)
        best = first[sharing.argmax()]
        yield Lattice(starts[best], spacing)
        if (phases[best] != 0.5).any():
            yield Lattice(space.low + spacing / 2, spacing)


def _regions(mission: Mission) -> list[Region]:
    names = {f.region for spec in mission.spec.values() for f in spec.walk() if isinstance(f, Atom)}
    return [mission.regions[name] for name in names]


def _misses_a_region(discrete: Mission) -> bool:
    reached = reachable(discrete)
    return not all(region.places[reached].any() for region in _regions(discrete))


def _touches_an_edge(discrete: Mission) -> bool:
    points = np.delete(discrete.floor.points, [robot.place for robot in discrete.robots], axis=0)
    nudged = points + 1e-6 * axes(points.shape[1])[:, None]
    return any((r.covers(nudged) != r.covers(points)).any() for r in _regions(discrete))


def _points(mission: Mission, lattice: Lattice) -> tuple[Floats, Ints]:
    """Return the lattice's points, and their numbers in an array with one axis per coordinate."""
    space = space_of(mission)
    lines = [
        (at + step * np.arange(np.ceil((low - at) / step), (high - at) / step + _SAME)).round(10)
        for at, step, low, high in zip(*lattice[:2], space.low, space.high, strict=True)
    ]
    mesh = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    points = mesh.reshape(-1, len(lines))
    return points, np.arange(len(points)).reshape(mesh.shape[:-1])


def _with_starts(
    points: Floats, index: Ints, lattice: Lattice, starts: Floats
) -> tuple[Floats, Ints, Ints]:
    """Add the starts that are not points yet; return the points, starts' places and new edges."""
    places, extra, ramps, points = [], list[Floats](), list[tuple[int, int]](), points.copy()
    for start, cell in zip(starts, (starts - points[0]) / lattice.spacing, strict=True):
        sides = np.clip([np.floor(cell + 1e-7), np.ceil(cell - 1e-7)], 0, np.add(index.shape, -1))
        around = sorted({int(index[corner]) for corner in product(*sides.astype(int).T)})
        if np.abs(points[around[0]] - start).max() < _SAME:
            places.append(around[0])
            points[around[0]] = start
        else:
            places.append(len(points) + len(extra))
            extra.append(start)
            ramps += [(places[-1], place) for place in (places[-1], *around)]
    return np.vstack([points, *extra]), np.array(places), np.array(ramps, np.int64).reshape(-1, 2)


def _edges(index: Ints, diagonal: bool) -> Ints:
    padded, edges = np.pad(index, 1, constant_values=-1), []
    for step in product((-1, 0, 1), repeat=index.ndim):
        if diagonal or np.count_nonzero(step) <= 1:
            window = tuple(slice(1 + d, 1 + d + n) for d, n in zip(step, index.shape, strict=True))
            edges.append(np.column_stack([index.ravel(), padded[window].ravel()]))
    pairs = np.vstack(edges)
    return np.asarray(pairs[pairs[:, 1] >= 0])


def _clearance(mission: Mission, segments: Floats) -> Floats:
    """Return a lower bound on each segment's distance to the bounds and the obstacles."""
    space = space_of(mission)
    clearance = np.minimum(segments - space.low, space.high - segments).min(axis=(1, 2))
    paths = shapely.convex_hull(shapely.multipoints(segments[..., :2]))
    for obstacle in space.obstacles:
        distance = shapely.distance(paths, obstacle.outline)
        if segments.shape[-1] == 3:
            (bottom, top), heights = obstacle.heights, segments[..., 2]
            past = np.maximum(heights.min(axis=1) - top, bottom - heights.max(axis=1))
            distance = np.hypot(distance, past.clip(min=0))
        clearance = np.minimum(clearance, distance)
    return np.asarray(clearance)
