import json
import math

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from motion_support import chances, watch
from support import cell_plan, sketch

from cltl_ros import api
from cltl_ros.errors import InputError, NoPlanError
from cltl_ros.logic.normal import normalize
from cltl_ros.logic.parser import parse
from cltl_ros.mission.remainder import remainder
from cltl_ros.plans.model import Plan, Trajectory
from cltl_ros.simulation.run import Simulation

ROWS = [".a.b", ".a.b", ".a.b"]
STARTS = [(0, 0), (0, 1), (0, 2)]
STANDING = {f"r{n}": (x + 0.5, y + 0.5) for n, (x, y) in enumerate(STARTS)}


def stop_at(mission, plan, step, failed=()):
    history = json.loads(json.dumps(watch(mission, plan, laps=9, steps=step).history))
    return remainder(mission, {path.name: path.at(step) for path in plan.robots}, failed, history)


def after_r0_crossed_a(spec, failed=()):
    """Robot r0 has driven through a and stands before b; the others have not moved."""
    plan = cell_plan(([(0, 0), (1, 0), (2, 0)], 2), ([(0, 1)], 0), ([(0, 2)], 0))
    return stop_at(sketch(ROWS, STARTS, spec), plan, 2, failed)


def rest_of(plan, step):
    return Plan(
        tuple(
            Trajectory(p.name, tuple(p.at(step + k) for k in range(len(p.waypoints))), p.loop_start)
            for p in plan.robots
        )
    )


@settings(max_examples=250)
@given(chances, st.integers(1, 3), st.integers(0, 5), st.integers(0, 3))
def test_the_run_and_a_plan_for_the_remainder_make_the_mission(chance, robots, first, second):
    mission = oracle.random_mission(chance, ["ab", ".a"], robots, 0, collisions=False)
    plan = oracle.random_plan(chance, mission, 6)
    in_step = oracle.executions(robots, 0, 1)[0]
    satisfied = oracle.judge(mission, plan)(in_step)
    for step in (first, second):
        left = stop_at(mission, plan, step)
        if any("violated" in note for note in left.notes):
            assert not satisfied
            return
        mission, plan = left.mission, rest_of(plan, step)
        assert oracle.judge(mission, plan)(in_step) == satisfied


@pytest.mark.parametrize(
    ("spec", "owed"),
    [
        ("F [a, 1]", "true"),
        ("F [a, 1] & F [b, 1]", "F [b, 1]"),
        ("![b, 1] U [a, 1]", "true"),
        ("![b, 1] U [a, 2]", "![b, 1] U [a, 2]"),
        ("F ([a, 1] & F [b, 1])", "F [b, 1]"),
        ("G ([a, 1] -> F [b, 1])", "F [b, 1] & G ([a, 1] -> F [b, 1])"),
        ("G ![b, 2] & G F [a, N] & F G [b, 1]", "G ![b, 2] & G F [a, N] & F G [b, 1]"),
        ("[G F a, 2]", "[G F a, 2]"),
        ("![a, 1]", "true"),
    ],
)
def test_what_each_kind_of_clause_still_asks(spec, owed):
    mission = after_r0_crossed_a(spec).mission
    kept, wanted = mission.spec["goal"], normalize(parse(owed), mission.members)
    assert set(getattr(kept, "args", [kept])) == set(getattr(wanted, "args", [wanted]))


def test_a_robot_that_has_done_its_own_task_need_not_repeat_it():
    count = after_r0_crossed_a("[F a, N]").mission.spec["goal"]
    assert (count.robots, count.m) == ((1, 2), 2)
    count = after_r0_crossed_a("[F a, 2]").mission.spec["goal"]
    assert (count.robots, count.m) == ((1, 2), 1)
    count = after_r0_crossed_a("[F a, N]", failed=["r1"]).mission.spec["goal"]
    assert (count.robots, count.m) == ((1,), 1)


def test_the_notes_say_what_became_of_each_clause():
    spec = {"done": "F [a, 1]", "broken": "G ![a, 1]", "same": "G F [b, 1]", "own": "F [b, r2, 1]"}
    assert after_r0_crossed_a(spec, failed=["r2"]).notes == (
        "clause done is met and asks no more",
        "clause broken was violated; what was broken starts afresh",
        "clause own needs robots that failed",
    )


def test_the_others_drive_round_a_failed_robot_and_n_counts_them_alone():
    mission = sketch(ROWS, STARTS, {"all": "G F [b, N]", "few": "G count(a) <= 1"}, tau=1)
    left = remainder(mission, {**STANDING, "r1": (1.5, 1.9), "r2": (0.6, 2.4, 1.0)}, ["r1"]).mission
    assert [(r.name, r.start, r.yaw) for r in left.robots][1] == ("r2", (0.5, 2.5), 1.0)
    assert left.digest != mission.digest
    plan = api.plan(left)
    wreck = [math.dist(point, (1.5, 1.9)) for path in plan.robots for point in path.waypoints]
    assert min(wreck) > 0.5
    assert Simulation(left, plan).run().ok


def test_a_failed_robot_in_the_only_door_leaves_no_plan():
    mission = sketch(["...b"], [(0, 0), (2, 0)], "F [b, 1]")
    left = remainder(mission, {"r0": (0.5, 0.5), "r1": (2.5, 0.5)}, ["r1"]).mission
    with pytest.raises(NoPlanError):
        api.plan(left)


@pytest.mark.parametrize("name", ["two_kinds", "single_integrator"])
def test_graphs_and_open_floors_are_replanned_too(examples, name):
    mission = api.load(examples / f"{name}.yaml")
    positions = {robot.name: (robot.start[0] + 0.01, robot.start[1]) for robot in mission.robots}
    last = mission.robots[-1]
    left = remainder(mission, positions, [last.name]).mission
    assert len(left.robots) == len(mission.robots) - 1
    if name == "two_kinds":
        assert not any(last.place in targets for r in left.robots for targets in r.moves)
    else:
        assert left.robots[0].state == positions[left.robots[0].name]
        assert left.workspace.obstacles[-1].outline.centroid.coords[0] == pytest.approx(
            positions[last.name]
        )


@pytest.mark.parametrize(
    ("moved", "failed", "history", "message"),
    [
        ({"r0": (9, 9)}, [], None, "r0 stands at .* on no place"),
        ({"r0": (math.nan, 0)}, [], None, "not known where r0"),
        ({"r0": (0.5, 1.2)}, [], None, "r0 and r1 would both start"),
        ({"r0": (0.5, 1.4)}, ["r0"], None, "r1 would start .* touching"),
        ({}, ["r9"], None, "no robot 'r9'"),
        ({}, ["r0", "r1", "r2"], None, "no robot is left"),
        ({}, [], {"goal": {"owed": ["Nonsense"], "violated": False}}, "damaged"),
    ],
)
def test_what_cannot_be_replanned_is_refused(moved, failed, history, message):
    with pytest.raises(InputError, match=message):
        remainder(sketch(ROWS, STARTS, "F [a, 1]"), {**STANDING, **moved}, failed, history)
