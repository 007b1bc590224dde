import math
import sys
from dataclasses import replace

import pytest
from motion_support import assignment
from support import sketch

from cltl_ros import api
from cltl_ros.errors import InputError
from cltl_ros.execution.model import HALT, Command
from cltl_ros.simulation.disturbances import Disturbances
from cltl_ros.simulation.fleet import SimulatedFleet

AHEAD = Command(0.2, 0.0)


def corridor(**keys):
    return sketch(["a..."], [(0, 0), (2, 0)], "F [a, 1]", **keys)


def drive(fleet, commands, seconds):
    for _ in range(round(seconds / 0.05)):
        fleet.advance(commands, 0.05)
    return fleet


def arena(examples):
    pytest.importorskip("rps")
    return SimulatedFleet(api.load(examples / "robotarium.yaml"), "robotarium")


@pytest.fixture(params=["kinematic", "mujoco"])
def physics(request):
    if request.param == "mujoco":
        pytest.importorskip("mujoco")
    return request.param


@pytest.mark.parametrize("radius", [0.03, 0.105, 0.3])
def test_bodies_obey_up_to_their_limits(physics, radius):
    fleet = SimulatedFleet(corridor(robot={"radius": radius}), physics)
    driven, turned = drive(fleet, [Command(5, 0), Command(0, 0.5)], 4).poses
    assert driven == pytest.approx((0.5 + 4 * 0.22, 0.5, 0), abs=0.02)
    assert turned == pytest.approx((2.5, 0.5, 2), abs=0.05)
    assert fleet.problems() == []


def test_a_command_that_is_no_number_moves_nothing(physics):
    fleet = drive(SimulatedFleet(corridor(), physics), [Command(math.nan, 0), HALT], 1)
    assert fleet.poses[0] == pytest.approx((0.5, 0.5, 0), abs=1e-3)


def test_mujoco_reports_contacts_and_walls_stop_robots():
    pytest.importorskip("mujoco")
    fleet = drive(SimulatedFleet(corridor(), "mujoco"), [Command(-0.2, 0), HALT], 4)
    assert fleet.poses[0].x == pytest.approx(0.105, abs=0.01)
    assert [problem[:17] for problem in fleet.problems()] == ["r0 touched a wall"]
    for collisions in (True, False):
        fleet = drive(SimulatedFleet(corridor(collisions=collisions), "mujoco"), [AHEAD, HALT], 10)
        assert [problem[:13] for problem in fleet.problems()] == ["r0 touched r1"] * collisions


def test_the_robotarium_counts_each_kind_of_error_and_starts_clean(examples):
    commands = [Command(-0.2, 0), Command(0.2, -1.5), Command(0.1, 0), *[HALT] * 5]
    problems = " ".join(drive(arena(examples), commands, 2).problems())
    assert all(f"{kind} errors" in problems for kind in ("boundary", "collision", "actuator"))
    assert drive(arena(examples), [HALT] * 8, 1).problems() == []


def test_a_mission_that_does_not_fit_the_robotarium_is_refused():
    pytest.importorskip("rps")
    with pytest.raises(InputError, match=r"r1 starts at .* outside(.|\n)*lower max_speed"):
        SimulatedFleet(corridor(), "robotarium")


def test_a_missing_simulator_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(InputError, match="pip install mujoco"):
        SimulatedFleet(corridor(), "mujoco")


def test_sensors_are_late_and_noisy_within_their_bounds():
    fleet = SimulatedFleet(corridor())
    fleet.disturb(Disturbances(seed=3, position_noise=0.01, latency=0.2))
    ages, errors = set(), []
    for _ in range(100):
        for pose, stamp in drive(fleet, [AHEAD, AHEAD], 0.05).measure():
            ages.add(fleet.time - stamp)
            errors.append(abs(pose.y - 0.5))
    assert 0.04 < max(ages) < 0.2 + 1e-9
    assert 0.009 < max(errors) <= 0.01


def test_a_body_simulated_alone_stalls_as_it_does_in_the_fleet():
    whole = corridor()
    fleets = [SimulatedFleet(whole), SimulatedFleet(replace(whole, robots=whole.robots[1:]))]
    for fleet in fleets:
        fleet.disturb(Disturbances.of(assignment(), "within", seed=5))
        drive(fleet, [AHEAD] * len(fleet.poses), 100)
    assert fleets[0].poses[1] == fleets[1].poses[0]
    assert fleets[1].poses[0].x < 2.5 + 0.2 * 100 - 0.3
