"""The lattice route: plan on a lattice whose every move is one step of the dynamics."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from cltl_ros.errors import UndecidedError
from cltl_ros.mission.model import Mission
from cltl_ros.mission.workspace import Dynamics, Floats, Mask
from cltl_ros.plans.model import Trajectory
from cltl_ros.synthesis.attempt import part_of
from cltl_ros.synthesis.continuous.grids import Lattice, discretised
from cltl_ros.synthesis.continuous.milp import space_of, vectors
from cltl_ros.synthesis.continuous.reach import hop_lengths
from cltl_ros.synthesis.control import Control

DiscretePlanner = Callable[[Mission, Control], tuple[Trajectory, ...] | None]
"""Plans a discrete mission; gives ``None`` or raises `UndecidedError` if it finds no plan."""

_MOST_LATTICES = 4
_SECONDS_PER_LATTICE = 60.0


def plan_on_lattice(
    mission: Mission, plan_discrete: DiscretePlanner, control: Control
) -> tuple[Trajectory, ...] | None:
    """Return a plan with states and inputs, or ``None``, which does not say that there is none.

    This applies where the state is the position, as with a single integrator.
    """
    space = space_of(mission)
    if len(space.dynamics.A) != len(space.low):
        return None
    hop = hop_lengths(space, 1, control)
    lattices = discretised(mission, hop, partial(_one_step, space.dynamics))
    for _, trajectories in lattice_plans(lattices, plan_discrete, control):
        return tuple(_lifted(space.dynamics, trajectory) for trajectory in trajectories)
    return None


def lattice_plans(
    lattices: Iterable[tuple[Lattice, Mission]], plan_discrete: DiscretePlanner, control: Control
) -> Iterator[tuple[Lattice, tuple[Trajectory, ...]]]:
    """Give each of the first few lattices some time, and yield those that have a plan."""
    for lattice, discrete in islice(lattices, _MOST_LATTICES):
        spacing = " x ".join(f"{step:.3g}" for step in lattice.spacing)
        moves = " with diagonal moves" if lattice.diagonal else ""
        control.report(
            f"trying a {spacing} m lattice of {len(discrete.floor.points)} points{moves}"
        )
        turn = part_of(control, _SECONDS_PER_LATTICE)
        try:
            found = plan_discrete(discrete, turn)
        except UndecidedError:
            continue
        if found is not None:
            yield lattice, found


def _inputs(dynamics: Dynamics, before: Floats, after: Floats) -> Floats:
    """Return the smallest inputs that come nearest to making each move, cut to their bounds."""
    inputs = (after - before @ dynamics.A.T) @ np.linalg.pinv(dynamics.B).T
    return np.asarray((inputs.round(10) + 0.0).clip(dynamics.input_min, dynamics.input_max))


def _one_step(dynamics: Dynamics, before: Floats, after: Floats) -> Mask:
    reached = before @ dynamics.A.T + _inputs(dynamics, before, after) @ dynamics.B.T
    within = (after >= dynamics.state_min) & (after <= dynamics.state_max)
    return np.asarray((within & (np.abs(reached - after) < 1e-8)).all(axis=1))


def _lifted(dynamics: Dynamics, trajectory: Trajectory) -> Trajectory:
    points = np.array([*trajectory.waypoints, trajectory.waypoints[trajectory.loop_start]])
    inputs = vectors(_inputs(dynamics, points[:-1], points[1:]))
    return replace(trajectory, states=trajectory.waypoints, inputs=inputs)
