"""The monitor node: it judges the measured motion, and commands nothing."""

from __future__ import annotations

import json
import math
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

from rclpy.node import Node

from cltl_ros.errors import InputError, UndecidedError
from cltl_ros.execution.model import Pose
from cltl_ros.msg import FleetPlan, GroundTruth, MissionStatus, PlannerStatus, RobotStatus
from cltl_ros.msg import Timetable as TimetableMessage
from cltl_ros.nodes import messages, missions, runtime, topics
from cltl_ros.nodes.conductor import Phase
from cltl_ros.nodes.parameters import MonitorParameters
from cltl_ros.nodes.runtime import LATCHED, RECORD, TELEMETRY, Role
from cltl_ros.nodes.sampling import Resampler
from cltl_ros.nodes.watch import Watch
from cltl_ros.simulation.dispatch import require_planar
from cltl_ros.verification.runs.report import RunReport
from cltl_ros.verification.runs.trace import TraceWriter


class MonitorNode(Role):
    def __init__(self, node: Node, parameters: MonitorParameters) -> None:
        super().__init__(node)
        self._parameters = parameters
        self._mission = missions.load(parameters.mission, parameters.tau, parameters.horizon)
        require_planar(self._mission)
        self._names = [robot.name for robot in self._mission.robots]
        self._poses: Sequence[Pose] = [messages.NOWHERE] * len(self._names)
        self._resampler = Resampler(self._names)
        self._watch: Watch | None = None
        self._orders: deque[TimetableMessage] = deque(maxlen=10)
        self._logged_laps = 0
        self._trace_start: float | None = None
        self._connect()
        self._files = ExitStack()
        self._trace = None
        if parameters.trace:
            self._trace = self._files.enter_context(TraceWriter(parameters.trace, self._names))
        self.every(0.2, self._update)

    def _connect(self) -> None:
        node = self.node
        self._status = node.create_publisher(MissionStatus, topics.MISSION_STATUS, LATCHED)
        node.create_subscription(FleetPlan, topics.FLEET_PLAN, self._on_plan, LATCHED)
        node.create_subscription(TimetableMessage, topics.TIMETABLE, self._on_timetable, LATCHED)
        node.create_subscription(PlannerStatus, topics.PLANNER_STATUS, self._on_planner, LATCHED)
        for name in self._names:
            hear = partial(self._on_status, name)
            node.create_subscription(RobotStatus, f"{name}/{topics.STATUS}", hear, TELEMETRY)
        if self._parameters.ground_truth:
            node.create_subscription(GroundTruth, topics.GROUND_TRUTH, self._on_truth, RECORD)

    def close(self, error: BaseException | None) -> None:
        """Keep the trace if anything was driven, and say how a run that is cut short stood."""
        if self._watch and self._watch.begun and not self._watch.verdict:
            findings, _, _verdict = str(self._watch.report()).rpartition("\n")
            self.log.info(f"the run is not over; so far:\n{findings}")
        if self._parameters.exit_when_done and self.exit_status is None:
            self.exit_status = UndecidedError.exit_status
        if error is None and self._trace_start is None:
            error = UndecidedError("nothing was driven")
        self._files.__exit__(type(error) if error else None, error, None)

    def _on_plan(self, message: FleetPlan) -> None:
        if message.mission_digest != self._mission.digest:
            raise InputError(f"the planner has another mission than {self._parameters.mission}")
        assignments = [messages.read_assignment(robot) for robot in message.robots]
        mission = missions.after_replans(self._mission, message.replans)
        self._watch = Watch(mission, assignments, message.laps or None, self._names)
        self._logged_laps = 0
        self._follow()

    def _on_timetable(self, message: TimetableMessage) -> None:
        self._orders.append(message)
        self._follow()

    def _follow(self) -> None:
        """Give the watch its timetables, which may have come before the plan."""
        watch = self._watch
        while watch and any(order.plan_id == watch.plan_id for order in self._orders):
            order = self._orders.popleft()
            if order.plan_id == watch.plan_id and order.order == TimetableMessage.RUN:
                watch.follow(messages.read_timetable(order))

    def _on_planner(self, message: PlannerStatus) -> None:
        if message.phase == Phase.FAILED.value and self._parameters.exit_when_done:
            self.exit_status = message.exit_status

    def _on_status(self, name: str, message: RobotStatus) -> None:
        report = messages.read_telemetry(message)
        if not self._parameters.ground_truth:
            self._resampler.add(name, report.pose_stamp, report.pose)
        if self._watch and report.plan_id == self._watch.plan_id:
            self._watch.hear(name, report)

    def _on_truth(self, message: GroundTruth) -> None:
        if len(message.x) != len(self._names):
            raise InputError(f"the simulator has another mission than {self._parameters.mission}")
        if self._watch:
            self._watch.contacts = list(message.problems)
        self._observe(
            messages.seconds(message.stamp), list(map(Pose, message.x, message.y, message.yaw))
        )

    def _observe(self, time: float, poses: Sequence[Pose]) -> None:
        self._poses, watch = poses, self._watch
        if watch is None or watch.verdict or not watch.observe(time, poses):
            return
        if self._trace_start is None:
            self._trace_start = time
        if self._trace:
            self._trace.add(time - self._trace_start, poses)
        if watch.judge.laps > self._logged_laps:
            self._logged_laps = watch.judge.laps
            self.log.info(f"lap {watch.judge.laps} is complete")
        if verdict := watch.conclude(time, at_first_fault=self._parameters.exit_when_done):
            self._announce(verdict)

    def _announce(self, verdict: RunReport) -> None:
        self._publish()
        if self._parameters.exit_when_done:
            print(verdict, flush=True)
            self.exit_status = verdict.exit_status
        else:
            self.log.info(f"the run is over:\n{verdict}")

    def _update(self) -> None:
        if not self._parameters.ground_truth:
            for time, poses in self._resampler.samples(self.now()):
                if self._watch:
                    self._watch.miss(time, self._resampler.silent(time))
                self._observe(time, poses)
        self._publish()

    def _publish(self) -> None:
        status = MissionStatus(
            stamp=messages.stamp_of(self.now()),
            robots=self._names,
            x=[pose.x for pose in self._poses],
            y=[pose.y for pose in self._poses],
            yaw=[pose.yaw for pose in self._poses],
            lag=[math.nan] * len(self._names),
            tau=self._mission.tau,
            ok=True,
        )
        watch = self._watch
        if watch and watch.sees(self._poses):
            _describe(watch, status)
        self._status.publish(status)
        states = dict(zip(status.clauses, status.clause_states, strict=True))
        summary = "; ".join(status.problems) or ("no violation" if status.ok else "violated")
        self.diagnose(runtime.OK if status.ok else runtime.ERROR, summary, states)


def _describe(watch: Watch, status: MissionStatus) -> None:
    report, counts = watch.report(), watch.judge.counts
    status.plan_id = watch.plan_id
    status.lag = watch.lags()
    status.scheduled_step = float(watch.frontier)
    status.laps = report.laps
    status.regions, status.counts = list(counts), list(counts.values())
    status.clauses = [clause.name for clause in report.clauses]
    status.clause_states = [clause.state.name.lower() for clause in report.clauses]
    status.spread = report.spread
    status.closest_approach = float(report.closest)
    status.problems = list(report.problems)
    status.history = json.dumps(watch.judge.history)
    status.finished, status.ok = watch.verdict is not None, report.ok


def main() -> int:
    return runtime.run("monitor", MonitorParameters, MonitorNode)


if __name__ == "__main__":
    sys.exit(main())
