"""The planner node: it finds and publishes the plan, and alone writes the fleet's timetable.

Unless it supervises, the fleet does not need it after the start.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from std_srvs.srv import Trigger

from cltl_ros.errors import CltlError, InputError, UndecidedError
from cltl_ros.execution.model import Pose
from cltl_ros.mission.model import Mission
from cltl_ros.msg import FleetPlan, MissionStatus, PlannerStatus, RobotPlan, RobotStatus, Timetable
from cltl_ros.nodes import messages, missions, replanning, runtime, topics
from cltl_ros.nodes.conductor import BEFORE_START, DRIVING, Conductor, Phase
from cltl_ros.nodes.parameters import PlannerParameters
from cltl_ros.nodes.roster import Roster
from cltl_ros.nodes.runtime import LATCHED, TELEMETRY, Role
from cltl_ros.nodes.solving import Solving
from cltl_ros.plans.model import Plan
from cltl_ros.simulation import dispatch
from cltl_ros.srv import Replan

HEARTBEAT = 0.5
REMINDER = 5.0
"""Seconds between log lines that say who is being waited for."""
SIM_CLOCK_ERROR = 2.0
"""Nodes on /clock differ only by its delivery, so this just catches one on the wall clock."""


class PlannerNode(Role):
    def __init__(self, node: Node, parameters: PlannerParameters) -> None:
        super().__init__(node)
        self._parameters = parameters
        self._original = missions.load(parameters.mission, parameters.tau, parameters.horizon)
        dispatch.require_planar(self._original)
        for warning in self._original.warnings:
            self.log.warning(warning)
        self._mission, self._replans = self._original, list[str]()
        self._roster = Roster()
        self._watched = MissionStatus()
        self._conductor: Conductor | None = None
        self._solving: Solving | None = None
        self._failure: CltlError | None = None
        self._progress = ""
        self._waiting_since = self._beat_at = self._logged_at = 0.0
        self._sent_plan = ""
        self._sent_order: tuple[object, ...] = ()
        self._logged: tuple[Phase, str] | None = None
        self._connect()
        self._solve(self._original, [])
        self.every(0.05, self._update)

    def _connect(self) -> None:
        node = self.node
        self._status = node.create_publisher(PlannerStatus, topics.PLANNER_STATUS, LATCHED)
        self._timetable = node.create_publisher(Timetable, topics.TIMETABLE, LATCHED)
        self._fleet_plan = node.create_publisher(FleetPlan, topics.FLEET_PLAN, LATCHED)
        self._plans = {}
        for name in (robot.name for robot in self._original.robots):
            self._plans[name] = node.create_publisher(RobotPlan, f"{name}/{topics.PLAN}", LATCHED)
            hear = partial(self._on_status, name)
            node.create_subscription(RobotStatus, f"{name}/{topics.STATUS}", hear, TELEMETRY)
        node.create_subscription(MissionStatus, topics.MISSION_STATUS, self._on_watched, LATCHED)
        self._serve("start", Trigger, lambda _: self._order(Conductor.start))
        self._serve("pause", Trigger, lambda _: self._order(Conductor.pause))
        self._serve("resume", Trigger, lambda _: self._order(Conductor.resume))
        self._serve("stop", Trigger, lambda _: self._stop())
        self._serve("cancel", Trigger, lambda _: self._cancel())
        self._serve("replan", Replan, self._replan)

    def close(self, error: BaseException | None) -> None:
        self._end_solving()
        if self._conductor and self._conductor.phase is Phase.STARTING:
            self._conductor.stop("the planner was shut down before all had confirmed the start")
            self._publish()
            self._timetable.wait_for_all_acked(Duration(seconds=1))
        elif self._conductor and self._conductor.phase in DRIVING and not self.on_sim_time:
            self.log.warning("the robots go on without the planner; only cltl/stop stops them")

    def _on_status(self, name: str, message: RobotStatus) -> None:
        self._roster.hear(name, messages.read_telemetry(message), self.now())

    def _on_watched(self, message: MissionStatus) -> None:
        self._watched = message

    # Services

    def _serve(self, name: str, kind: Any, act: Callable[[Any], str]) -> None:
        def answer(request: Any, response: Any) -> Any:
            try:
                response.message, response.success = act(request), True
            except CltlError as error:
                response.message, response.success = str(error), False
            self._publish()
            return response

        self.node.create_service(kind, f"cltl/{name}", answer)

    def _order(self, give: Callable[[Conductor, float], None]) -> str:
        if self._conductor is None or self._solving or self._failure:
            phase, detail = self._state()
            raise InputError(f"there is no plan to drive: {phase.value} ({detail})")
        give(self._conductor, self.now())
        return self._conductor.detail

    def _stop(self) -> str:
        if self._solving:
            self._cancel()
        if self._conductor is None:
            return "no robot has a plan from this planner"
        self._conductor.stop("stopped by the operator")
        unheard = [name for name in self._conductor.names if self._roster.absence(name)]
        warning = f"; not being heard, so perhaps not reached: {', '.join(unheard)}"
        return "all robots are told to stop" + (warning if unheard else "")

    def _cancel(self) -> str:
        if self._solving is None:
            raise InputError("nothing is being planned")
        self._end_solving()
        self._failure = UndecidedError("planning was cancelled")
        return str(self._failure)

    def _replan(self, request: Any) -> str:
        phase, _ = self._state()
        if phase in (Phase.PLANNING, Phase.STARTING, *DRIVING):
            raise InputError(f"cannot replan while {phase.value}: call cltl/stop first")
        names = [robot.name for robot in self._mission.robots]
        given = replanning.given_poses(request.failed, request.failed_x, request.failed_y)
        poses = replanning.standing_poses(names, request.failed, given, self._roster)
        judged = self._conductor and self._watched.plan_id == self._conductor.plan_id
        history = self._watched.history if judged and not request.repeat_goals else ""
        text = missions.replan_text(poses, request.failed, history)
        remainder = missions.replanned(self._mission, text)
        if self._conductor:
            self._conductor.stop("replanning")
        self._solve(remainder.mission, [*self._replans, text])
        notes = list(remainder.notes)
        if not judged:
            notes.append("no monitor has judged the run, so every clause starts afresh")
        return "; ".join([f"planning for {len(remainder.mission.robots)} robots", *notes])

    # Planning

    def _solve(self, mission: Mission, replans: list[str]) -> None:
        parameters = replace(self._parameters, plan="") if replans else self._parameters
        self._solving, self._failure = Solving(mission, parameters), None
        self._candidate = mission, replans
        self._progress = f"{mission.name}, {len(mission.robots)} robots, tau {mission.tau}"

    def _end_solving(self) -> None:
        if self._solving:
            self._solving.close()
            self._solving = None

    def _collect(self, solving: Solving) -> None:
        for news in solving.poll():
            if isinstance(news, str):
                self._progress = news
                self._publish()
                continue
            self._end_solving()
            if isinstance(news, CltlError):
                self._failure = news
            else:
                self._adopt(news)

    def _adopt(self, plan: Plan) -> None:
        self._mission, self._replans = self._candidate
        parameters = self._parameters
        for warning in dispatch.warnings(self._mission, plan):
            self.log.warning(warning)
        self.log.info(
            f"the plan is proved at tau {plan.tau}: {plan.loop_start} steps, then a loop of "
            f"{plan.period}, at {plan.step_duration:.3g} s a step"
        )
        laps, error = parameters.laps or None, parameters.clock_error
        positions = missions.positions(self._replans[-1]) if self._replans else None
        self._conductor = Conductor(
            dispatch.assignments(self._mission, plan, laps, error, positions),
            self._roster,
            delay=parameters.start_delay,
            clock_error=max(error, SIM_CLOCK_ERROR) if self.on_sim_time else error,
            auto_start=parameters.auto_start,
            supervise=parameters.supervise,
        )
        self._waiting_since = time.monotonic()

    # The fleet

    def _update(self) -> None:
        if self._solving:
            self._collect(self._solving)
        if conductor := self._conductor:
            conductor.update(self.now(), self._other_causes(conductor))
            if conductor.phase not in (Phase.WAITING, Phase.STARTING):
                self._waiting_since = time.monotonic()
            late = time.monotonic() - self._waiting_since > self._parameters.ready_timeout
            if self._parameters.ready_timeout and conductor.causes and (late or conductor.refused):
                self._failure = UndecidedError(f"nobody started: {conductor.detail}")
                conductor.stop(str(self._failure))
        self._publish()

    def _other_causes(self, conductor: Conductor) -> dict[str, str]:
        causes = {}
        if self.on_sim_time and self.now() == 0:
            causes["planner"] = f"use_sim_time is set, but nothing comes on {topics.CLOCK}"
        if self._parameters.wait_for_monitor and self._watched.plan_id != conductor.plan_id:
            causes["monitor"] = "it does not have the plan and every pose yet"
        return causes

    def _state(self) -> tuple[Phase, str]:
        if self._failure:
            return Phase.FAILED, str(self._failure)
        if self._solving or self._conductor is None:
            return Phase.PLANNING, self._progress
        return self._conductor.phase, self._conductor.detail

    def _publish(self) -> None:
        """Send whatever has changed, and the status at every heartbeat."""
        beat = time.monotonic() - self._beat_at >= HEARTBEAT
        if beat:
            self._beat_at = time.monotonic()
        if conductor := self._conductor:
            stop = conductor.phase is Phase.STOPPED
            order = (conductor.plan_id, conductor.timetable, stop)
            # Before the start it is repeated, for the robots to check their clocks against.
            if order != self._sent_order or (beat and conductor.phase in BEFORE_START):
                self._timetable.publish(messages.timetable_message(*order, self.now()))
                self._sent_order = order
            if conductor.plan_id != self._sent_plan:
                self._publish_plan(conductor)
        if self._log_state() or beat:
            self._publish_status()

    def _publish_plan(self, conductor: Conductor) -> None:
        if conductor.called_off:
            self.log.warning(f"the start is called off: {conductor.called_off}")
        homes = {r.name: Pose(r.start[0], r.start[1], r.yaw) for r in self._original.robots}
        plans = [messages.plan_message(a, homes[a.trajectory.name]) for a in conductor.assignments]
        shares = {plan.robot: plan for plan in plans}
        # A failed robot is an obstacle now: even restarted, it must not find its old plan.
        for name, publisher in self._plans.items():
            publisher.publish(shares.get(name) or RobotPlan(robot=name))
        self._fleet_plan.publish(
            FleetPlan(
                plan_id=conductor.plan_id,
                robots=plans,
                laps=self._parameters.laps,
                mission_digest=self._original.digest,
                replans=self._replans,
            )
        )
        self._sent_plan = conductor.plan_id

    def _log_state(self) -> bool:
        """Log a change, and tell whether there was one. Causes to wait change too often for it."""
        state = phase, detail = self._state()
        due = time.monotonic() - self._logged_at >= REMINDER
        still_waiting = phase is Phase.WAITING and self._logged and self._logged[0] is phase
        if not (due if still_waiting else state != self._logged):
            return False
        if phase is Phase.FAILED:
            self.log.error(detail)
        else:
            self.log.info(f"{phase.value}: {detail}")
        self._logged, self._logged_at = state, time.monotonic()
        return True

    def _publish_status(self) -> None:
        (phase, detail), conductor = self._state(), self._conductor
        causes = conductor.causes if conductor and phase is Phase.WAITING else {}
        self._status.publish(
            PlannerStatus(
                stamp=messages.stamp_of(self.now()),
                plan_id=conductor.plan_id if conductor else "",
                phase=phase.value,
                detail=detail,
                waiting_for=list(causes),
                causes=list(causes.values()),
                exit_status=self._failure.exit_status if self._failure else 0,
            )
        )
        held = phase in (Phase.WAITING, Phase.PAUSED, Phase.STOPPED)
        level = runtime.ERROR if self._failure else runtime.WARN if held else runtime.OK
        self.diagnose(level, f"{phase.value}: {detail}", causes)


def main() -> int:
    return runtime.run("planner", PlannerParameters, PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
