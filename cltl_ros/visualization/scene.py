"""What stands still in a picture, as plain polygons and lines: the floor and the regions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cltl_ros.mission.floors import edges_of
from cltl_ros.mission.maps.raster import Raster
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import (
    ContinuousWorkspace,
    DiscreteWorkspace,
    Floats,
    Grid,
    Mask,
    Region,
    Shape,
)

Points = list[list[float]]

REGION_COLOURS = (
    *("#2f7ed8", "#e8832a", "#8e5bd0", "#12a5a5", "#d6539b"),
    *("#3fa34d", "#b39b00", "#a5633c", "#5f6fe0", "#d2504a"),
)
ROBOT_COLOURS = ("#1f3a68", "#a3302a", "#146b52", "#6a3aa0", "#8a5a00", "#0d6480")
_MOST_PARTS, _MOST_LABELLED = 4, 32


@dataclass(frozen=True)
class Patch:
    """A region as drawn. On a grid that is its cells, since they are what counts."""

    name: str
    colour: str
    polygons: list[Points]
    borders: list[Points]
    nodes: Points
    labels: Points
    """Where to write its name: once on each of its largest parts."""


@dataclass
class Scene:
    """Everything is in metres in the map frame. Three dimensions are seen from above."""

    low: list[float]
    high: list[float]
    unit: float
    """The usual distance between neighbouring places."""
    ground: list[Points] = field(default_factory=list)
    walls: list[Points] = field(default_factory=list)
    lines: list[Points] = field(default_factory=list)
    """The borders of cells, or a graph's edges."""
    arrows: list[Points] = field(default_factory=list)
    """A triangle on each one-way edge."""
    nodes: Points = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)

    @property
    def ticks(self) -> list[list[float]]:
        """Round coordinates to mark along the x and the y axis."""
        rough = max(b - a for a, b in zip(self.low, self.high, strict=True)) / 12
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
        return [
            [round(k * step, 9) for k in range(math.ceil(a / step), math.floor(b / step) + 1)]
            for a, b in zip(self.low, self.high, strict=True)
        ]


def scene_of(mission: Mission) -> Scene:
    """Lay out a mission's floor and regions."""
    space = mission.workspace
    if isinstance(space, ContinuousWorkspace):
        scene = _open_space(space)
    else:
        scene = _graph(mission, space) if space.grid is None else _cells(space, space.grid)
    for n, (name, colour) in enumerate(region_colours(mission).items()):
        scene.patches.append(_patch(mission, name, colour, scene.unit, n < _MOST_LABELLED))
    return scene


def region_colours(mission: Mission) -> dict[str, str]:
    return {name: REGION_COLOURS[n % len(REGION_COLOURS)] for n, name in enumerate(mission.regions)}


def robot_colours(mission: Mission) -> list[str]:
    """Give robots that are in the same groups the same colour."""
    kinds = {groups: n for n, groups in enumerate(dict.fromkeys(r.groups for r in mission.robots))}
    return [ROBOT_COLOURS[kinds[robot.groups] % len(ROBOT_COLOURS)] for robot in mission.robots]


def rounded(points: Floats) -> list[Any]:
    """Turn an array of any shape into nested lists, to a tenth of a millimetre."""
    return list(np.round(points, 4).tolist())


def _open_space(space: ContinuousWorkspace) -> Scene:
    low, high = space.low[:2].tolist(), space.high[:2].tolist()
    scene = Scene(low, high, float(np.max(space.high - space.low)) / 20)
    scene.ground = [_corners(Shape.box(low, high))]
    scene.walls = [_corners(obstacle) for obstacle in space.obstacles]
    return scene


def _cells(floor: DiscreteWorkspace, grid: Grid) -> Scene:
    first, last = np.zeros(2), np.array(grid.index.shape[::-1], dtype=np.float64)
    if floor.rasters:  # a saved map is mostly unknown space around the site
        first = np.maximum(first, grid.cells.min(axis=0) - 2)
        last = np.minimum(last, grid.cells.max(axis=0) + 3)
    (x0, y0), (x1, y1) = first, last
    frame = grid.to_map(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]))
    scene = Scene(rounded(frame.min(axis=0)), rounded(frame.max(axis=0)), grid.cell_size)
    scene.ground = [rounded(frame)]
    lines = [[[x, y0], [x, y1]] for x in np.arange(x0 + 1, x1)]
    lines += [[[x0, y], [x1, y]] for y in np.arange(y0 + 1, y1)]
    scene.lines = rounded(grid.to_map(np.array(lines).reshape(-1, 2, 2)))
    for raster in floor.rasters or [_as_raster(grid, grid.index < 0)]:
        scene.walls += rounded(raster.rectangles())
    return scene


def _graph(mission: Mission, floor: DiscreteWorkspace) -> Scene:
    points = floor.points
    pairs = {(a, b) for a, b in edges_of(floor.moves).tolist() if a != b}
    drawn = sorted((a, b) for a, b in pairs if a < b or (b, a) not in pairs)
    ends = points[np.array(drawn, dtype=np.int64).reshape(-1, 2)]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    unit = float(np.quantile(lengths, 0.05)) if drawn else 1.0
    pad = max(0.6 * unit, *(robot.radius for robot in mission.robots))
    low, high = rounded(points.min(axis=0) - pad), rounded(points.max(axis=0) + pad)
    scene = Scene(low, high, unit, lines=rounded(ends), nodes=rounded(points))
    scene.ground = [_corners(Shape.box(low, high))]
    for (a, b), (tail, head), length in zip(drawn, ends, lengths, strict=True):
        if (b, a) not in pairs:
            along = (head - tail) / length * unit * 0.06
            across, tip = along[::-1] * (0.7, -0.7), (tail + head) / 2
            scene.arrows.append(rounded(tip + np.array([along, across - along, -across - along])))
    return scene


def _patch(mission: Mission, name: str, colour: str, unit: float, labelled: bool) -> Patch:
    region, space = mission.regions[name], mission.workspace
    if isinstance(space, DiscreteWorkspace) and space.grid is not None:
        labels = _cell_labels(mission, region, space.grid) if labelled else []
        return Patch(name, colour, *_cell_patch(region, space.grid), [], labels)
    polygons = [_corners(shape) for shape in region.shapes]
    borders = [[*polygon, polygon[0]] for polygon in polygons]
    nodes = rounded(space.points[region.places]) if isinstance(space, DiscreteWorkspace) else []
    inner = [shape.outline.point_on_surface() for shape in region.shapes[:_MOST_PARTS]]
    spots = [[point.x, point.y] for point in inner]
    if nodes:  # above a node, where no robot stands
        spots = [[nodes[0][0], nodes[0][1] + 0.3 * unit]]
    return Patch(name, colour, polygons, borders, nodes, spots if labelled else [])


def _cell_labels(mission: Mission, region: Region, grid: Grid) -> Points:
    """Label each part near its middle, clear of smaller regions, on a border between cells."""
    from scipy import ndimage

    covered, size = np.zeros_like(region.places), region.places.sum()
    for other in mission.regions.values():
        if other.places.sum() < size:
            covered |= other.places
    numbered, _ = ndimage.label(region.places[grid.index] & (grid.index >= 0))
    parts = np.asarray(numbered)[grid.cells[:, 1], grid.cells[:, 0]]
    sizes = np.bincount(parts)[1:]
    labels = []
    for part in np.argsort(-sizes, kind="stable")[
        : _MOST_PARTS if len(sizes) <= _MOST_PARTS else 1
    ]:
        cells = grid.cells[parts == part + 1]
        off_centre = np.linalg.norm(cells + np.array([0, 0.5]) - cells.mean(axis=0), axis=1)
        best = np.lexsort((off_centre, covered[parts == part + 1]))[0]
        labels.append(rounded(grid.to_map(cells[best] + np.array([0.5, 1.0]))))
    return labels


def _cell_patch(region: Region, grid: Grid) -> tuple[list[Points], list[Points]]:
    cells = region.places[grid.index] & (grid.index >= 0)
    padded = np.pad(cells, 1)
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])[:, None, ::-1]
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])[:, None, ::-1]
    sides = np.concatenate(
        [upright + np.array([[0, 0], [0, 1]]), level + np.array([[0, 0], [1, 0]])]
    )
    borders = grid.to_map(sides.astype(np.float64))
    return rounded(_as_raster(grid, cells).rectangles()), rounded(borders)


def _as_raster(grid: Grid, cells: Mask) -> Raster:
    return Raster(cells, grid.cell_size, grid.origin, grid.yaw)


def _corners(shape: Shape) -> Points:
    return rounded(np.array(shape.vertices))
