"""The complete MILP on its own, with no lattice to help."""

import numpy as np
import pytest
from continuous_support import field, integrator

from cltl_ros.plans.model import Plan
from cltl_ros.synthesis import exact
from cltl_ros.synthesis.continuous.reach import state_bounds
from cltl_ros.synthesis.control import Control
from cltl_ros.verification.verifier import verify

EAST = {"east": [3, 0, 4, 4]}


def solve(task, solver="highs"):
    """Return the plan and its proof, or None."""
    try:
        plan = Plan(exact.solve(task, "continuous", solver, Control()).trajectories)
    except exact.InfeasibleError:
        return None
    report = verify(task, plan)
    assert report.proved, str(report)
    return plan, report


def test_a_robot_cannot_jump_a_thin_wall():
    """The paper checks samples only, and those could lie on either side."""
    keys = {"regions": EAST, "horizon": 6}
    assert not solve(field([(1, 1)], "F [east, 1]", obstacles=[[2, 0, 2.05, 4]], **keys))
    plan, _ = solve(field([(1, 1)], "F [east, 1]", obstacles=[[2, 0, 2.05, 3]], **keys))
    assert max(y for _, y in plan.robots[0].waypoints) > 3


@pytest.mark.parametrize("tau", [0, 1])
def test_robots_cannot_jump_through_each_other(tau):
    def corridor(width):
        spec, regions = "F [east, r0, 1] & G ![east, r1, 1]", {"east": [1.5, 0, 2, 1]}
        starts, bounds = [(0.5, 0.15), (1, 0.15)], (0, 0, 2, width)
        return field(starts, spec, bounds=bounds, regions=regions, tau=tau, horizon=5)

    assert not solve(corridor(0.3))
    assert solve(corridor(0.6))


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_double_integrator_flies_over_a_wall_within_its_speed_limit(solver):
    limits = {"state_min": [None] * 3 + [-0.8] * 3, "state_max": [None] * 3 + [0.8] * 3}
    task = field(
        [(0.5, 1, 0.5)],
        "F G [pad, 1]",
        bounds=(0, 0, 0, 4, 2, 3),
        obstacles=[[1.5, 0, 0, 2, 2, 1.5]],
        regions={"pad": [3, 0, 0, 4, 2, 1]},
        dynamics=integrator(2, 3) | limits,
        horizon=9,
    )
    states = np.array(solve(task, solver)[0].robots[0].states)
    assert states[:, 2].max() > 1.5
    assert np.abs(states[:, 3:]).max() <= 0.8 + 1e-6


def test_a_region_that_is_not_convex_is_not_its_hull():
    regions = {
        "ell": {"polygon": [[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]]},
        "notch": [1.2, 1.2, 2, 2],
    }
    assert solve(field([(0.5, 0.5)], "F [notch & !ell, 1]", regions=regions, horizon=3))
    assert not solve(field([(0.5, 0.5)], "F [notch & ell, 1]", regions=regions, horizon=3))


def test_starts_may_be_close_to_a_corner_and_to_each_other():
    starts = [(0.91, 0.91), (0.75, 0.75)]
    assert solve(field(starts, "F [east, 1]", obstacles=[[1, 1, 2, 2]], regions=EAST, horizon=6))


def test_a_robot_may_start_touching_a_wall():
    keys = {"obstacles": [[0, 0, 1, 4]], "robot": {"radius": 0.25}, "regions": EAST}
    assert solve(field([(1.25, 1)], "F [east, 1]", horizon=5, **keys))


def test_a_start_on_the_edge_of_a_region_is_inside_it():
    assert solve(field([(3, 1)], "[east, 1]", regions=EAST, horizon=2))
    assert not solve(field([(3, 1)], "![east, 1]", regions=EAST, horizon=2))


def test_dynamics_that_must_leave_the_bounds_have_no_plan():
    drifting = integrator() | {"input_min": [0.9, 0]}
    assert not solve(field([(1, 1)], dynamics=drifting, horizon=6))


def test_a_robot_with_nothing_to_do_keeps_its_distance_and_rests():
    plan, report = solve(field([(1, 1), (3, 3)], horizon=4))
    assert plan.moves == 0
    assert report.clearance > 2


def test_state_bounds_hold_every_run_and_do_not_blow_up_under_rotation():
    a = np.eye(4)
    a[2:, 2:] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    keys = integrator(2) | {"A": a.tolist()}
    dynamics = field([(1, 1)], bounds=(-99, -99, 99, 99), dynamics=keys).workspace.dynamics
    states, rng = np.tile([1.0, 1, 0, 0], (200, 1)), np.random.default_rng(0)
    (low,), (high,) = state_bounds(dynamics, states[:1], 40)
    for t in range(1, 41):
        states = states @ dynamics.A.T + rng.choice([-1, 1], (200, 2)) @ dynamics.B.T
        assert ((low[t] - 1e-9 <= states) & (states <= high[t] + 1e-9)).all()
    assert high[40, 2] < 60
