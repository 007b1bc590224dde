"""The closest approach of any two robots."""

from __future__ import annotations

import math

import numpy as np

from cltl_ros.mission.workspace import Floats, Ints

ALL_PAIRS_UP_TO = 60
"""Robots. Larger fleets are sorted along a line, and only neighbours on it are compared."""
SLANT = (math.cos(0.618), math.sin(0.618))
"""The line's direction: rows and columns of robots do not bunch up on it."""


class Spacing:
    """The least distances over all samples so far."""

    def __init__(self, radii: Floats) -> None:
        self.closest = math.inf
        """Between centres."""
        self.gap = math.inf
        """Between discs, for the robots `pair` at `time`."""
        self.pair = (0, 0)
        self.time = 0.0
        self._radii = radii
        self._widest = 2 * float(radii.max())
        self._pairs = np.triu_indices(len(radii), 1) if 1 < len(radii) <= ALL_PAIRS_UP_TO else None

    def update(self, time: float, positions: Floats) -> None:
        points = positions[:, 0] + 1j * positions[:, 1]
        if self._pairs is not None:
            first, second = self._pairs
            self._compare(time, np.abs(points[first] - points[second]), first, second)
            return
        along = positions @ SLANT
        order = np.argsort(along)
        along, points = along[order], points[order]
        for apart in range(1, len(order)):
            if (along[apart:] - along[:-apart]).min() >= self.gap + self._widest - 1e-12:
                break
            distances = np.abs(points[apart:] - points[:-apart])
            self._compare(time, distances, order[:-apart], order[apart:])

    def _compare(self, time: float, distances: Floats, first: Ints, second: Ints) -> None:
        least = float(distances.min())
        if least >= self.gap + self._widest:
            return
        self.closest = min(self.closest, least)
        gaps = distances - self._radii[first] - self._radii[second]
        k = gaps.argmin()
        if gaps[k] < self.gap:
            self.gap, self.pair, self.time = float(gaps[k]), (int(first[k]), int(second[k])), time
