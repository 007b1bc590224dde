"""Whole fleets of real processes."""

import math
from dataclasses import replace

import pytest
from ros_support import alive, descendants, write_mission, write_patrol

# isort: split
from diagnostic_msgs.msg import DiagnosticArray

from cltl_ros.msg import (
    FleetPlan,
    GroundTruth,
    MissionStatus,
    PlannerStatus,
    RobotPlan,
    RobotStatus,
)
from cltl_ros.nodes.description import SETUPS, NodeSpec
from cltl_ros.nodes.runtime import RECORD, RELIABLE, TELEMETRY
from cltl_ros.srv import Replan


def fleet(mission, **arguments):
    return SETUPS["fleet"].nodes(mission=mission, **{"visualize": False, **arguments})


def phase(lab, statuses, name):
    return lab.latest(statuses, lambda status: status.phase == name)


def test_the_fleet_finishes_with_delays_after_the_planner_is_killed(lab, tmp_path, capfd):
    nodes = lab.start(fleet(write_patrol(tmp_path), laps=3, real_time_factor=15))
    watched = lab.record(MissionStatus, "/cltl/mission_status", RECORD)
    phase(lab, lab.record(PlannerStatus, "/cltl/planner_status"), "running")
    nodes["planner"].kill()
    assert not watched or watched[-1].laps == 0
    assert lab.exit_status(nodes["monitor"]) == 0
    assert "mission held over 3 laps" in capfd.readouterr().out
    assert max(status.spread for status in watched) >= 1, "the delays had no effect"


def test_no_executor_listens_to_another_robot_and_each_stays_under_90_mb(lab, tmp_path):
    nodes = lab.start(fleet(write_patrol(tmp_path), real_time_factor=10))
    lab.latest(lab.record(MissionStatus, "/cltl/mission_status"), lambda s: s.scheduled_step > 3)
    for name in ("r0", "r1", "r2"):
        lab.until(lambda n=name: ("executor", f"/{n}") in lab.node.get_node_names_and_namespaces())
        topics = dict(lab.node.get_subscriber_names_and_types_by_node("executor", f"/{name}"))
        assert set(topics) == {f"/{name}/odom", f"/{name}/cltl/plan", "/cltl/timetable", "/clock"}
        senders = {p.node_name for t in topics for p in lab.node.get_publishers_info_by_topic(t)}
        assert senders == {"planner", "simulator"}
        assert not lab.node.get_client_names_and_types_by_node("executor", f"/{name}")
        with open(f"/proc/{nodes[name].pid}/status") as status:
            peak = next(line for line in status if line.startswith("VmHWM"))
        assert int(peak.split()[1]) * 1024 <= 90e6


def test_an_operator_starts_pauses_resumes_stops_and_replans(lab, tmp_path):
    lab.start(fleet(write_patrol(tmp_path), auto_start=False, real_time_factor=10))
    planner = lab.record(PlannerStatus, "/cltl/planner_status")
    watched = lab.record(MissionStatus, "/cltl/mission_status")
    plans = lab.record(FleetPlan, "/cltl/fleet_plan")
    diagnostics = lab.record(DiagnosticArray, "/diagnostics", RECORD)
    robots = [lab.record(RobotStatus, f"/r{n}/cltl/status", TELEMETRY) for n in range(3)]

    def start():
        while phase(lab, planner, "ready"):  # on a loaded machine a start may be called off
            lab.call("start")
            lab.idle(0.2)
            if lab.latest(planner, lambda s: s.phase != "starting").phase == "running":
                return

    def all_robots(condition):
        return [lab.latest(statuses, condition) for statuses in robots]

    phase(lab, planner, "ready")
    assert "cannot pause: the fleet is ready" in lab.call("pause").message
    assert not any(status.started for status in all_robots(lambda _: True))
    start()
    lab.latest(watched, lambda status: status.laps >= 1)
    assert "call cltl/stop first" in lab.call("replan", Replan).message

    assert lab.call("pause").success
    held = all_robots(lambda status: status.state == "paused" and status.lag < 0.1)
    lab.idle(1)
    assert [r[-1].progress for r in robots] == pytest.approx([s.progress for s in held], abs=0.1)
    assert lab.call("resume").success
    all_robots(lambda status: status.progress > held[0].progress + 2)
    assert watched[-1].ok

    assert lab.call("stop").success
    stopped = all_robots(lambda status: status.state == "stopped")
    assert "did you mean 'r2'" in lab.call("replan", Replan, failed=["r22"]).message
    # The failed robot is put in a corner, lest it block the only way.
    answer = lab.call("replan", Replan, failed=["r0"], failed_x=[-0.5], failed_y=[-0.5])
    assert answer.success, answer.message
    assert "clause greet is met and asks no more" in answer.message
    plan = lab.latest(plans, lambda plan: plan.replans)
    assert [robot.robot for robot in plan.robots] == ["r1", "r2"]
    for robot, status in zip(plan.robots, stopped[1:], strict=True):
        assert math.dist((robot.x[0], robot.y[0]), (status.x, status.y)) < 0.75
    start()
    again = lab.latest(watched, lambda s: s.plan_id == plans[-1].plan_id and s.laps >= 1)
    assert again.clause_states[1:] == ["holds", "met", "met", "met"]
    assert robots[0][-1].state == "stopped"
    assert lab.latest(lab.record(RobotPlan, "/r0/cltl/plan")).plan_id == ""
    reporters = {array.status[0].name for array in diagnostics}
    assert {"cltl: /planner", "cltl: /monitor", "cltl: /r1/executor"} <= reporters


def test_a_failed_robot_is_an_obstacle_to_the_new_plan(lab, tmp_path):
    starts = [(0, 1), (2, 1)]
    spec = {"west": "G F [a, r0, 1]", "east": "G F [b, r0, 1]"}
    mission = write_mission(tmp_path, [".....", "a...b", "....."], starts, spec)
    lab.start(fleet(mission, auto_start=False))
    plans = lab.record(FleetPlan, "/cltl/fleet_plan")
    phase(lab, lab.record(PlannerStatus, "/cltl/planner_status"), "ready")
    assert lab.call("replan", Replan, failed=["r1"]).success
    (robot,) = lab.latest(plans, lambda plan: plan.replans).robots
    cells = set(zip(robot.x, robot.y, strict=True))
    assert (4.5, 1.5) in cells
    assert (2.5, 1.5) not in cells


@pytest.mark.parametrize(("supervise", "status"), [(False, 1), (True, 0)])
def test_delays_past_tau_are_flagged_unless_supervised(lab, tmp_path, capfd, supervise, status):
    arguments = {"laps": 1, "delays": "beyond", "supervise": supervise, "real_time_factor": 15}
    nodes = lab.start(fleet(write_patrol(tmp_path), **arguments))
    assert lab.exit_status(nodes["monitor"]) == status
    output = capfd.readouterr()
    assert ("the guarantee is lost" in output.out) != supervise
    assert ("the supervisor waits for" in output.err) == supervise


def test_twenty_executors_drive_on_the_wall_clock(lab, tmp_path, capfd):
    rows, starts = ["a" * 20, "b" * 20], [(x, 0) for x in range(20)]
    slow = {"radius": 0.05, "max_speed": 0.8, "max_turn_rate": 3}
    mission = write_mission(tmp_path, rows, starts, "F G [a, N]", robot=slow, tau=3)
    body = {"mission": mission, "lockstep": False, "delays": "none"}
    station = SETUPS["planner"].nodes(mission=mission, laps=1, visualize=False, clock_error=0.5)
    ending = {"exit_when_done": True, "ground_truth": True}
    station[1] = replace(station[1], parameters={**station[1].parameters, **ending})
    robots = [SETUPS["executor"].nodes(name=f"r{n}", pose_timeout=2)[0] for n in range(20)]
    nodes = lab.start([NodeSpec("simulator", body), *station, *robots], log_level="warn")
    truth = lab.record(GroundTruth, "/cltl/ground_truth", RELIABLE)
    assert lab.exit_status(nodes["monitor"]) == 0, capfd.readouterr().out
    assert list(truth[-1].y) == pytest.approx([1.5] * 20, abs=0.5)


def test_cancelling_ends_the_solver_and_the_planner_answers_meanwhile(lab, examples):
    hard = {"mission": str(examples / "emergency.yaml"), "solver": "highs", "encoding": "general"}
    process = lab.start_one("planner", **hard)
    statuses = lab.record(PlannerStatus, "/cltl/planner_status")
    lab.latest(statuses, lambda s: s.phase == "planning" and not s.detail.startswith("emergency"))
    solvers = descendants(process.pid)
    assert solvers
    assert "there is no plan to drive: planning" in lab.call("start").message
    assert lab.call("cancel").success
    assert phase(lab, statuses, "failed").exit_status == 3
    lab.until(lambda: not any(map(alive, solvers)))
    assert not lab.call("cancel").success
