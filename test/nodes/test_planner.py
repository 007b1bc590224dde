import time

from ros_bench import Bench
from ros_support import alive, descendants, write_mission, write_patrol
from support import cell_plan

# isort: split
import pytest
from rosgraph_msgs.msg import Clock

import cltl_ros
from cltl_ros.execution.model import Pose
from cltl_ros.msg import PlannerStatus, RobotPlan, Timetable
from cltl_ros.nodes.messages import stamp_of
from cltl_ros.nodes.runtime import RELIABLE


def statuses(lab):
    return lab.record(PlannerStatus, "/cltl/planner_status")


def test_nobody_starts_and_each_robot_that_is_not_ready_is_named_with_its_cause(lab, tmp_path):
    lab.start_one("planner", mission=write_patrol(tmp_path))
    lab.start_one("executor", "r0", use_sim_time=True, pose_timeout=5)
    lab.start_one("executor", "r1")
    bench, clock = Bench(lab), lab.node.create_publisher(Clock, "/clock", RELIABLE)
    bench.pose, bench.now = Pose(0.5, 0.5, 0.0), lambda: time.time() + 7
    lab.node.create_timer(0.02, lambda: clock.publish(Clock(clock=stamp_of(bench.now()))))
    timetables = lab.record(Timetable, "/cltl/timetable")
    causes = ("s ahead of the planner's", "nothing subscribes to /r1/cmd_vel", "not been heard")

    def explains(status):
        return len(status.causes) == 3 and all(map(str.__contains__, status.causes, causes))

    status = lab.latest(statuses(lab), explains)
    assert (status.phase, status.waiting_for) == ("waiting", ["r0", "r1", "r2"])
    refusal = lab.call("start")
    assert not refusal.success
    assert "r2: its executor has not been heard" in refusal.message
    assert {timetable.order for timetable in timetables} == {Timetable.WAIT}


def test_a_stored_plan_is_proved_and_then_latched_for_late_subscribers(lab, tmp_path):
    mission = write_mission(tmp_path, ["..a"], [(0, 0)], "F [a, 1]")
    cltl_ros.save_plan(cell_plan(([(0, 0), (0, 0), (1, 0), (2, 0)], 3)), tmp_path / "plan.json")
    lab.start_one("planner", mission=mission, plan=str(tmp_path / "plan.json"), ready_timeout=2)
    failure = lab.latest(statuses(lab), lambda status: status.phase == "failed")
    assert "nobody started" in failure.detail
    assert "r0: its executor has not been heard" in failure.detail
    plan = lab.latest(lab.record(RobotPlan, "/r0/cltl/plan"))
    assert (list(plan.x), plan.loop_start, plan.tau) == ([0.5, 0.5, 1.5, 2.5], 3, 2)


def test_a_refuted_stored_plan_is_never_published(lab, tmp_path):
    mission = write_mission(tmp_path, ["..a"], [(0, 0)], {"arrive": "F [a, 1]"})
    cltl_ros.save_plan(cell_plan(([(0, 0), (1, 0)], 1)), tmp_path / "plan.json")
    plans = lab.record(RobotPlan, "/r0/cltl/plan")
    lab.start_one("planner", mission=mission, plan=str(tmp_path / "plan.json"))
    failure = lab.latest(statuses(lab), lambda status: status.phase == "failed")
    assert "clause arrive: refuted" in failure.detail
    assert failure.exit_status == 1
    lab.idle(0.5)
    assert not plans


def test_without_a_plan_it_reports_the_same_explanation_as_the_command(lab, tmp_path):
    mission = write_mission(tmp_path, ["..a"], [(0, 0)], {"go": "F [a, 1]", "stay": "G ![a, 1]"})
    lab.start_one("planner", mission=mission)
    with pytest.raises(cltl_ros.NoPlanError) as expected:
        cltl_ros.plan(cltl_ros.load(mission))
    failure = lab.latest(statuses(lab), lambda status: status.phase == "failed")
    assert (failure.detail, failure.exit_status) == (str(expected.value), 1)


def test_a_killed_planner_leaves_no_solver_behind(lab, examples):
    hard = {"mission": str(examples / "emergency.yaml"), "solver": "highs", "encoding": "general"}
    process = lab.start_one("planner", **hard)
    lab.latest(statuses(lab), lambda status: not status.detail.startswith("emergency"))
    solvers = descendants(process.pid)
    assert solvers
    process.kill()
    lab.until(lambda: not any(map(alive, solvers)))
