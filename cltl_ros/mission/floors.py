"""Builds transition systems: from free cells, from pixels, and narrowed for one robot."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cltl_ros.mission.maps.raster import Raster, Room
from cltl_ros.mission.workspace import DiscreteWorkspace, Grid, Ints, Mask, Moves


def moves_of(places: int, edges: Ints) -> Moves:
    """Turn rows of ``(from, to)`` into each place's successors, ascending and without repeats."""
    codes = np.sort(edges[:, 0] * places + edges[:, 1])
    sources, targets = np.divmod(codes[np.diff(codes, prepend=-1) > 0], max(places, 1))
    ends = np.searchsorted(sources, np.arange(places + 1)).tolist()
    flat = tuple(np.arange(places).astype(object)[targets])  # one int object for each place
    return tuple(flat[a:b] for a, b in itertools.pairwise(ends))


def edges_of(moves: Moves) -> Ints:
    """Return every move as a row ``(from, to)``."""
    sources = np.repeat(np.arange(len(moves)), [len(targets) for targets in moves])
    targets = np.fromiter(itertools.chain.from_iterable(moves), np.int64, len(sources))
    return np.column_stack([sources, targets])


def grid_floor(free: Mask, cell_size: float, origin: tuple[float, float]) -> DiscreteWorkspace:
    """Build a four-connected floor from the free cells, by ``[row, column]`` with row 0 lowest."""
    room = Room(free, free[:, :-1] & free[:, 1:], free[:-1] & free[1:])
    return _floor(Grid(_number(free), cell_size, origin), room)


def cells_across(raster: Raster, cell_size: float) -> tuple[int, int]:
    """Return how many rows and columns of cells have their centres on a raster."""
    rows, columns = (
        math.ceil(pixels * raster.resolution / cell_size - 0.5) for pixels in raster.blocked.shape
    )
    return rows, columns


def pixel_floor(
    site: Raster, masks: Sequence[Raster], cell_size: float, radius: float, margin: float = 0.0
) -> DiscreteWorkspace:
    """Lay cells from a map's origin, keeping those and the moves on which a disc is clear."""
    rasters = (site.framed(), *masks)
    blank = np.zeros(cells_across(site, cell_size), dtype=np.int64)
    grid = Grid(blank, cell_size, site.origin, site.yaw)
    room = _room(rasters, grid, radius + margin)
    floor = _floor(replace(grid, index=_number(room.cells)), room)
    return replace(floor, rasters=rasters, margin=margin)


def fitting(floor: DiscreteWorkspace, radius: float) -> tuple[Mask, Ints]:
    """Return the places and the edges that a robot of this radius fits on."""
    if not floor.rasters or floor.grid is None:
        return np.ones(len(floor.points), dtype=np.bool_), edges_of(floor.moves)
    room = _room(floor.rasters, floor.grid, radius + floor.margin)
    return room.cells[floor.grid.index >= 0], _edges(floor.grid.index, room)


def _room(rasters: Sequence[Raster], grid: Grid, radius: float) -> Room:
    rooms = [raster.room(grid, radius) for raster in rasters]
    return Room(*(np.logical_and.reduce(masks) for masks in zip(*rooms, strict=True)))


def _number(free: Mask) -> Ints:
    return np.where(free, np.cumsum(free).reshape(free.shape) - 1, -1)


def _edges(index: Ints, room: Room) -> Ints:
    waits = index[room.cells]
    here = np.concatenate([index[:, :-1][room.east], index[:-1][room.north]])
    there = np.concatenate([index[:, 1:][room.east], index[1:][room.north]])
    edges = np.column_stack([np.r_[waits, here, there], np.r_[waits, there, here]])
    return np.asarray(edges[(edges >= 0).all(axis=1)])


def _floor(grid: Grid, room: Room) -> DiscreteWorkspace:
    # Rounding gives -1.4 rather than -1.4000000000000001, in plans and at region borders.
    points = np.round(grid.to_map(grid.cells.astype(np.float64) + 0.5), 9)
    points[points == 0] = 0.0  # not -0.0
    return DiscreteWorkspace(points, moves_of(len(points), _edges(grid.index, room)), grid)
