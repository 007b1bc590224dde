"""The parts of the rviz view that do not move: map, regions and paths."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from cltl_ros.execution.model import Pose
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import ContinuousWorkspace, Floats, Region
from cltl_ros.nodes.messages import write_pose
from cltl_ros.plans.model import Trajectory

RASTER = 400
"""Cells along the longer side of a map that is drawn from polygons."""
OCCUPIED = 100


def hue(n: int, alpha: float = 1.0) -> ColorRGBA:
    """Return the n-th of a series of colours in which neighbours differ widely."""
    r, g, b = colorsys.hsv_to_rgb(n * 0.618 % 1, 0.7, 0.85)
    return ColorRGBA(r=r, g=g, b=b, a=alpha)


def points(positions: Iterable[Sequence[float]], z: float = 0.0) -> list[Point]:
    return [Point(x=float(p[0]), y=float(p[1]), z=z) for p in positions]


class Scene:
    """Makes markers for one mission, at sizes that suit it."""

    def __init__(self, mission: Mission, frame: str) -> None:
        self.mission, self.frame = mission, frame
        self.radius = max(robot.radius for robot in mission.robots)
        self.low, self.high = self._bounds()
        self.text_height = max(1.2 * self.radius, float(max(self.high - self.low)) / 60)

    def marker(self, space: str, n: int, kind: int, size: float, **fields: Any) -> Marker:
        marker = Marker(ns=space, id=n, type=kind, action=Marker.ADD, **fields)
        marker.header.frame_id = self.frame
        marker.scale.x = marker.scale.y = marker.scale.z = float(size)
        return marker

    def label(self, space: str, n: int, text: str, at: Sequence[float], color: ColorRGBA) -> Marker:
        marker = self.marker(space, n, Marker.TEXT_VIEW_FACING, 0.0, text=text, color=color)
        marker.scale.z = self.text_height
        marker.pose.position = points([at], z=3 * self.radius)[0]
        return marker

    def occupancy(self) -> OccupancyGrid:
        """Return the cells of a grid, or a raster of the obstacles; a graph's floor is bare."""
        workspace = self.mission.workspace
        grid = None if isinstance(workspace, ContinuousWorkspace) else workspace.grid
        if grid:
            blocked, size, corner = grid.index < 0, grid.cell_size, Pose(*grid.origin, grid.yaw)
        else:
            size = float(max(self.high - self.low)) / RASTER
            corner = Pose(self.low[0], self.low[1], 0.0)
            x, y = np.meshgrid(*map(np.arange, self.low + size / 2, self.high, (size, size)))
            blocked = np.zeros(x.shape, dtype=np.bool_)
            if isinstance(workspace, ContinuousWorkspace):
                blocked = Region(workspace.obstacles).covers(np.stack([x, y], axis=-1))
        message = OccupancyGrid(data=np.where(blocked, OCCUPIED, 0).ravel().tolist())
        message.header.frame_id = self.frame
        message.info.resolution = float(size)
        message.info.height, message.info.width = blocked.shape
        write_pose(message.info.origin, corner)
        return message

    def floor(self) -> list[Marker]:
        """Return each region's outline and places, and a graph's edges."""
        markers, width = [], self.radius / 4
        for n, region in enumerate(self.mission.regions.values()):
            if edges := _outline(region):
                line = {"points": points(edges, 0.01), "color": hue(n)}
                markers.append(self.marker("outlines", n, Marker.LINE_LIST, width, **line))
            if region.places.any():
                tiles = points(self.mission.floor.points[region.places], 0.001 * (n + 1))
                area = {"points": tiles, "color": hue(n, 0.3)}
                markers.append(self.marker("places", n, Marker.CUBE_LIST, 2 * self.radius, **area))
                markers[-1].scale.z = 0.001
        workspace = self.mission.workspace
        if not isinstance(workspace, ContinuousWorkspace) and workspace.grid is None:
            ends = [(a, b) for a, moves in enumerate(workspace.moves) for b in moves if a != b]
            edges = workspace.points[np.array(ends, dtype=np.int64).ravel()].tolist()
            line = {"points": points(edges), "color": ColorRGBA(r=0.5, g=0.5, b=0.5, a=1.0)}
            markers.append(self.marker("edges", 0, Marker.LINE_LIST, width / 2, **line))
        return markers

    def path(self, n: int, trajectory: Trajectory) -> Marker:
        """Return a robot's prefix and one lap, through its corners only."""
        line = shapely.LineString([*trajectory.waypoints, trajectory.at(len(trajectory.waypoints))])
        corners = points(shapely.get_coordinates(shapely.simplify(line, 1e-6, False)), 0.02)
        fields = {"points": corners, "color": hue(n, 0.6)}
        return self.marker("paths", n, Marker.LINE_STRIP, self.radius / 5, **fields)

    def anchor(self, region: Region) -> Sequence[float]:
        """Return a point inside a region, for its label."""
        if region.shapes:
            largest = max((shape.outline for shape in region.shapes), key=lambda o: o.area)
            inside = largest.representative_point()
            return inside.x, inside.y
        places = self.mission.floor.points[region.places]
        return list(places[0] if len(places) else self.low)

    def _bounds(self) -> tuple[Floats, Floats]:
        workspace = self.mission.workspace
        if isinstance(workspace, ContinuousWorkspace):
            return workspace.low, workspace.high
        margin = workspace.grid.cell_size / math.sqrt(2) if workspace.grid else 3 * self.radius
        return workspace.points.min(axis=0) - margin, workspace.points.max(axis=0) + margin


def _outline(region: Region) -> list[Any]:
    """Return the ends of every edge around a region, in pairs."""
    area = shapely.union_all([shape.outline for shape in region.shapes])
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    return [end for ring in rings for end in np.repeat(ring, 2, axis=0)[1:-1]]
