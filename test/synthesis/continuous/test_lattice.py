import numpy as np
import pytest
from continuous_support import field, integrator

from cltl_ros import api
from cltl_ros.errors import UndecidedError

CORNER = {"corner": [3, 3, 4, 4]}


def on_lattice(task):
    """Plan, and so verify, by the lattice route alone."""
    return api.plan(task, encoding="lattice", polish="none")


@pytest.mark.parametrize("tau", [0, 2])
def test_the_papers_continuous_mission_is_planned_and_proved(examples, tau):
    plan = api.plan(api.load(examples / "emergency_continuous.yaml", tau=tau), polish="none")
    assert plan.stats["encoding"] == "lattice"
    assert all(robot.states and robot.inputs for robot in plan.robots)


@pytest.mark.parametrize("limit", [0.45, 1, 3])
def test_starts_need_not_be_on_the_lattice(limit):
    starts = [(0.31, 0.77), (0.62, 0.4), (1.13, 0.52)]
    keys = {"dynamics": integrator(limit=limit), "obstacles": [[1.5, 1.5, 2.5, 2.5]]}
    plan = on_lattice(field(starts, "[F corner, N]", regions=CORNER, tau=1, **keys))
    assert [robot.waypoints[0] for robot in plan.robots] == starts


def test_diagonal_moves_meet_a_horizon_that_straight_ones_cannot():
    plan = on_lattice(field([(0.5, 0.5)], "F [corner, 1]", regions=CORNER, horizon=4))
    assert plan.robots[0].inputs[0] == (1, 1)


def test_a_finer_lattice_finds_a_small_region():
    plan = on_lattice(field([(0.5, 0.5)], "F [spot, 1]", regions={"spot": [1.9, 1.9, 2.1, 2.1]}))
    assert (2, 2) in plan.robots[0].waypoints


def test_inputs_make_up_for_dynamics_that_pull():
    leaking = integrator(limit=1.5) | {"A": [[0.9, 0], [0, 0.9]]}
    plan = on_lattice(field([(0.5, 0.5)], "F G [corner, 1]", regions=CORNER, dynamics=leaking))
    assert np.min(plan.robots[0].inputs[-1]) > 0


def test_failure_on_a_lattice_is_not_a_proof():
    task = field([(0.5, 0.5)], "F [corner, 1]", regions=CORNER, dynamics=integrator(2))
    with pytest.raises(UndecidedError):
        on_lattice(task)
