from dataclasses import replace

import numpy as np
import pytest
import shapely
from continuous_support import field, integrator

from cltl_ros.plans.model import Trajectory
from cltl_ros.verification.continuous import check_motion

HOP = Trajectory(
    "r0",
    waypoints=((1, 1), (1.5, 1), (2, 1)),
    loop_start=2,
    states=((1, 1, 0, 0), (1.5, 1, 1, 0), (2, 1, 0, 0)),
    inputs=((1, 0), (-1, 0), (0, 0)),
)


def failures(task, trajectory):
    findings, _ = check_motion(task, [trajectory])
    return {
        f.subject: f"{f.verdict.value}: {f.detail}" for f in findings if f.verdict.value != "proved"
    }


def route(*waypoints, loop_start=-1):
    return Trajectory("r0", waypoints, loop_start % len(waypoints))


@pytest.fixture
def drone():
    return field([(1, 1)], dynamics=integrator(2))


@pytest.mark.parametrize("dropped", [(), ("states",), ("inputs",), ("states", "inputs")])
def test_a_sound_plan_passes_whatever_it_leaves_out(drone, dropped):
    assert not failures(drone, replace(HOP, **dict.fromkeys(dropped)))


@pytest.mark.parametrize(
    ("change", "subject", "words"),
    [
        ({"inputs": ((1, 0), (-0.9, 0), (0, 0))}, "moves", "step 1: the dynamics"),
        ({"loop_start": 0}, "moves", "step 2: the dynamics"),
        ({"waypoints": ((1, 1), (1.4, 1), (2, 1))}, "moves", "step 1: the waypoint"),
        ({"inputs": ((1, 0),)}, "moves", "one for each waypoint"),
        ({"states": ((1, 1), (1.5, 1), (2, 1))}, "moves", "states of 4 numbers"),
        ({"states": ((1, 1, 1, 0), *HOP.states[1:])}, "starts", "(1, 1, 1, 0)"),
    ],
)
def test_a_tampered_plan_is_refuted(drone, change, subject, words):
    found = failures(drone, replace(HOP, **change))[subject]
    assert found.startswith("refuted")
    assert words in found


def test_bounds_on_inputs_and_states_hold():
    weak = field([(1, 1)], dynamics=integrator(2, limit=0.9))
    slow = field([(1, 1)], dynamics=integrator(2) | {"state_max": [None, None, 0.9, 0.9]})
    assert "the input is out of bounds, by 0.1" in failures(weak, HOP)["moves"]
    assert "the state is out of bounds, by 0.1" in failures(slow, HOP)["moves"]
    for task in (weak, slow):
        assert "refuted: no inputs" in failures(task, route(*HOP.waypoints))["moves"]


def test_waypoints_alone_are_checked_round_the_loop():
    task, waypoints = field([(1, 1)]), ((1, 1), (2, 1), (3, 1))
    assert not failures(task, route(*waypoints, loop_start=1))
    assert "step 2: the input" in failures(task, route(*waypoints, loop_start=0))["moves"]


def test_a_hidden_velocity_may_take_two_laps_to_repeat(drone):
    assert not failures(drone, route((1, 1), (1.2, 1)))


def test_a_hidden_velocity_that_grows_slowly_is_undecided(drone):
    found = failures(drone, route((1, 1), (1.001, 1), loop_start=0))
    assert found["moves"].startswith("undecided")


def test_a_wall_between_two_clear_samples_is_found():
    task = field([(1.5, 1)], obstacles=[[2, 0, 2.05, 4]])
    assert "between steps 0 and 1" in failures(task, route((1.5, 1), (2.5, 1)))["walls"]


def test_a_point_robot_may_not_cross_a_wall_either():
    task = field([(1.5, 1)], obstacles=[[2, 0, 2.05, 4]], robot={"radius": 0})
    assert "walls" in failures(task, route((1.5, 1), (2.5, 1)))


def test_the_whole_disc_stays_in_the_bounds():
    assert "leaves the bounds" in failures(field([(1, 1)]), route((1, 1), (0.1, 1)))["walls"]


@pytest.mark.parametrize("seed", range(4))
def test_clearance_in_space_agrees_with_dense_samples(seed):
    rng = np.random.default_rng(seed)
    task = field([(5, 5, 5)], bounds=(-99,) * 3 + (99,) * 3, obstacles=[[0, 0, 0, 1, 2, 1]])
    box = task.workspace.obstacles[0].outline
    for p, q in rng.uniform(-2, 3, (40, 2, 3)).round(seed):
        samples = np.linspace(p, q, 1001)
        beside = shapely.distance(shapely.points(samples[:, :2]), box)
        nearest = np.hypot(beside, samples[:, 2] - samples[:, 2].clip(0, 1)).min()
        _, gap = check_motion(task, [route(tuple(p), tuple(q))])
        assert nearest - 0.005 <= gap + task.robots[0].radius <= nearest + 1e-9
