"""Turning poses that robots report at their own times into samples of the whole fleet."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

from cltl_ros.execution.model import Pose, wrap

PATIENCE = 2.0
"""Seconds for which a sample waits for a robot. After that its last pose stands in."""
MEMORY = 1000


class Resampler:
    """Interpolates every robot's track at common times."""

    def __init__(self, names: Sequence[str], period: float = 0.1) -> None:
        self._tracks = {name: deque[tuple[float, Pose]](maxlen=MEMORY) for name in names}
        self._period = period
        self._next = -math.inf

    def add(self, name: str, time: float, pose: Pose) -> None:
        """Take a measurement, unless it is no number or no newer than the last."""
        track = self._tracks[name]
        if math.isfinite(sum(pose)) and (not track or time > track[-1][0]):
            track.append((time, pose))

    def silent(self, time: float) -> list[str]:
        """Return the robots whose last pose is too old to say where they are at this time."""
        tracks = self._tracks.items()
        return [name for name, track in tracks if not track or track[-1][0] < time - PATIENCE]

    def samples(self, now: float) -> Iterator[tuple[float, list[Pose]]]:
        """Yield the samples that have become complete, or have waited long enough."""
        newest = [track[-1][0] if track else -math.inf for track in self._tracks.values()]
        until = min(now, max(min(newest), now - PATIENCE))
        if not 0 <= self._next - until + MEMORY * self._period <= 2 * MEMORY * self._period:
            self._next = until  # the first sample, or the clock was set
        while self._next <= until:
            yield self._next, [_at(track, self._next) for track in self._tracks.values()]
            self._next += self._period


def _at(track: deque[tuple[float, Pose]], time: float) -> Pose:
    while len(track) > 1 and track[1][0] <= time:
        track.popleft()
    if not track:
        return Pose(math.nan, math.nan, math.nan)
    if len(track) == 1 or time <= track[0][0]:
        return track[0][1]
    (before, a), (after, b) = track[0], track[1]
    share = (time - before) / (after - before)
    turned = share * wrap(b.yaw - a.yaw)
    return Pose(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), wrap(a.yaw + turned))
