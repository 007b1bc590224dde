"""``workspace``: a grid, a map file, a graph or continuous bounds."""

from __future__ import annotations

import math

import numpy as np

from cltl_ros.limits import MAX_CELLS
from cltl_ros.mission import floors
from cltl_ros.mission.maps.movingai import read_movingai_map
from cltl_ros.mission.maps.nav2 import FREE, OCCUPIED, UNKNOWN, read_nav2_map
from cltl_ros.mission.maps.raster import Raster
from cltl_ros.mission.sections.continuous import read_continuous
from cltl_ros.mission.sections.shapes import read_node
from cltl_ros.mission.values import Fields, Value
from cltl_ros.mission.workspace import DiscreteWorkspace, Ints, Mask, Workspace
from cltl_ros.spelling import quoted

KINDS = ("grid", "map", "graph", "bounds")
_OPTIONS = {
    "a grid": ("cell_size", "origin"),
    "a Nav2 map": ("cell_size", "keepout", "unknown", "margin"),
    "a graph": (),
    "continuous bounds": ("obstacles",),
}
WORKSPACE_KEYS = (*KINDS, *dict.fromkeys(key for keys in _OPTIONS.values() for key in keys))
GRAPH_KEYS = ("nodes", "edges", "directed", "wait")


def read_workspace(mission: Fields, radius: float) -> Workspace:
    """Read the workspace. On a Nav2 map it holds the cells that a disc of `radius` fits on."""
    keys = mission["workspace"].fields(WORKSPACE_KEYS)
    kind = keys.one_of(KINDS)
    if kind == "bounds":
        _only(keys, "continuous bounds")
        return read_continuous(keys, mission["dynamics"])
    mission.refuse(["dynamics"], "it needs a continuous workspace, given by workspace.bounds")
    if kind == "graph":
        _only(keys, "a graph")
        return _read_graph(keys["graph"].fields(GRAPH_KEYS))
    if kind == "map" and _map_suffix(keys["map"]) != ".map":
        _only(keys, "a Nav2 map")
        return _read_nav2(keys, radius)
    _only(keys, "a grid")
    free = _read_rows(keys["grid"]) if kind == "grid" else read_movingai_map(keys["map"].file())
    if not free.any():
        raise keys[kind].error("every cell is blocked")
    x, y = keys["origin"].numbers("[x, y]", 2) if "origin" in keys else (0.0, 0.0)
    return floors.grid_floor(free, _cell_size(keys), (x, y))


def read_edges(value: Value, places: dict[str, int], directed: bool) -> Ints:
    """Read pairs of node names as rows ``(from, to)``, both ways round unless `directed`."""
    pairs = []
    for item in value.items("a list of [from, to]"):
        with value.source.collecting():
            if len(item.items("[from, to]")) != 2:
                raise item.expected("[from, to]")
            pairs.append([read_node(end, places) for end in item.items()])
    edges = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    return edges if directed else np.concatenate([edges, edges[:, ::-1]])


def _only(keys: Fields, kind: str) -> None:
    others = set(WORKSPACE_KEYS) - {*KINDS, *_OPTIONS[kind]}
    keys.refuse(sorted(others), f"it does not apply to {kind}")


def _cell_size(keys: Fields) -> float:
    return keys["cell_size"].positive() if "cell_size" in keys else 1.0


def _map_suffix(value: Value) -> str:
    suffix = value.file().suffix.lower()
    if suffix not in (".map", ".yaml", ".yml"):
        raise value.expected("a MovingAI .map file, or the .yaml file of a Nav2 map")
    return suffix


def _read_rows(value: Value) -> Mask:
    if isinstance(value.content, str):
        if value.plain and " " in value.content:
            raise value.error("write the rows as a list, or as a block after 'grid: |'")
        rows = [(value, row) for row in value.content.strip("\n").split("\n", MAX_CELLS)]
    else:
        rows = [(item, item.text("a row of text")) for item in value.items("a list of rows")]
    if not rows:
        raise value.expected("at least one row")
    width = len(rows[0][1])
    if len(rows) * width > MAX_CELLS:
        raise value.error(f"over the limit of {MAX_CELLS:,} cells")
    for number, (item, row) in enumerate(rows, 1):
        if not row:
            raise item.error("empty row; put rows in quotes, since # begins a YAML comment")
        if len(row) != width:
            raise item.error(f"row {number} has {len(row)} cells, but the first has {width}")
    text = "".join(row for _, row in reversed(rows))
    if others := sorted(set(text) - set(".# ")):
        value.warn(f"only # is blocked, so cells marked {quoted(''.join(others))} are free")
    marks = np.frombuffer(text.encode("utf-32-le"), dtype="<u4")
    return np.asarray(marks != ord("#")).reshape(len(rows), width)


def _read_nav2(keys: Fields, radius: float) -> DiscreteWorkspace:
    cell_size = _cell_size(keys)
    margin = keys.get("margin", lambda value: value.number(0), 0.0)
    unknown = keys.get("unknown", lambda value: value.choice("blocked", "free"), "blocked")
    nav2 = read_nav2_map(keys["map"].file())
    blocked = nav2.occupancy != FREE
    if unknown == "free":
        blocked &= nav2.occupancy != UNKNOWN
    else:
        keys.owner.source.warnings.extend(nav2.warnings)
    site = nav2.raster(blocked)
    cells = math.prod(floors.cells_across(site, cell_size))
    if cells > MAX_CELLS:
        cause = f"{cells:,} cells is over the limit of {MAX_CELLS:,}; raise cell_size"
        raise keys.owner.error(cause)
    masks = [_read_mask(item, site) for item in keys.get("keepout", Value.one_or_more, ())]
    floor = floors.pixel_floor(site, masks, cell_size, radius, margin) if cells else None
    if floor is None or not len(floor.points):
        cause = f"no cell of {cell_size:g} m has room for a robot of radius {radius:g} m"
        raise keys["map"].error(f"{cause}; check cell_size, and negate in the map's file")
    return floor


def _read_mask(value: Value, site: Raster) -> Raster:
    mask = read_nav2_map(value.file())
    if abs(math.remainder(mask.yaw - site.yaw, math.tau)) > 1e-9:
        raise value.error(f"the mask's yaw is {mask.yaw:g}, but must be the map's, {site.yaw:g}")
    return mask.raster(mask.occupancy == OCCUPIED)


def _read_graph(keys: Fields) -> DiscreteWorkspace:
    nodes = keys["nodes"].entries("a mapping from names to [x, y]")
    if not nodes:
        raise keys["nodes"].error("a graph needs at least one node")
    points = np.zeros((len(nodes), 2))
    for place, (name, value) in enumerate(nodes.items()):
        with value.source.collecting():
            value.checked_name(name)
            points[place] = value.numbers("[x, y]", 2)
    if not keys.owner.source.problems:
        _check_apart(nodes, points.tolist())
    places = {name: place for place, name in enumerate(nodes)}
    directed = keys.get("directed", Value.flag, False)
    edges = np.zeros((0, 2), dtype=np.int64)
    edges = keys.get("edges", lambda value: read_edges(value, places, directed), edges)
    if keys.get("wait", Value.flag, True):
        edges = np.concatenate([edges, np.repeat(np.arange(len(nodes)), 2).reshape(-1, 2)])
    moves = floors.moves_of(len(nodes), edges)
    return DiscreteWorkspace(points, moves, names=tuple(nodes), directed=directed)


def _check_apart(nodes: dict[str, Value], points: list[list[float]]) -> None:
    """A plan holds only positions, so two nodes at one position could not be told apart."""
    seen: dict[tuple[float, float], str] = {}
    for (name, value), (x, y) in zip(nodes.items(), points, strict=True):
        if (first := seen.setdefault((x, y), name)) != name:
            value.complain(f"it is at the same position as node {quoted(first)}")
