"""A robot's pose in the map frame, from whichever source it has."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from cltl_ros.execution.model import Pose
from cltl_ros.nodes import topics
from cltl_ros.nodes.messages import NOWHERE, read_pose, seconds
from cltl_ros.nodes.parameters import POSE_TOPICS, ExecutorParameters
from cltl_ros.nodes.runtime import LATCHED, NEWEST

TYPES = {
    "odometry": Odometry,
    "relative_odometry": Odometry,
    "pose": PoseStamped,
    "pose_with_covariance": PoseWithCovarianceStamped,
    "amcl": PoseWithCovarianceStamped,
}
ODOMETRY_MEMORY = 200
"""Samples kept, to find where the odometry stood when a late fix was measured."""
SIMULTANEOUS = 0.5
"""Seconds by which a fix and the odometry that it is paired with may differ."""


class PoseSource:
    """Subscribes, and calls back with each pose and the time at which it was measured.

    Relative odometry is laid over `origin`, the robot's start. AMCL falls silent while a robot
    stands, so its fixes only move `origin`, and the odometry carries the pose on between them.
    """

    def __init__(
        self,
        node: Node,
        parameters: ExecutorParameters,
        now: Callable[[], float],
        deliver: Callable[[Pose, float], None],
    ) -> None:
        self.origin: Pose | None = None
        self._kind, self._frame = parameters.pose_source, parameters.map_frame
        self._now, self._deliver = now, deliver
        self._wrong_frame = ""
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=ODOMETRY_MEMORY)
        self._fix: tuple[float, Pose] | None = None
        kind, topic = TYPES[self._kind], parameters.pose_topic or POSE_TOPICS[self._kind]
        if self._kind == "amcl":
            self.subscriptions = [
                node.create_subscription(kind, topic, self._on_fix, LATCHED),
                node.create_subscription(Odometry, topics.ODOMETRY, self._on_odometry, NEWEST),
            ]
        else:
            take = self._on_odometry if self._kind == "relative_odometry" else self._on_pose
            self.subscriptions = [node.create_subscription(kind, topic, take, NEWEST)]

    @property
    def objection(self) -> str:
        """Why the poses that arrive cannot be used; empty if they can."""
        if self._wrong_frame:
            return (
                f"its poses are in the frame {self._wrong_frame}, not {self._frame}; set "
                "map_frame, or pose_source to relative_odometry if they begin at zero"
            )
        if self._kind == "amcl" and self._odometry and self.origin is None:
            return "AMCL has given no pose yet; give it an initial pose"
        return ""

    def set_home(self, home: Pose) -> None:
        """Take the start that the mission file gives this robot."""
        if self._kind == "relative_odometry":
            self.origin = home

    def _read(self, message: Any) -> tuple[float, Pose]:
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        return seconds(message.header.stamp) or self._now(), read_pose(pose)

    def _in_map_frame(self, message: Any) -> bool:
        frame = message.header.frame_id.lstrip("/")
        self._wrong_frame = "" if frame == self._frame.lstrip("/") else frame
        return not self._wrong_frame

    def _on_pose(self, message: Any) -> None:
        stamp, pose = self._read(message)
        self._deliver(pose if self._in_map_frame(message) else NOWHERE, stamp)

    def _on_fix(self, message: Any) -> None:
        stamp, pose = self._read(message)
        self._fix = (stamp, pose if self._in_map_frame(message) else NOWHERE)

    def _on_odometry(self, message: Any) -> None:
        stamp, pose = self._read(message)
        self._odometry.append((stamp, pose))
        if self._fix:
            (measured, fix), self._fix = self._fix, None
            when, then = min(self._odometry, key=lambda sample: abs(sample[0] - measured))
            # After a restart the latched fix is old, and the saved origin is the better one.
            if self.origin is None or abs(when - measured) < SIMULTANEOUS:
                self.origin = fix.then(then.inverse())
        if self.origin:
            self._deliver(self.origin.then(pose), stamp)
