"""Regions and obstacles as convex pieces, which is all that linear rows can describe."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cltl_ros.mission.workspace import Floats, Shape


@dataclass(frozen=True, eq=False)
class Piece:
    """A convex polygon, or in three dimensions the prism over it."""

    outline: BaseGeometry
    heights: tuple[float, float]
    dimension: int

    @property
    def normals(self) -> Floats:
        """The outward unit normal of each face; with `support`, H and h of equation 33."""
        corners = shapely.get_coordinates(self.outline)
        sides = np.diff(corners, axis=0) * (1 if shapely.is_ccw(self.outline.boundary) else -1)
        normals = np.column_stack([sides[:, 1], -sides[:, 0], np.zeros(len(sides))])
        lids = np.array([[0, 0, -1], [0, 0, 1]])[np.isfinite(self.heights)]
        return directions(np.vstack([normals, lids])[:, : self.dimension])

    def support(self, normals: Floats) -> Floats:
        """Return how far the piece reaches along each direction; infinite if it has no end."""
        reach = (normals[:, :2] @ shapely.get_coordinates(self.outline).T).max(axis=1)
        if self.dimension == 3:
            up = normals[:, 2]
            reach = reach + up * np.select([up < 0, up > 0], self.heights)
        return np.asarray(reach)

    def towards(self, point: Floats) -> Floats:
        """Return the vector to a point from the nearest point of the piece."""
        line = shapely.shortest_line(self.outline, shapely.Point(point[:2]))
        nearest = np.append(shapely.get_coordinates(line)[0], np.clip(point[2:], *self.heights))
        return np.asarray(point - nearest)


def convex_pieces(shapes: Iterable[Shape], dimension: int) -> list[Piece]:
    """Cover the shapes exactly with few convex pieces."""
    pieces = [
        Piece(part, shape.heights, dimension)
        for shape in shapes
        for polygon in shapely.get_parts(shape.outline)
        for part in _split(polygon)
    ]
    return _merged(pieces)


def directions(vectors: Floats) -> Floats:
    """Return the distinct directions of the vectors that have one, as unit vectors."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    long = lengths[:, 0] > 1e-12
    return np.unique((vectors[long] / lengths[long]).round(12) + 0.0, axis=0)


def axes(dimension: int) -> Floats:
    """Return the unit vectors along each axis, both ways."""
    return np.vstack([np.eye(dimension), -np.eye(dimension)])


def fan(dimension: int) -> Floats:
    """Return unit vectors that spread all round: 16 in the plane, 26 in space."""
    steps = range(-2, 3) if dimension == 2 else range(-1, 2)
    return directions(np.array(list(product(steps, repeat=dimension)), dtype=np.float64))


def _is_convex(polygon: BaseGeometry) -> bool:
    return polygon.convex_hull.area <= polygon.area * (1 + 1e-12)


def _split(polygon: BaseGeometry) -> list[BaseGeometry]:
    """Cut a polygon into trapezoids by a vertical line through each corner."""
    if _is_convex(polygon):
        return [polygon.convex_hull] if polygon.area > 0 else []
    _, bottom, _, top = polygon.bounds
    cuts = np.unique(shapely.get_coordinates(polygon)[:, 0])
    slabs = (polygon & shapely.box(left, bottom, right, top) for left, right in pairwise(cuts))
    return [part.convex_hull for slab in slabs for part in shapely.get_parts(slab) if part.area > 0]


def _merged(pieces: list[Piece]) -> list[Piece]:
    """Join neighbours wherever the result is still convex."""
    kept: list[Piece] = []
    for piece in pieces:
        for index, other in enumerate(kept):
            if piece.heights == other.heights and piece.outline.intersects(other.outline):
                union = piece.outline | other.outline
                if _is_convex(union):
                    kept[index] = Piece(union.convex_hull, piece.heights, piece.dimension)
                    break
        else:
            kept.append(piece)
    return kept
