"""A mission's walls and regions as rectangles, the one shape that every simulator takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cltl_ros.mission.maps.raster import Raster
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import ContinuousWorkspace, Grid, Mask, Region, Shape

FENCE = 0.02
"""Metres: the thickness of the walls that trace a polygon or the bounds."""


class Slab(NamedTuple):
    """A rectangle by its centre, its sides and the direction of its length."""

    x: float
    y: float
    length: float
    width: float
    yaw: float


def wall_height(mission: Mission) -> float:
    return max(0.1, 1.5 * max(robot.radius for robot in mission.robots))


def walls(mission: Mission) -> list[Slab]:
    """Return all that robots must not touch. A graph has no walls."""
    workspace = mission.workspace
    if isinstance(workspace, ContinuousWorkspace):
        # The bounds confine the robots' centres, so the fence stands clear of their bodies.
        clear = 2 * max(robot.radius for robot in mission.robots) + FENCE
        bounds = Shape.box((workspace.low - clear).tolist(), (workspace.high + clear).tolist())
        return [*_fence(bounds), *(slab for shape in workspace.obstacles for slab in _solid(shape))]
    rasters = workspace.rasters
    if workspace.grid and not rasters:
        rasters = (_raster(workspace.grid, workspace.grid.index < 0).framed(),)
    return [_slab(corners) for raster in rasters for corners in raster.rectangles().tolist()]


def tiles(mission: Mission, region: Region) -> list[Slab]:
    """Return a region's cells, its nodes or its boxes. Of a polygon it gives the outline."""
    workspace = mission.workspace
    if isinstance(workspace, ContinuousWorkspace):
        return [slab for shape in region.shapes for slab in _solid(shape)]
    if grid := workspace.grid:
        inside = region.places[grid.index] & (grid.index >= 0)
        return [_slab(corners) for corners in _raster(grid, inside).rectangles().tolist()]
    side = max(0.1, 3 * max(robot.radius for robot in mission.robots))
    return [Slab(x, y, side, side, 0.0) for x, y in workspace.points[region.places].tolist()]


def ground(mission: Mission) -> Slab:
    """Return a floor that reaches past every wall and place."""
    workspace = mission.workspace
    if isinstance(workspace, ContinuousWorkspace):
        low, high = workspace.low, workspace.high
    else:
        low, high = workspace.points.min(axis=0), workspace.points.max(axis=0)
    reach = np.maximum(high - low, 5.0) * 0.25 + max(robot.radius for robot in mission.robots)
    return _slab(Shape.box((low - reach).tolist(), (high + reach).tolist()).vertices)


def _raster(grid: Grid, cells: Mask) -> Raster:
    return Raster(cells, grid.cell_size, grid.origin, grid.yaw)


def _slab(corners: Sequence[Sequence[float]]) -> Slab:
    a, b, c, _ = corners
    yaw = math.atan2(b[1] - a[1], b[0] - a[0])
    return Slab((a[0] + c[0]) / 2, (a[1] + c[1]) / 2, math.dist(a, b), math.dist(b, c), yaw)


def _solid(shape: Shape) -> list[Slab]:
    xs, ys = zip(*shape.vertices, strict=True)
    if len(shape.vertices) == 4 and len(set(xs)) == len(set(ys)) == 2:
        return [_slab(shape.vertices)]
    return _fence(shape)


def _fence(shape: Shape) -> list[Slab]:
    """Line a polygon with thin walls that lie wholly inside it."""
    import shapely

    thickness = min(FENCE, shape.outline.area / shape.outline.length)
    inset = shape.outline.buffer(-thickness / 2, join_style="mitre")
    rings = shapely.get_rings(shapely.get_parts(inset))
    return [
        Slab(
            (ax + bx) / 2,
            (ay + by) / 2,
            math.hypot(bx - ax, by - ay),
            thickness,
            math.atan2(by - ay, bx - ax),
        )
        for ring in rings
        for (ax, ay), (bx, by) in pairwise(ring.coords)
    ]
