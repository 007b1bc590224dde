"""The visualizer node: the plan and the monitor's findings as latched topics for rviz."""

from __future__ import annotations

import math
import sys
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from cltl_ros.execution.model import Pose
from cltl_ros.msg import FleetPlan, MissionStatus
from cltl_ros.nodes import messages, missions, runtime, topics
from cltl_ros.nodes.parameters import VisualizerParameters
from cltl_ros.nodes.runtime import LATCHED, RELIABLE, Role
from cltl_ros.nodes.scene import Scene, hue, points
from cltl_ros.plans.model import Trajectory
from cltl_ros.simulation.dispatch import require_planar

LAYERS = ("regions", "counts", "paths", "robots", "clauses")

GOOD = ColorRGBA(r=0.0, g=0.5, b=0.2, a=1.0)
DOUBTFUL = ColorRGBA(r=0.8, g=0.5, b=0.0, a=1.0)
BAD = ColorRGBA(r=0.85, g=0.0, b=0.0, a=1.0)
PLAIN = ColorRGBA(r=0.2, g=0.2, b=0.2, a=1.0)
CLAUSE_COLORS = {"holds": GOOD, "met": GOOD, "pending": DOUBTFUL, "violated": BAD}


class VisualizerNode(Role):
    def __init__(self, node: Node, parameters: VisualizerParameters) -> None:
        super().__init__(node)
        mission = missions.load(parameters.mission, parameters.tau, parameters.horizon)
        require_planar(mission)
        self._scene = scene = Scene(mission, parameters.map_frame)
        self._robots = {robot.name: (n, robot) for n, robot in enumerate(mission.robots)}
        self._anchors = {name: scene.anchor(region) for name, region in mission.regions.items()}
        self._paths: dict[str, Trajectory] = {}
        self._shown: dict[str, set[tuple[str, int]]] = {layer: set() for layer in LAYERS}
        self._layers = {
            layer: node.create_publisher(MarkerArray, f"{topics.MARKERS}/{layer}", LATCHED)
            for layer in LAYERS
        }
        self._tf: Any = None
        if find_spec("tf2_msgs"):
            from tf2_msgs.msg import TFMessage

            self._tf = node.create_publisher(TFMessage, topics.TF, RELIABLE)
        node.create_publisher(OccupancyGrid, topics.MAP, LATCHED).publish(scene.occupancy())
        self._show("regions", scene.floor())
        self._show("counts", self._counts(MissionStatus()))
        node.create_subscription(FleetPlan, topics.FLEET_PLAN, self._on_plan, LATCHED)
        node.create_subscription(MissionStatus, topics.MISSION_STATUS, self._on_status, LATCHED)

    def _show(self, layer: str, markers: list[Marker]) -> None:
        """Publish a whole layer. rviz keeps a marker until it is told to delete it."""
        shown = {(marker.ns, marker.id) for marker in markers}
        gone = [Marker(ns=ns, id=n, action=Marker.DELETE) for ns, n in self._shown[layer] - shown]
        self._shown[layer] |= shown
        self._layers[layer].publish(MarkerArray(markers=markers + gone))

    def _on_plan(self, message: FleetPlan) -> None:
        known = (robot for robot in message.robots if robot.robot in self._robots)
        self._paths = {robot.robot: messages.read_assignment(robot).trajectory for robot in known}
        paths = [self._scene.path(self._robots[name][0], p) for name, p in self._paths.items()]
        self._show("paths", paths)

    def _on_status(self, status: MissionStatus) -> None:
        located = [
            (name, pose, lag)
            for name, pose, lag in zip(
                status.robots, map(Pose, status.x, status.y, status.yaw), status.lag, strict=False
            )
            if name in self._robots and math.isfinite(sum(pose))
        ]
        self._show("robots", [marker for one in located for marker in self._robot(*one, status)])
        self._show("counts", self._counts(status))
        self._show("clauses", self._clauses(status))
        if self._tf:
            frames = [self._transform(name, pose, status) for name, pose, _ in located]
            self._tf.publish(self._tf.msg_type(transforms=frames))

    def _robot(self, name: str, pose: Pose, lag: float, status: MissionStatus) -> list[Marker]:
        """Return its body and heading, a ghost where it is scheduled to be, and its lag."""
        scene, (n, robot) = self._scene, self._robots[name]
        body = scene.marker("bodies", n, Marker.CYLINDER, 2 * robot.radius, color=hue(n))
        body.scale.z = robot.radius
        messages.write_pose(body.pose, pose)
        nose = points([pose, pose.then(Pose(robot.radius, 0.0, 0.0))], robot.radius)
        heading = scene.marker("headings", n, Marker.LINE_LIST, robot.radius / 4, points=nose)
        heading.color = PLAIN
        above = (pose.x, pose.y + robot.radius + scene.text_height / 2)
        if name not in self._paths or math.isnan(lag):
            return [body, heading, scene.label("lags", n, name, above, PLAIN)]
        ghost = scene.marker("scheduled", n, Marker.CYLINDER, 2 * robot.radius, color=hue(n, 0.3))
        ghost.scale.z = robot.radius / 2
        ghost.pose.position = points([_scheduled(self._paths[name], status.scheduled_step)])[0]
        used = lag / max(status.tau, 1)
        color = BAD if used > 1 else DOUBTFUL if used > 0.6 else GOOD
        text = f"{name} {lag:.1f}/{status.tau}"
        return [body, heading, ghost, scene.label("lags", n, text, above, color)]

    def _counts(self, status: MissionStatus) -> list[Marker]:
        counts = dict(zip(status.regions, status.counts, strict=False))
        texts = (f"{name}: {counts[name]}" if name in counts else name for name in self._anchors)
        return [
            self._scene.label("counts", n, text, anchor, PLAIN)
            for n, (text, anchor) in enumerate(zip(texts, self._anchors.values(), strict=True))
        ]

    def _clauses(self, status: MissionStatus) -> list[Marker]:
        """Return a column of lines to the right of the map."""
        scene = self._scene
        lines = [
            (f"{name}: {state}", CLAUSE_COLORS.get(state, PLAIN))
            for name, state in zip(status.clauses, status.clause_states, strict=False)
        ]
        summary = f"laps {status.laps}, spread {status.spread}/{status.tau}"
        lines.append((summary, GOOD if status.ok else BAD))
        x, y = scene.high[0] + 8 * scene.text_height, scene.high[1]
        return [
            scene.label("clauses", n, text, (x, y - 1.5 * (n + 1) * scene.text_height), color)
            for n, (text, color) in enumerate(lines)
        ]

    def _transform(self, name: str, pose: Pose, status: MissionStatus) -> TransformStamped:
        # A frame of our own: the robot's base_link has a parent already, and may have only one.
        frame = TransformStamped(child_frame_id=f"cltl/{name}")
        frame.header.frame_id, frame.header.stamp = self._scene.frame, status.stamp
        shift, turn = frame.transform.translation, frame.transform.rotation
        shift.x, shift.y = pose.x, pose.y
        turn.z, turn.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
        return frame


def _scheduled(path: Trajectory, step: float) -> list[float]:
    whole, share = divmod(step, 1)
    ends = zip(path.at(int(whole)), path.at(int(whole) + 1), strict=True)
    return [a + share * (b - a) for a, b in ends]


def main() -> int:
    return runtime.run("visualizer", VisualizerParameters, VisualizerNode)


if __name__ == "__main__":
    sys.exit(main())
