"""The closest that two robots can come when their progress differs by at most tau.

Take one robot a fraction ``a`` along its step ``t`` and another a fraction ``b`` along its step
``t + lag``. The vector between them is affine in ``(a, b)``, and the bound on asynchrony leaves
the unit square, or its half ``b <= a`` at ``lag == tau``, or its diagonal at tau 0. The least
distance is therefore that from the origin to two triangles. Sharing a place within tau and
swapping places both show as distance zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cltl_ros.mission.workspace import DiscreteWorkspace, Floats, Ints
from cltl_ros.verification.delays import describe, passing_through
from cltl_ros.verification.report import Finding, Verdict
from cltl_ros.verification.tracks import Tracks

_EPSILON = 1e-9
_BLOCK = 16
"""Steps whose bounding boxes are compared at once, to skip robots that are far apart."""
_MOST_STEPS = 300_000


class _Encounter(NamedTuple):
    gap: float
    behind: int = 0
    ahead: int = 0
    step: int = 0
    """That of the robot behind; the other's is `lag` more."""
    lag: int = 0


def check_collisions(tracks: Tracks) -> tuple[Finding, float | None]:
    """Return the finding and the least gap between two robots' discs, negative if they overlap."""
    worst, budget = _Encounter(math.inf), _MOST_STEPS
    radii = np.array([robot.radius for robot in tracks.mission.robots])
    for robots, steps in _spans(tracks):
        for start in range(0, steps, _BLOCK):
            counters = np.arange(start, min(start + _BLOCK, steps) + tracks.mission.tau + 1)
            points = tracks.points[tracks.slots(robots[:, None], counters)]
            for pairs in _near_pairs(points, radii[robots], worst.gap):
                found = _closest(tracks, points[pairs], radii[robots[pairs]].sum(axis=0), worst.gap)
                if found.gap < worst.gap - _EPSILON:
                    behind, ahead = robots[pairs[:, found.behind]].tolist()
                    worst = _Encounter(found.gap, behind, ahead, start + found.step, found.lag)
            if worst.gap < -_EPSILON:
                return _refutation(tracks, worst), worst.gap
            budget -= _BLOCK
            if budget < 0:
                detail = "the robots' loops differ so much in length that they repeat too late"
                return Finding("collisions", Verdict.UNDECIDED, detail), None
    gap = max(worst.gap, 0.0)
    return Finding(
        "collisions", Verdict.PROVED, f"robots stay {gap:.3f} m clear of each other"
    ), gap


def _spans(tracks: Tracks) -> Iterator[tuple[Ints, int]]:
    """Yield sets of robots that cover every pair, each with the steps until it repeats."""
    periods = sorted(set(tracks.periods.tolist()))
    pairs: list[tuple[int, ...]] = list(combinations(periods, 2))
    together = not pairs or math.lcm(*periods) <= sum(math.lcm(*pair) for pair in pairs)
    for chosen in [tuple(periods)] if together else pairs:
        robots = np.flatnonzero(np.isin(tracks.periods, chosen))
        yield robots, int(tracks.loop_starts[robots].max()) + math.lcm(*chosen)


def _near_pairs(points: Floats, radii: Floats, gap: float) -> Iterator[Ints]:
    """Yield arrays ``[2, pairs]`` of robots, in both orders, that may come within `gap`."""
    low, high = points.min(axis=1), points.max(axis=1)
    if math.isinf(gap) and len(points) > 1:
        gap = float((_norm(points[1:, 0] - points[0, 0]) - radii[1:] - radii[0]).min()) + 1e-6
    for first in range(0, len(points), 256):
        rows = slice(first, first + 256)
        apart = _box_distance(low[rows, None], high[rows, None], low, high)
        pairs = np.array(np.nonzero(apart - radii[rows, None] - radii < gap))
        pairs[0] += first
        pairs = pairs[:, pairs[0] != pairs[1]]
        for start in range(0, pairs.shape[1], 8192):
            yield pairs[:, start : start + 8192]


def _closest(tracks: Tracks, points: Floats, reach: Floats, gap: float) -> _Encounter:
    """Find the closest encounter under `gap`; its `behind` is an index into the pairs."""
    tau, space = tracks.mission.tau, tracks.mission.workspace
    on_graph = isinstance(space, DiscreteWorkspace) and space.grid is None
    steps = points.shape[2] - tau - 1
    low = np.minimum(points[:, :, :-1], points[:, :, 1:])
    high = np.maximum(points[:, :, :-1], points[:, :, 1:])
    worst = _Encounter(gap)
    for lag in range(tau + 1):
        now, later = slice(0, steps), slice(lag, lag + steps)
        apart = _box_distance(low[0, :, now], high[0, :, now], low[1, :, later], high[1, :, later])
        pair, t = np.nonzero(apart - reach[:, None] < worst.gap)
        if not len(pair):
            continue
        c00, c01, c10, c11 = (
            points[0, pair, t + a] - points[1, pair, t + lag + b] for a in (0, 1) for b in (0, 1)
        )
        if lag == tau:
            # Graph edges with no end in common conflict along their whole length.
            whole = on_graph & (_norm(np.stack([c00, c01, c10, c11])).min(axis=0) > _EPSILON)
            c01 = np.where(whole[:, None], c01, c00)
            c10 = np.where(whole[:, None] | (tau > 0), c10, c00)
        gaps = np.minimum(_to_triangle(c00, c10, c11), _to_triangle(c00, c01, c11)) - reach[pair]
        ties = np.flatnonzero(gaps <= gaps.min() + _EPSILON)
        k = ties[t[ties].argmin()]
        if gaps[k] < worst.gap - _EPSILON:
            worst = _Encounter(float(gaps[k]), int(pair[k]), 0, int(t[k]), lag)
    return worst


def _refutation(tracks: Tracks, worst: _Encounter) -> Finding:
    tau, robots = tracks.mission.tau, tracks.mission.robots
    one, other = tracks.trajectories[worst.behind], tracks.trajectories[worst.ahead]
    t, u = worst.step, worst.step + worst.lag
    shared = [
        (k, j)
        for k in (t, t + 1)
        for j in (u, u + 1)
        if abs(k - j) <= tau and one.at(k) == other.at(j)
    ]
    if shared:
        t, u = shared[0]
        where = ", ".join(f"{x:g}" for x in one.at(t))
        what = f"{one.name} at step {t} and {other.name} at step {u} are both at ({where})"
    else:
        swap = (one.at(t), one.at(t + 1)) == (other.at(u + 1), other.at(u))
        how = "swap places" if swap else f"overlap by {-worst.gap:.3f} m"
        what = f"{one.name} after step {t} and {other.name} after step {u} {how}"
    counters = np.full(len(robots), max(t, u))
    counters[[worst.behind, worst.ahead]] = t, u
    execution, tick = passing_through(counters)
    detail = f"{what} {describe(execution, [robot.name for robot in robots], tick)}"
    return Finding("collisions", Verdict.REFUTED, detail, counterexample=execution, tick=tick)


def _dot(u: Floats, v: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", u, v))


def _norm(v: Floats) -> Floats:
    return np.sqrt(_dot(v, v))


def _box_distance(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Floats:
    return _norm(np.maximum(0.0, np.maximum(low - other_high, other_low - high)))


def _to_segment(p: Floats, q: Floats) -> Floats:
    along = q - p
    fraction = np.clip(-_dot(p, along) / np.maximum(_dot(along, along), 1e-300), 0.0, 1.0)
    return _norm(p + fraction[:, None] * along)


def _to_triangle(p: Floats, q: Floats, r: Floats) -> Floats:
    """Return the distance from the origin to each triangle, in any dimension."""
    rim = np.minimum.reduce([_to_segment(p, q), _to_segment(q, r), _to_segment(r, p)])
    u, v = q - p, r - p
    uu, uv, vv, pu, pv = _dot(u, u), _dot(u, v), _dot(v, v), _dot(p, u), _dot(p, v)
    determinant = uu * vv - uv * uv
    flat = determinant <= 1e-14 * uu * vv
    determinant = np.where(flat, 1.0, determinant)
    a, b = (pv * uv - pu * vv) / determinant, (pu * uv - pv * uu) / determinant
    inside = ~flat & (a >= 0) & (b >= 0) & (a + b <= 1)
    return np.where(inside, np.minimum(rim, _norm(p + a[:, None] * u + b[:, None] * v)), rim)
