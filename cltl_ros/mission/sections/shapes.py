"""``regions``, and the boxes and polygons that regions and obstacles are made of."""

from __future__ import annotations

import numpy as np

from cltl_ros import spelling
from cltl_ros.limits import MAX_REGION_CELLS, MAX_REGIONS
from cltl_ros.mission.values import Fields, Value
from cltl_ros.mission.workspace import (
    ContinuousWorkspace,
    DiscreteWorkspace,
    Region,
    Shape,
    Workspace,
)

SHAPE_KEYS = ("box", "polygon")
PART_KEYS = (*SHAPE_KEYS, "nodes")
_BOX = {4: "[xmin, ymin, xmax, ymax]", 6: "[xmin, ymin, zmin, xmax, ymax, zmax]"}


def read_regions(section: Value, workspace: Workspace | None) -> dict[str, Region]:
    """Read every region. One that is wrong is recorded and left empty, so its name stays known."""
    entries = section.entries("a mapping from names to shapes")
    places = len(workspace.points) if isinstance(workspace, DiscreteWorkspace) else 0
    if len(entries) > MAX_REGIONS:
        raise section.error(f"over the limit of {MAX_REGIONS:,} regions")
    check_region_load(section, sum(len(v.one_or_more()) for v in entries.values()), places)
    regions = {}
    for name, value in entries.items():
        regions[name] = Region((), np.zeros(places, dtype=np.bool_))
        with value.source.collecting():
            value.checked_name(name)
            regions[name] = _read_region(value, workspace, places)
    return regions


def check_region_load(section: Value, shapes: int, places: int) -> None:
    """Refuse regions that would take too long, or too much memory, to lay on the floor."""
    if shapes * places > MAX_REGION_CELLS:
        size = f"{shapes:,} shapes times {places:,} cells"
        raise section.error(f"{size} is over the limit of {MAX_REGION_CELLS:,}")


def read_corners(value: Value, dimensions: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Read a box as its low and high corner. With three dimensions, two are allowed too."""
    lengths = range(4, 2 * dimensions + 1, 2)
    numbers = value.numbers(" or ".join(_BOX[length] for length in lengths), *lengths)
    low, high = numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]
    for axis, least, most in zip("xyz", low, high, strict=False):
        if least >= most:
            cause = f"{axis}min ({least:g}) must be below {axis}max ({most:g})"
            raise value.error(f"{cause}; the order is {_BOX[len(numbers)]}")
    return low, high


def read_shape(keys: Fields, dimensions: int) -> Shape:
    """Read a box or a simple polygon."""
    if keys.one_of(SHAPE_KEYS) == "box":
        return Shape.box(*read_corners(keys["box"], dimensions))
    value = keys["polygon"]
    corners = [item.numbers("[x, y]", 2) for item in value.items("a list of [x, y]")]
    if len(set(corners)) < 3:
        raise value.error("a polygon needs three or more different corners")
    if corners[0] == corners[-1]:
        corners.pop()
    shape = Shape(tuple((x, y) for x, y in corners))
    if not shape.outline.is_valid:
        raise value.error("the polygon crosses itself or has no area; list its corners in order")
    return shape


def read_node(value: Value, places: dict[str, int]) -> int:
    """Read a node's name, and return its place."""
    name = spelling.canonical(value.text("a node's name"))
    if name not in places:
        raise value.error(spelling.unknown("node", name, places))
    return places[name]


def _read_region(value: Value, workspace: Workspace | None, size: int) -> Region:
    flat = isinstance(workspace, DiscreteWorkspace)
    dimensions = len(workspace.low) if isinstance(workspace, ContinuousWorkspace) else 3 - flat
    shapes, places = [], np.zeros(size, dtype=np.bool_)
    for part in value.one_or_more():
        if isinstance(part.content, str):
            raise value.expected(
                "{box: [...]}, {polygon: [...]}, {nodes: [...]} or a list of these"
            )
        with value.source.collecting():
            keys = part.fields(PART_KEYS)
            if keys.one_of(PART_KEYS) != "nodes":
                shapes.append(read_shape(keys, dimensions))
            elif isinstance(workspace, DiscreteWorkspace) and workspace.names:
                for node in keys["nodes"].one_or_more():
                    places[read_node(node, workspace.places_by_name)] = True
            elif workspace is not None:
                raise keys["nodes"].error("only a graph has nodes; use a box or a polygon")
    if isinstance(workspace, DiscreteWorkspace):
        places |= Region(tuple(shapes)).covers(workspace.points)
    return Region(tuple(shapes), places)
