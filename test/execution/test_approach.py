import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from motion_support import Rig, assignment

from cltl_ros.execution.model import HALT, Pose, State

near, angles = st.floats(-0.1, 0.1), st.floats(-math.pi, math.pi)


@settings(max_examples=60)
@given(near, near, angles, st.sampled_from([0.015, 0.07]))
def test_from_nearby_it_drives_onto_the_first_waypoint_and_faces_its_move(x, y, yaw, corridor):
    rig = Rig(assignment(corridor=corridor), pose=Pose(x, y, yaw)).until(State.READY).run(1)
    assert (rig.status.state, rig.command) == (State.READY, HALT)
    assert math.hypot(*rig.pose[:2]) < 0.4 * corridor
    assert abs(rig.pose.yaw) < 0.2


def test_from_afar_it_stands_and_says_how_far():
    rig = Rig(pose=Pose(0.3, 0.4, 0)).run(1)
    assert {command for *_, command in rig.log} == {HALT}
    assert rig.status.state is State.PREPARING
    assert "0.50 m from its first waypoint" in rig.status.detail


def test_after_a_replan_it_may_come_from_as_far_as_the_planner_saw_it():
    rig = Rig(assignment(start_reach=0.55), pose=Pose(0.3, 0.4, 0))
    assert rig.until(State.READY).status.state is State.READY


def test_it_is_not_ready_without_a_fresh_pose_or_once_it_is_moved():
    rig = Rig().run(0.1, sense=False)
    assert rig.status.detail == "no pose yet"
    rig.until(State.READY).run(0.2, sense=False)
    assert (rig.status.state, "stale" in rig.status.detail) == (State.PREPARING, True)
    rig.until(State.READY).pose = Pose(1, 1, 0)
    assert (rig.tick(), rig.status.state) == (HALT, State.PREPARING)


def test_relative_poses_compose():
    origin, relative = Pose(1, 2, math.pi / 2), Pose(0.5, 0, 0.25)
    assert origin.then(relative) == pytest.approx((1, 2.5, math.pi / 2 + 0.25))
    assert origin.inverse().then(origin.then(relative)) == pytest.approx(relative)
