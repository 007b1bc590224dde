"""Seeded random missions on given maps.

Every clause is drawn so that no simple count rules the mission out: regions are large enough,
starts obey the invariants, and forbidden regions leave the floor in one piece. Nothing here asks
the planner, so a mission may still have no plan.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cltl_ros.mission import floors
from cltl_ros.mission.maps.movingai import read_movingai_map
from cltl_ros.mission.maps.nav2 import FREE, read_nav2_map
from cltl_ros.mission.reach import steps_from
from cltl_ros.mission.workspace import DiscreteWorkspace, Mask

RADIUS = 0.3
"""Of a robot, in cells."""
NAV2_CELL = 0.35
"""In metres, unless the map would then be under ten cells across."""
MOST_ROBOTS = 100
CELLS_PER_ROBOT = 6
"""The densest fleet drawn."""


class _NoRoomError(Exception):
    """The map has no room left for a region."""


def maps_in(folder: Path) -> list[Path]:
    """Return the MovingAI and Nav2 maps in a folder."""
    return sorted([*folder.glob("*.map"), *folder.glob("*.yaml")])


@cache
def floor_of(path: Path) -> DiscreteWorkspace:
    if path.suffix == ".map":
        return floors.grid_floor(read_movingai_map(path), 1.0, (0.0, 0.0))
    nav2 = read_nav2_map(path)
    cell = min(NAV2_CELL, nav2.resolution * min(nav2.occupancy.shape) / 10)
    return floors.pixel_floor(nav2.raster(nav2.occupancy != FREE), (), cell, RADIUS * cell)


def draw_mission(maps: list[Path], seed: int) -> dict[str, Any]:
    """Return the keys of mission number `seed`. The maps take turns."""
    rng, path = random.Random(seed), maps[seed % len(maps)]
    while True:
        try:
            return {"name": f"generated_{seed}", **_Drawing(path, rng).mission()}
        except _NoRoomError:
            continue


def _largest_piece(floor: DiscreteWorkspace, within: Mask) -> Mask:
    edges = floors.edges_of(floor.moves)
    moves = floors.moves_of(len(within), edges[within[edges].all(axis=1)])
    left, best = within.copy(), np.zeros_like(within)
    while left.sum() > best.sum():
        piece = steps_from(moves, [int(left.argmax())]) >= 0
        left &= ~piece
        best = piece if piece.sum() > best.sum() else best
    return best


class _Drawing:
    """One mission in the making. Red and blue robots alternate; a few guards may hold a post."""

    def __init__(self, path: Path, rng: random.Random) -> None:
        self.path, self.rng, self.floor = path, rng, floor_of(path)
        assert self.floor.grid
        self.cell = self.floor.grid.cell_size
        self.open = _largest_piece(self.floor, np.ones(len(self.floor.points), dtype=np.bool_))
        """The places outside every forbidden region."""
        self.fleet = rng.randint(3, min(MOST_ROBOTS, int(self.open.sum()) // CELLS_PER_ROBOT))
        self.taken = np.zeros_like(self.open)
        self.crowded: list[tuple[Mask, int]] = []
        self.regions: dict[str, Any] = {}
        self.posted = 0

    def mission(self) -> dict[str, Any]:
        kinds = self.rng.sample(sorted(_GOALS), self.rng.randint(2, 4))
        kinds += self.rng.sample(sorted(_RULES), self.rng.randint(0, 2))
        if "persistent" in kinds:
            self.posted = self.rng.randint(1, max(1, self.fleet // 5))
        spec = {kind: (_GOALS | _RULES)[kind](self) for kind in kinds}
        robots = [
            {"name": f"r{n}", "start": start, "groups": [("red", "blue")[n % 2]]}
            for n, start in enumerate(self.floor.points[self._starts()].tolist())
        ]
        return {
            "workspace": {"map": str(self.path), "cell_size": self.cell},
            "regions": self.regions,
            "robot": {"radius": RADIUS * self.cell},
            "robots": robots,
            "spec": spec,
            "tau": self.rng.randint(0, 4),
        }

    def _starts(self) -> list[int]:
        places = np.flatnonzero(self.open).tolist()
        starts: list[int] = []
        for place in self.rng.sample(places, len(places)):
            if all(not full[place] or full[starts].sum() < most for full, most in self.crowded):
                starts.append(place)
            if len(starts) == self.fleet:
                return starts
        raise _NoRoomError

    def _box(self, name: str, cells: int, fits: Callable[[Mask], bool] = lambda _: True) -> Mask:
        """Add a box that overlaps no other and holds at least `cells` places."""
        for _ in range(30):
            centre = self.floor.points[self.rng.choice(np.flatnonzero(self.open & ~self.taken))]
            shape = np.array([1.0, self.rng.uniform(0.5, 2)]) * self.cell
            spread = (np.abs(self.floor.points - centre) / shape).max(axis=1)
            half = shape * (np.sort(spread[self.open])[:cells][-1] + 0.01)
            inside: Mask = (np.abs(self.floor.points - centre) <= half).all(axis=1)
            if not (inside & self.taken).any() and fits(inside):
                self.taken |= inside
                self.regions[name] = {"box": np.r_[centre - half, centre + half].round(6).tolist()}
                return inside
        raise _NoRoomError

    def station(self, name: str) -> str:
        """Return a region with room for a good half of the fleet, drawing it on first use."""
        if name not in self.regions:
            self._box(name, math.ceil(self.fleet * self.rng.uniform(0.75, 1.5)))
        return name

    def stations(self, count: int) -> list[str]:
        return [self.station(name) for name in self.rng.sample("abc", count)]

    def own(self, name: str, cells: int) -> str:
        self._box(name, cells)
        return name

    def closed(self, name: str) -> str:
        """Return a region in which nobody starts, and which nobody needs to cross."""

        def is_passable(inside: Mask) -> bool:
            rest = self.open & ~inside
            return bool((_largest_piece(self.floor, rest) == rest).all())

        cells = max(1, round(self.open.sum() * self.rng.uniform(0.01, 0.05)))
        self.open = self.open & ~self._box(name, cells, is_passable)
        return name

    def limited(self, name: str) -> str:
        most = self.rng.randint(1, min(6, self.fleet - 1))
        cells = max(2, round(self.open.sum() * self.rng.uniform(0.02, 0.08)))
        self.crowded.append((self._box(name, cells), most))
        return f"G count({name}) <= {most}"

    def some(self) -> str:
        """Return the rest of a count: up to half of the fleet, or of one group."""
        group = self.rng.choice(("", "", "red, ", "blue, "))
        return f"{group}{self.rng.randint(1, max(1, self.fleet // (4 if group else 2)))}"

    def counts(self, number: int) -> list[str]:
        return [f"[{station}, {self.some()}]" for station in self.stations(number)]

    def who(self) -> str:
        return self.rng.choice(("N", "red, N", "blue, N", self.some()))


_GOALS: dict[str, Callable[[_Drawing], str]] = {
    "one_off": lambda d: "F {}".format(*d.counts(1)),
    "sequence": lambda d: "F ({} & F {})".format(*d.counts(2)),
    "recurring": lambda d: "G F {}".format(*d.counts(1)),
    "shuttle": lambda d: "G F {} & G F {} & G F {}".format(*d.counts(3)),
    "fill_and_clear": lambda d: "G F [{0}, N/2] & G F ![{0}, 1]".format(*d.stations(1)),
    "either": lambda d: "G F ({} | {})".format(*d.counts(2)),
    "persistent": lambda d: f"F G [{d.own('post', 2 * d.posted)}, {d.posted}]",
    "ordering": lambda d: "![{}, 1] U {}".format(d.closed("gate"), *d.counts(1)),
    "response": lambda d: "G F {0} & G ({0} -> F {1})".format(*d.counts(2)),
    "recharge": lambda d: f"[G F {d.own('charger', d.rng.randint(2, d.fleet))}, N]",
    "delivery": lambda d: "[F ({} & F {}), {}]".format(*d.stations(2), d.some()),
    "patrol": lambda d: "[G F {} & G F {}, {}]".format(*d.stations(2), d.some()),
    "permit": lambda d: "[!{} U {}, {}]".format(d.closed("vault"), *d.stations(1), d.who()),
}
_RULES: dict[str, Callable[[_Drawing], str]] = {
    "hazard": lambda d: f"G ![{d.closed('hazard')}, 1]",
    "capacity": lambda d: d.limited("crossing"),
    "keep_out": lambda d: f"[G !{d.closed('office')}, {d.who()}]",
    "alarm": lambda d: "G ({} -> F {})".format(*d.counts(2)),
    "follow_up": lambda d: "[G ({} -> F {}), {}]".format(*d.stations(2), d.who()),
}
