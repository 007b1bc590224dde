"""A real monitor process, shown motion that the test makes up."""

import time

import pytest
from ros_support import write_mission
from support import cell_plan

import cltl_ros
from cltl_ros.api import adopt
from cltl_ros.execution.model import Pose, Timetable
from cltl_ros.msg import FleetPlan, GroundTruth, MissionStatus, RobotStatus
from cltl_ros.msg import Timetable as TimetableMessage
from cltl_ros.nodes import messages
from cltl_ros.nodes.runtime import LATCHED, RECORD, TELEMETRY
from cltl_ros.simulation.dispatch import assignments

AROUND = [(0, 0), (0, 1), (1, 1), (2, 1), (2, 0)]
THROUGH = [(0, 0), (0, 0), (1, 0), (2, 0), (2, 0)]


def start_monitor(lab, tmp_path, **parameters):
    """Return the monitor's process and the assignment for a detour round a forbidden cell."""
    spec = {"keep_out": "G ![x, 1]", "arrive": "F [a, 1]"}
    path = write_mission(tmp_path, ["...", ".xa"], [(0, 0)], spec)
    mission = cltl_ros.load(path)
    (assignment,) = assignments(mission, adopt(mission, cell_plan((AROUND, 4))), laps=1)
    process = lab.start_one("monitor", mission=path, exit_when_done=True, **parameters)
    robots = [messages.plan_message(assignment, Pose(0.5, 0.5, 0.0))]
    plan = FleetPlan(
        plan_id=assignment.plan_id, robots=robots, laps=1, mission_digest=mission.digest
    )
    lab.node.create_publisher(FleetPlan, "/cltl/fleet_plan", LATCHED).publish(plan)
    return process, assignment


def start_at(lab, assignment, start):
    timetables = lab.node.create_publisher(TimetableMessage, "/cltl/timetable", LATCHED)
    timetables.publish(messages.timetable_message(assignment.plan_id, Timetable(start), False, 0))
    lab.until(timetables.get_subscription_count)
    lab.idle(1)


def position(cells, step):
    k = min(max(0, int(step)), len(cells) - 1)
    ends = zip(cells[k], cells[min(k + 1, len(cells) - 1)], strict=True)
    return [0.5 + a + (b - a) * max(0, step - k) for a, b in ends]


@pytest.mark.parametrize(
    ("cells", "status", "finding"), [(AROUND, 0, "holds"), (THROUGH, 1, "violated")]
)
def test_it_catches_a_run_that_breaks_a_clause(lab, tmp_path, capfd, cells, status, finding):
    process, assignment = start_monitor(lab, tmp_path, ground_truth=True)
    truth = lab.node.create_publisher(GroundTruth, "/cltl/ground_truth", RECORD)
    robot = lab.node.create_publisher(RobotStatus, "/r0/cltl/status", TELEMETRY)
    start_at(lab, assignment, 100.0)
    lab.until(lambda: truth.get_subscription_count() and robot.get_subscription_count())
    for k in range(73):
        x, y = position(cells, k / 12)
        stamp = messages.stamp_of(100 + k / 12 * assignment.step_duration)
        truth.publish(GroundTruth(stamp=stamp, x=[x], y=[y], yaw=[0.0]))
    robot.publish(RobotStatus(stamp=stamp, plan_id=assignment.plan_id, state="finished"))
    last = GroundTruth(stamp=stamp, x=[x], y=[y], yaw=[0.0])
    lab.node.create_timer(0.1, lambda: truth.publish(last))
    assert lab.exit_status(process) == status
    assert f"clause keep_out: {finding}" in capfd.readouterr().out


def test_it_judges_telemetry_and_does_not_pass_what_it_has_not_seen(lab, tmp_path):
    _, assignment = start_monitor(lab, tmp_path)
    robot = lab.node.create_publisher(RobotStatus, "/r0/cltl/status", TELEMETRY)
    watched = lab.record(MissionStatus, "/cltl/mission_status")

    def report():
        x, y = position(AROUND, (time.time() - start) / assignment.step_duration)
        robot.publish(RobotStatus(x=x, y=y, pose_stamp=messages.stamp_of(time.time())))

    start = float("inf")
    reporting = lab.node.create_timer(0.1, lambda: start < float("inf") and report())
    lab.until(robot.get_subscription_count)
    start = time.time() + 2
    start_at(lab, assignment, start)
    assert lab.latest(watched, lambda status: status.y[0] > 1.2).lag[0] < 0.5
    reporting.cancel()
    lost = lab.latest(watched, lambda status: not status.ok)
    assert "lost sight of r0" in lost.problems[0]
