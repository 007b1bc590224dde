"""A test bench for one real executor process: the test plays both the planner and the robot."""

import itertools
import math
import time
from dataclasses import replace

import ros_support  # noqa: F401 (skips where there is no ROS)

# isort: split
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from cltl_ros.execution.model import HALT, Assignment, Command, Pose, Timetable
from cltl_ros.msg import RobotPlan, RobotStatus
from cltl_ros.msg import Timetable as TimetableMessage
from cltl_ros.nodes import messages
from cltl_ros.nodes.runtime import LATCHED, RECORD, TELEMETRY
from cltl_ros.plans.model import Trajectory

HOME = Pose(2.0, 1.0, 0.0)
LINE = Trajectory("r0", tuple((HOME.x + 0.1 * k, HOME.y) for k in range(500)), 499)
LINE_PLAN = Assignment("", LINE, 20, 4.0, 0.3, 0.22, 6.0, clock_error=0.2)
"""Slow, wide and patient, so that a loaded machine causes no fault of its own."""


class Bench:
    """Like a real robot, its body keeps the last velocity that it was sent."""

    def __init__(self, lab, pose_type=Odometry, topic="odom", command_type=TwistStamped):
        self.lab, node = lab, lab.node
        self.pose, self.commands = HOME, []
        self.frame = "map"
        self.sense = lambda pose: pose
        """What the sensor makes of the true pose; ``None`` for nothing."""
        self.now = time.time
        self.stuck = False
        self.statuses = lab.record(RobotStatus, "/r0/cltl/status", TELEMETRY)
        self.plans = node.create_publisher(RobotPlan, "/r0/cltl/plan", LATCHED)
        self._timetables = node.create_publisher(TimetableMessage, "/cltl/timetable", LATCHED)
        self._poses = node.create_publisher(pose_type, f"/r0/{topic}", qos_profile_sensor_data)
        self._ids = map(str, itertools.count())
        self._moved = time.monotonic()
        node.create_subscription(command_type, "/r0/cmd_vel", self._obey, RECORD)
        node.create_timer(0.05, self._move)

    @property
    def command(self):
        return self.commands[-1] if self.commands else HALT

    def plan_message(self, **changes):
        self.plan_id = next(self._ids)
        return messages.plan_message(replace(LINE_PLAN, plan_id=self.plan_id, **changes), HOME)

    def assign(self, **changes):
        self.plans.publish(self.plan_message(**changes))

    def order(self, timetable=None, stop=False):
        message = messages.timetable_message(self.plan_id, timetable, stop, self.now())
        self._timetables.publish(message)

    def reaches(self, state, saying=""):
        """Wait for a state under the latest plan, and return the status."""
        wanted = (self.plan_id, state)
        return self.lab.latest(
            self.statuses, lambda s: (s.plan_id, s.state) == wanted and saying in s.detail
        )

    def drive(self, **changes):
        """Put the robot on its start, give it a new plan, and return once it is moving."""
        self.pose, self.stuck = HOME, False
        self.assign(**changes)
        self.reaches("ready")
        self.order(Timetable(self.now() + 0.2))
        self.moves()

    def moves(self):
        self.lab.until(lambda: self.command.speed > 0.01, lambda: self.statuses[-1:])

    def stands(self):
        """Wait for a zero command, and check that no other follows."""
        self.lab.until(lambda: self.command == HALT, "a zero command")
        count, pose = len(self.commands), self.pose
        self.lab.idle(0.4)
        return set(self.commands[count:]) <= {HALT} and self.pose[:2] == pose[:2]

    def _obey(self, message):
        twist = getattr(message, "twist", message)
        self.commands.append(Command(twist.linear.x, twist.angular.z))

    def _move(self):
        dt, self._moved = min(0.2, time.monotonic() - self._moved), time.monotonic()
        if not self.stuck:
            speed, turn_rate = self.command
            self.pose = self.pose.then(Pose(speed * dt, 0.0, turn_rate * dt))
        if sensed := self.sense(self.pose):
            self._poses.publish(pose_message(self._poses.msg_type, sensed, self.frame, self.now()))


def pose_message(kind, pose, frame, stamp):
    message = kind()
    message.header.frame_id, message.header.stamp = frame, messages.stamp_of(stamp)
    messages.write_pose(message.pose if kind is PoseStamped else message.pose.pose, pose)
    return message


def not_a_number(pose):
    return pose._replace(x=math.nan)
