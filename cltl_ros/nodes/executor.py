"""The executor node: one robot's pose in, its velocity out.

It subscribes to its own plan and pose and to the timetable, and once started needs only the pose.
"""

from __future__ import annotations

import math
import sys
import time
from pathlib import Path

from rclpy.duration import Duration
from rclpy.node import Node

from cltl_ros.errors import InputError
from cltl_ros.execution.executor import Executor
from cltl_ros.execution.model import HALT, OVER, Command, Fault, Pose, Settings, State
from cltl_ros.execution.saved import StateFile
from cltl_ros.msg import RobotPlan, RobotStatus, Timetable
from cltl_ros.nodes import messages, runtime, topics, wiring
from cltl_ros.nodes.parameters import ExecutorParameters
from cltl_ros.nodes.poses import PoseSource
from cltl_ros.nodes.runtime import LATCHED, RELIABLE, TELEMETRY, Role

REPORTS_PER_STEP = 12
"""A monitor that has only the telemetry needs ten."""
LONGEST_SILENCE = 0.25
FAREWELL = 1.0
"""Seconds for which it sends zero after a run ends. Then cmd_vel is free for teleoperation."""


class ExecutorNode(Role):
    def __init__(self, node: Node, parameters: ExecutorParameters) -> None:
        super().__init__(node, parameters.lockstep)
        self._parameters = parameters
        fleet, _, self._name = node.get_namespace().rpartition("/")
        if not self._name:
            raise InputError("an executor runs in its robot's namespace: add -r __ns:=/NAME")
        if parameters.lockstep and not parameters.enable_stamped_cmd_vel:
            raise InputError("lockstep needs enable_stamped_cmd_vel")
        self._core = Executor(_settings(parameters))
        self._pose, self._pose_stamp = messages.NOWHERE, 0.0
        self._command, self._ticked = HALT, -math.inf
        self._needed_until, self._listeners = 0.0, 0
        self._timetable: Timetable | None = None
        self._clock_lead = math.nan
        self._miswired = "it has not found the robot yet"
        self._reported: tuple[object, ...] = ()
        self._reported_at = self._looked_at = -math.inf

        kind = messages.command_type(parameters.enable_stamped_cmd_vel)
        self._velocity = node.create_publisher(kind, topics.COMMAND, RELIABLE)
        self._status = node.create_publisher(RobotStatus, topics.STATUS, TELEMETRY)
        self._source = PoseSource(node, parameters, self.now, self._on_pose)
        self._file = self._restore(parameters.state_file) if parameters.state_file else None
        node.create_subscription(RobotPlan, topics.PLAN, self._on_plan, LATCHED)
        node.create_subscription(
            Timetable, f"{fleet}/{topics.TIMETABLE}", self._on_timetable, LATCHED
        )
        self.every(0.5, self._look_around)
        if not parameters.lockstep and self.on_sim_time:
            node.create_timer(1 / parameters.control_rate, lambda: self._tick(self.now()))
        elif not parameters.lockstep:
            self.every(1 / parameters.control_rate, lambda: self._tick(*self._both_clocks()))

    def close(self, error: BaseException | None) -> None:
        """Leave the robot standing. The saved run stays as it is, for a restart to resume."""
        self._send(HALT)
        if error:
            self._core.fail(Fault.ERROR, f"{type(error).__name__}: {error}")
        self._core.stop("its executor was shut down")
        self._report(always=True)
        self._velocity.wait_for_all_acked(Duration(seconds=1))

    def _restore(self, path: str) -> StateFile:
        file = StateFile(Path(path).expanduser())
        try:
            saved = file.restore(self._core)
        except InputError as error:
            self.log.warning(f"starting without the saved run: {error}")
            return file
        if saved:
            self._source.origin = saved.origin if not saved.over else None
        return file

    def _time(self) -> float:
        # /clock and the pose travel apart, so in lockstep only the pose tells the time exactly.
        return self._pose_stamp if self.lockstep else self.now()

    def _both_clocks(self) -> tuple[float, float]:
        """Read ROS time and steady time together: a pause in between would look like a jump."""
        while True:
            steady, now = time.monotonic(), self.now()
            if time.monotonic() - steady < 0.005:
                return now, steady

    def _on_plan(self, message: RobotPlan) -> None:
        if not message.plan_id:
            self._core.stop("it has no part in the present plan")
            return
        self._core.assign(messages.read_assignment(message))
        if message.robot != self._name:
            self._core.fail(Fault.MALFORMED_PLAN, f"it was sent the plan of {message.robot}")
        self._source.set_home(Pose(*map(float, message.home)))
        self._obey()

    def _on_timetable(self, message: Timetable) -> None:
        self._clock_lead = self.now() - messages.seconds(message.stamp)
        self._timetable = message
        self._obey()

    def _obey(self) -> None:
        """Act on the latest timetable, which may have come before the plan that it is about."""
        core, message = self._core, self._timetable
        if message is None or core.assignment is None:
            return
        if message.plan_id != core.assignment.plan_id:
            if core.timetable:
                core.stop("the planner has gone on to another plan")
        elif message.order == Timetable.RUN:
            timetable = messages.read_timetable(message)
            at_the_start = timetable.first_step == 0
            if core.timetable or (at_the_start and self._state()[0] is State.READY):
                core.follow(timetable)
            elif not at_the_start or self._time() > timetable.start_time:
                core.stop("the fleet has started without it")
        elif message.order != Timetable.WAIT:
            core.stop("stopped by the planner")
        self._report()

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        self._pose, self._pose_stamp = pose, stamp
        self._core.observe(pose, stamp)
        if self.lockstep and stamp == self._ticked:
            self._send(self._command)  # the simulator asks again if an answer is slow
        elif self.lockstep:
            self._tick(stamp)

    def _tick(self, now: float, steady: float | None = None) -> None:
        self._command, self._ticked = self._core.tick(now, steady), now
        # A base that is found only now may still be rolling on the command of a crashed executor.
        listeners = self._velocity.get_subscription_count()
        if self._core.state not in (State.IDLE, *OVER) or listeners > self._listeners:
            self._needed_until = time.monotonic() + FAREWELL
        self._listeners = listeners
        if self.lockstep or time.monotonic() < self._needed_until:
            self._send(self._command)
        if self._core.timetable is None:
            self._obey()
        self._report()
        self._save()

    def _send(self, command: Command) -> None:
        message = twist = self._velocity.msg_type()
        if self._parameters.enable_stamped_cmd_vel:
            message.header.stamp = messages.stamp_of(self._time())
            message.header.frame_id = self._parameters.base_frame
            twist = message.twist
        messages.write_twist(twist, command)
        self._velocity.publish(message)

    def _save(self) -> None:
        if self._file:
            try:
                self._file.save(self._core, self._source.origin)
            except InputError as error:
                self.log.error(f"a restart could not resume: {error}", throttle_duration_sec=60)

    def _look_around(self) -> None:
        """Check what no message announces: the graph, and a clock that stands still."""
        if self._core.timetable is None:
            self._miswired = self._wiring_objection()
        if self._ticked == self._looked_at:
            if not self.lockstep and self._command != HALT:
                self._send(HALT)
            self._report(always=True)
        self._looked_at = self._ticked
        state, detail = self._state()
        status = self._core.status
        doubtful = state in (State.PREPARING, State.BLIND, State.STOPPED)
        level = runtime.ERROR if status.fault else runtime.WARN if doubtful else runtime.OK
        values = {"progress": f"{status.progress:.2f}", "lag": f"{status.lag:.2f}"}
        self.diagnose(level, f"{state.value}: {detail}" if detail else state.value, values)

    def _wiring_objection(self) -> str:
        if self.on_sim_time and self._time() == 0:
            return f"use_sim_time is set, but nothing comes on {topics.CLOCK}"
        causes = [self._source.objection, wiring.command_objection(self.node, self._velocity)]
        if self._pose_stamp == 0:
            causes += [wiring.pose_objection(self.node, s) for s in self._source.subscriptions]
        return next(filter(None, causes), "")

    def _state(self) -> tuple[State, str]:
        status = self._core.status
        if self._miswired and status.state in (State.PREPARING, State.READY):
            return State.PREPARING, self._miswired
        if status.fault:
            return status.state, f"{status.fault.value}: {status.detail}"
        return status.state, status.detail

    def _report(self, always: bool = False) -> None:
        """Publish the status if it has changed or is due."""
        core, now = self._core, self._time()
        (state, detail), assignment = self._state(), core.assignment
        news = (state, assignment.plan_id if assignment else "")
        period = LONGEST_SILENCE
        if assignment and core.timetable:
            period = assignment.step_duration / REPORTS_PER_STEP
            period = period if self.lockstep else min(period, LONGEST_SILENCE)
        if news != self._reported:
            self._announce(state, detail)
        elif not always and 0 <= now - self._reported_at < period:
            return
        self._reported, self._reported_at = news, now
        self._status.publish(
            RobotStatus(
                stamp=messages.stamp_of(now),
                plan_id=news[1],
                state=state.value,
                detail=detail,
                started=core.timetable is not None,
                progress=float(core.progress),
                lag=float(core.status.lag),
                x=float(self._pose.x),
                y=float(self._pose.y),
                yaw=float(self._pose.yaw),
                pose_stamp=messages.stamp_of(self._pose_stamp),
                clock_lead=self._clock_lead,
            )
        )

    def _announce(self, state: State, detail: str) -> None:
        if state is State.FAULT:
            self.log.error(f"stopped: {detail}")
        elif state is State.BLIND:
            self.log.warning(f"standing still: {detail}")
        else:
            self.log.info(f"{state.value}: {detail}" if detail else state.value)


def _settings(parameters: ExecutorParameters) -> Settings:
    return Settings(
        max_speed=parameters.max_speed or math.inf,
        max_turn_rate=parameters.max_turn_rate or math.inf,
        max_acceleration=parameters.max_acceleration or None,
        max_turn_acceleration=parameters.max_turn_acceleration or None,
        pose_timeout=parameters.pose_timeout,
        start_tolerance=parameters.start_tolerance,
    )


def main() -> int:
    return runtime.run("executor", ExecutorParameters, ExecutorNode)


if __name__ == "__main__":
    sys.exit(main())
