"""Between ROS messages and the plain values of the rest of the package."""

from __future__ import annotations

import math
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from transforms3d.euler import quat2euler

from cltl_ros.execution.model import Assignment, Command, Pose, Timetable
from cltl_ros.msg import RobotPlan, RobotStatus
from cltl_ros.msg import Timetable as TimetableMessage
from cltl_ros.nodes.roster import Telemetry
from cltl_ros.plans.model import Trajectory

NOWHERE = Pose(math.nan, math.nan, math.nan)


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def stamp_of(time: float) -> Time:
    whole, nanoseconds = divmod(round(time * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def read_pose(pose: Any) -> Pose:
    """Flatten a ``geometry_msgs/Pose``. The yaw is NaN if its quaternion is no rotation."""
    q = pose.orientation
    quaternion = (q.w, q.x, q.y, q.z)
    yaw = quat2euler(quaternion)[2] if 0.5 < math.hypot(*quaternion) < 2 else math.nan
    return Pose(pose.position.x, pose.position.y, yaw)


def write_pose(target: Any, pose: Pose) -> None:
    """Fill in a ``geometry_msgs/Pose``."""
    target.position.x, target.position.y = float(pose.x), float(pose.y)
    target.orientation.z, target.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def write_twist(target: Twist, command: Command) -> None:
    target.linear.x, target.angular.z = float(command.speed), float(command.turn_rate)


def command_type(stamped: bool) -> Any:
    return TwistStamped if stamped else Twist


def plan_message(assignment: Assignment, home: Pose) -> RobotPlan:
    path = assignment.trajectory
    return RobotPlan(
        plan_id=assignment.plan_id,
        robot=path.name,
        x=[float(point[0]) for point in path.waypoints],
        y=[float(point[1]) for point in path.waypoints],
        loop_start=int(path.loop_start),
        last_step=RobotPlan.FOR_EVER if assignment.last_step is None else assignment.last_step,
        tau=assignment.tau,
        step_duration=float(assignment.step_duration),
        corridor=float(assignment.corridor),
        clock_error=float(assignment.clock_error),
        max_speed=float(assignment.max_speed),
        max_turn_rate=float(assignment.max_turn_rate),
        start_yaw=float(assignment.start_yaw),
        start_reach=float(assignment.start_reach),
        home=[float(value) for value in home],
    )


def read_assignment(message: RobotPlan) -> Assignment:
    """Unpack a plan unchecked. A coordinate without its partner gets NaN, which no robot drives."""
    missing = [math.nan] * abs(len(message.x) - len(message.y))
    waypoints = tuple(zip([*message.x, *missing], [*message.y, *missing], strict=False))
    return Assignment(
        message.plan_id,
        Trajectory(message.robot, waypoints, message.loop_start),
        message.tau,
        message.step_duration,
        message.corridor,
        message.max_speed,
        message.max_turn_rate,
        message.clock_error,
        None if message.last_step == RobotPlan.FOR_EVER else message.last_step,
        message.start_yaw,
        message.start_reach,
    )


def timetable_message(
    plan_id: str, timetable: Timetable | None, stop: bool, now: float
) -> TimetableMessage:
    message = TimetableMessage(stamp=stamp_of(now), plan_id=plan_id, order=TimetableMessage.WAIT)
    if timetable:
        message.order = TimetableMessage.RUN
        message.start_time = stamp_of(timetable.start_time)
        message.first_step = float(timetable.first_step)
        message.hold_step = float(timetable.hold_step)
    if stop:
        message.order = TimetableMessage.STOP
    return message


def read_timetable(message: TimetableMessage) -> Timetable:
    return Timetable(seconds(message.start_time), message.first_step, message.hold_step)


def read_telemetry(message: RobotStatus) -> Telemetry:
    return Telemetry(
        stamp=seconds(message.stamp),
        plan_id=message.plan_id,
        state=message.state,
        detail=message.detail,
        started=message.started,
        progress=message.progress,
        pose=Pose(message.x, message.y, message.yaw),
        pose_stamp=seconds(message.pose_stamp),
        clock_lead=message.clock_lead,
    )
