"""A real executor process with each kind of pose and command."""

import math
from itertools import pairwise

import pytest
from ros_bench import HOME, Bench, pose_message

# isort: split
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters

from cltl_ros.execution.model import Pose, Timetable
from cltl_ros.nodes.description import PARAMETERS, SETUPS
from cltl_ros.nodes.messages import seconds
from cltl_ros.nodes.runtime import LATCHED, RECORD


def start_profile(lab, monkeypatch, tmp_path, profile):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    lab.start(SETUPS["hardware"].nodes(name="r0", profile=profile))


def test_turtlebot3_takes_odometry_as_relative_to_its_start(lab, monkeypatch, tmp_path):
    start_profile(lab, monkeypatch, tmp_path, "turtlebot3")
    bench = Bench(lab)
    bench.sense, bench.frame = HOME.inverse().then, "r0/odom"
    bench.drive()
    assert bench.statuses[-1].x == pytest.approx(HOME.x, abs=0.1)
    lab.until((tmp_path / "cltl" / "r0.json").exists)


def test_a_robotarium_robot_takes_camera_poses_and_plain_twists(lab, monkeypatch, tmp_path):
    start_profile(lab, monkeypatch, tmp_path, "robotarium")
    bench = Bench(lab, PoseStamped, "pose", Twist)
    bench.drive()
    lab.until(lambda: bench.pose.x > HOME.x + 0.02)


def test_one_amcl_fix_is_carried_forward_by_odometry(lab, monkeypatch, tmp_path):
    start_profile(lab, monkeypatch, tmp_path, "turtlebot3_amcl")
    bench = Bench(lab)
    bench.sense, bench.frame = Pose(5.0, -3.0, 1.0).then, "odom"
    bench.assign()
    bench.reaches("preparing", "AMCL has given no pose")
    fixes = lab.node.create_publisher(PoseWithCovarianceStamped, "/r0/amcl_pose", LATCHED)
    fixes.publish(pose_message(PoseWithCovarianceStamped, HOME, "map", bench.now()))
    bench.drive()
    status = lab.latest(bench.statuses, lambda s: s.x > HOME.x + 0.06)
    assert (status.x, status.y) == pytest.approx(bench.pose[:2], abs=0.05)


def test_it_says_why_it_is_not_ready_and_drives_onto_a_near_waypoint(lab):
    lab.start_one("executor", "r0", pose_source="pose_with_covariance", pose_topic="filtered")
    bench = Bench(lab, PoseWithCovarianceStamped, "filtered")
    bench.frame = "odom"
    bench.assign(corridor=0.08)
    bench.reaches("preparing", "in the frame odom, not map")
    bench.frame, bench.pose = "map", HOME._replace(x=HOME.x - 1)
    bench.reaches("preparing", "1.00 m from its first waypoint")
    assert bench.stands()
    bench.pose = HOME._replace(x=HOME.x - 0.12)
    bench.reaches("ready")
    assert math.dist(bench.pose[:2], HOME[:2]) < 0.06


@pytest.mark.parametrize(
    ("poses", "commands", "cause"),
    [
        (Odometry, Twist, "takes Twist; set enable_stamped_cmd_vel to false"),
        (PoseStamped, TwistStamped, "reads Odometry on /r0/odom, but gets PoseStamped"),
    ],
)
def test_a_mismatch_of_types_is_reported_and_refuses_the_start(lab, poses, commands, cause):
    lab.start_one("executor", "r0")
    bench = Bench(lab, poses, "odom", commands)
    bench.assign()
    bench.reaches("preparing", cause)
    bench.order(Timetable(bench.now() + 0.5))
    assert not bench.reaches("stopped").started


def test_its_own_limits_hold_while_it_catches_up(lab):
    lab.start_one("executor", "r0", max_speed=0.18, max_acceleration=0.4, pose_timeout=10)
    bench, sent = Bench(lab), lab.record(TwistStamped, "/r0/cmd_vel", RECORD)
    bench.assign()
    bench.reaches("ready")
    bench.order(Timetable(bench.now() - 20))
    lab.until(lambda: bench.pose.x > HOME.x + 0.3)
    speeds = [(seconds(m.header.stamp), m.twist.linear.x) for m in sent]
    assert max(speed for _, speed in speeds) == pytest.approx(0.18)
    for (before, a), (after, b) in pairwise(speeds):
        assert abs(b - a) <= 0.4 * (after - before) + 1e-3


def test_parameters_have_descriptions_and_ranges_and_take_integers(lab):
    lab.start_one("executor", "r0", control_rate=10)
    client = lab.node.create_client(DescribeParameters, "/r0/executor/describe_parameters")
    lab.until(client.service_is_ready)
    future = client.call_async(DescribeParameters.Request(names=list(PARAMETERS["executor"])))
    lab.until(future.done)
    described = {d.name: d for d in future.result().descriptors}
    assert set(described) == set(PARAMETERS["executor"])
    assert all(descriptor.description for descriptor in described.values())
    assert described["control_rate"].floating_point_range[0].to_value == 200


def test_a_parameter_out_of_range_is_a_clear_error(lab, capfd):
    assert lab.exit_status(lab.start_one("executor", "r0", max_speed=-1)) == 2
    output = capfd.readouterr().err
    assert "max_speed: -1 is not between 0 and 100" in output
    assert "Traceback" not in output
