"""The simulator node: bodies for the executors to drive.

In lockstep it owns the time: it publishes every pose, waits for every executor's answer, and
only then moves on. A run is then as fast as the machine allows, and no less correct on a slow one.
"""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from cltl_ros.errors import InputError
from cltl_ros.execution.model import HALT, Command
from cltl_ros.msg import FleetPlan, GroundTruth, Timetable
from cltl_ros.nodes import messages, missions, runtime, topics
from cltl_ros.nodes.parameters import SimulatorParameters
from cltl_ros.nodes.runtime import LATCHED, RECORD, RELIABLE, Role
from cltl_ros.simulation.dispatch import require_planar
from cltl_ros.simulation.disturbances import Disturbances
from cltl_ros.simulation.fleet import SimulatedFleet
from cltl_ros.spelling import unknown

ASK_AGAIN = 0.25
"""Seconds after which a pose is sent again to an executor that has not answered it."""
COMPLAIN = 30.0


class SimulatorNode(Role):
    def __init__(self, node: Node, parameters: SimulatorParameters) -> None:
        super().__init__(node, parameters.lockstep)
        self._parameters = parameters
        mission = missions.load(parameters.mission, parameters.tau, parameters.horizon)
        require_planar(mission)
        if parameters.lockstep and not parameters.enable_stamped_cmd_vel:
            raise InputError("lockstep needs enable_stamped_cmd_vel")
        robots = tuple(r for r in mission.robots if parameters.robot in ("", r.name))
        if not robots:
            raise InputError(unknown("robot", parameters.robot, (r.name for r in mission.robots)))
        self._names = [robot.name for robot in robots]
        self._fleet = SimulatedFleet(replace(mission, robots=robots), parameters.physics)
        self._commands = [HALT] * len(robots)
        self._unanswered: set[int] = set()
        self._plan: FleetPlan | None = None
        self._order = Timetable()
        self._disturbed = False
        self._time = 0.0
        self._stamp = messages.stamp_of(0.0)
        self._stepped_at = self._asked_at = self._due = time.monotonic()
        self._connect()
        if parameters.lockstep:
            self.every(0.01, self._keep_in_step)
        else:
            self.every(parameters.time_step, self._keep_up_with_the_wall)

    def _connect(self) -> None:
        node, kind = self.node, messages.command_type(self._parameters.enable_stamped_cmd_vel)
        self._odometry = []
        for n, name in enumerate(self._names):
            topic = f"{name}/{topics.ODOMETRY}"
            message = Odometry(child_frame_id=f"{name}/base_link")
            message.header.frame_id = "map"
            self._odometry.append((node.create_publisher(Odometry, topic, RELIABLE), message))
            obey = partial(self._on_command, n)
            node.create_subscription(kind, f"{name}/{topics.COMMAND}", obey, RELIABLE)
        if self.lockstep:
            self._clock = node.create_publisher(Clock, topics.CLOCK, RELIABLE)
        space = f"{self._parameters.robot}/" if self._parameters.robot else ""
        self._truth = node.create_publisher(GroundTruth, space + topics.GROUND_TRUTH, RECORD)
        node.create_subscription(FleetPlan, topics.FLEET_PLAN, self._on_plan, LATCHED)
        node.create_subscription(Timetable, topics.TIMETABLE, self._on_timetable, LATCHED)

    def _on_plan(self, message: FleetPlan) -> None:
        self._plan = message

    def _on_timetable(self, message: Timetable) -> None:
        self._order = message

    def _on_command(self, n: int, message: Any) -> None:
        if self.lockstep and (n not in self._unanswered or message.header.stamp != self._stamp):
            return
        twist = message.twist if self._parameters.enable_stamped_cmd_vel else message
        self._commands[n] = Command(twist.linear.x, twist.angular.z)
        self._unanswered.discard(n)
        if self.lockstep and not self._unanswered:
            self._keep_in_step()

    @property
    def _under_way(self) -> bool:
        order = self._order
        begun = order.first_step > 0 or self._time >= messages.seconds(order.start_time)
        return bool(order.order == Timetable.RUN and begun)

    def _keep_in_step(self) -> None:
        wall, step = time.monotonic(), self._parameters.time_step
        if self._unanswered:
            if wall - self._asked_at >= ASK_AGAIN:
                self._ask_again(wall)
        elif wall >= self._due:
            # The planner and the robots agree on the start in real time, so it must not race by.
            factor = self._parameters.real_time_factor
            factor = factor if self._under_way else min(factor or 1.0, 1.0)
            self._due = max(wall, self._due + step / factor) if factor else wall
            self._stepped_at = self._asked_at = wall
            self._unanswered = set(range(len(self._names)))
            self._advance(step, self._time + step)

    def _ask_again(self, wall: float) -> None:
        self._asked_at = wall
        self._clock.publish(Clock(clock=self._stamp))
        for n in self._unanswered:
            publisher, message = self._odometry[n]
            publisher.publish(message)
        if wall - self._stepped_at > COMPLAIN:
            names = ", ".join(self._names[n] for n in sorted(self._unanswered))
            self.log.warning(f"time stands until {names} answer", throttle_duration_sec=COMPLAIN)

    def _keep_up_with_the_wall(self) -> None:
        wall = time.monotonic()
        elapsed, self._stepped_at = wall - self._stepped_at, wall
        self._advance(elapsed, self.now())

    def _advance(self, elapsed: float, now: float) -> None:
        """Move the bodies on, and publish where they are."""
        if not self._disturbed and self._under_way and self._plan and self._plan.robots:
            assignment = messages.read_assignment(self._plan.robots[0])
            delays, seed = self._parameters.delays, self._parameters.seed
            self._fleet.disturb(Disturbances.of(assignment, delays, seed))
            self._disturbed = True
        self._fleet.advance(self._commands, elapsed)
        self._time, self._stamp = now, messages.stamp_of(now)
        if self.lockstep:
            self._clock.publish(Clock(clock=self._stamp))
        poses = self._fleet.poses
        for (publisher, message), pose, velocity in zip(
            self._odometry, poses, self._fleet.velocities, strict=True
        ):
            message.header.stamp = self._stamp
            messages.write_pose(message.pose.pose, pose)
            messages.write_twist(message.twist.twist, velocity)
            publisher.publish(message)
        x, y, yaw = ([float(value) for value in column] for column in zip(*poses, strict=True))
        problems = self._fleet.problems()
        self._truth.publish(GroundTruth(stamp=self._stamp, x=x, y=y, yaw=yaw, problems=problems))


def main() -> int:
    return runtime.run("simulator", SimulatorParameters, SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
