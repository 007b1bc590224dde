import math
import subprocess
import sys
from dataclasses import replace

import pytest
from motion_support import SQUARE, Rig, assignment

from cltl_ros.execution.model import HALT, Fault, Pose, Settings, State, Timetable
from cltl_ros.execution.tracker import Tracker
from cltl_ros.plans.model import Trajectory


@pytest.fixture
def rig():
    """A robot at speed on its second step."""
    rig = Rig().start().run(1.5)
    assert rig.command.speed > 0.05
    return rig


def stays_stopped(rig, fault):
    """Check that the last command was zero, and that good poses and a timetable change nothing."""
    stopped_at = len(rig.log) - 1
    rig.executor.follow(Timetable(rig.now))
    rig.run(1)
    assert {command for *_, command in rig.log[stopped_at:]} == {HALT}
    assert (rig.status.state, rig.status.fault) == (State.FAULT, fault)


def test_a_stale_pose_stops_it_until_poses_return(rig):
    rig.run(0.7 / rig.job.step_duration, sense=False)
    assert (rig.command, rig.status.state) == (HALT, State.BLIND)
    assert "stale" in rig.status.detail
    assert rig.run(0.2).command.speed > 0
    assert rig.status.state is State.RUNNING


@pytest.mark.parametrize("pose", [(math.nan, 0, 0), (0.7, math.inf, 0), (0.7, 0, math.nan)])
def test_a_pose_that_is_no_number_stops_it_at_once(rig, pose):
    rig.executor.observe(Pose(*pose), rig.now)
    assert rig.tick(sense=False) == HALT
    assert "not a number" in rig.status.detail


@pytest.mark.parametrize("ahead", [5.0, math.nan])
def test_a_pose_from_another_clock_stops_it(rig, ahead):
    rig.executor.observe(rig.pose, rig.now + ahead)
    assert rig.tick(sense=False) == HALT


def test_blind_for_longer_than_tau_it_gives_up(rig):
    rig.run(2.1, sense=False)
    assert "stale" in rig.status.detail
    stays_stopped(rig, Fault.LATE)


@pytest.mark.parametrize("jump", [-0.3, 3.0])
def test_a_jump_of_simulated_time_stops_it(rig, jump):
    rig.now += jump
    rig.tick()
    stays_stopped(rig, Fault.CLOCK_JUMP)


def test_against_a_steady_clock_a_small_jump_shows_and_a_long_gap_is_none(rig):
    for now, steady, state in [
        (0, 0, State.RUNNING),
        (3, 3, State.RUNNING),
        (3.4, 3.1, State.FAULT),
    ]:
        rig.executor.observe(rig.pose, rig.now + now)
        command = rig.executor.tick(rig.now + now, steady)
        assert rig.status.state is state
    assert (command, rig.status.fault) == (HALT, Fault.CLOCK_JUMP)


@pytest.mark.parametrize("push", [(0, 0.08), (0.12, 0), (-0.35, 0)], ids=["aside", "on", "back"])
def test_leaving_the_corridor_stops_it(rig, push):
    rig.pose = rig.pose.then(Pose(*push, 0))
    rig.tick()
    stays_stopped(rig, Fault.OFF_CORRIDOR)


def test_a_push_within_the_corridor_is_steered_out(rig):
    rig.pose = rig.pose.then(Pose(0, 0.05, 0))
    assert rig.run(4.5).status.state is State.RUNNING
    assert math.dist(rig.pose[:2], SQUARE[0]) < 0.03


@pytest.mark.parametrize("clock_error", [0.0, 0.1, 1.5])
def test_it_stops_before_lag_and_clock_error_together_exceed_tau(clock_error):
    rig = Rig(assignment(clock_error=clock_error)).start().run(1.5)
    rig.stalled = True
    rig.until()
    slowest_clock = (rig.log[-1][0] + clock_error - rig.started) / rig.job.step_duration
    assert slowest_clock - rig.pose.x / 0.5 == pytest.approx(2, abs=0.02)
    assert "guarantee is lost" in rig.status.detail
    rig.stalled = False
    stays_stopped(rig, Fault.LATE)


def test_it_is_not_early_even_if_its_clock_is_fast():
    rig = Rig(assignment(clock_error=1.0)).start().run(2)
    for now, pose, _ in rig.log:
        assert pose.x / 0.5 <= max(0, now - 1.0 - rig.started) / rig.job.step_duration + 0.002


def test_an_exception_stops_it(rig, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Tracker, "steer", lambda *_: 1 / 0)
        rig.tick()
    assert "ZeroDivisionError" in rig.status.detail
    stays_stopped(rig, Fault.ERROR)


def test_shutdown_stops_it(rig):
    rig.executor.stop("shut down")
    assert rig.tick() == HALT
    assert (rig.status.state, rig.status.detail) == (State.STOPPED, "shut down")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"trajectory": Trajectory("r0", (), 0)}, "no waypoints"),
        ({"trajectory": Trajectory("r0", SQUARE, 6)}, "loop_start"),
        ({"trajectory": Trajectory("r0", SQUARE, -1)}, "loop_start"),
        ({"trajectory": Trajectory("r0", ((0, 0), (math.nan, 0)), 0)}, "not finite"),
        ({"trajectory": Trajectory("r0", ((0, 0, 1),), 0)}, "in a plane"),
        ({"trajectory": Trajectory("r0", (("a", "b"),), 0)}, "cannot be read"),
        ({"trajectory": Trajectory("r0", ((0, 0), (9, 0)), 0)}, "needs"),
        ({"step_duration": 0}, "step_duration"),
        ({"corridor": math.nan}, "corridor"),
        ({"tau": -1}, "tau"),
        ({"clock_error": 30}, "uses up the slack"),
    ],
)
def test_a_malformed_plan_stops_it(rig, change, cause):
    rig.executor.assign(replace(rig.job, plan_id="next", **change))
    rig.tick()
    assert cause in rig.status.detail
    stays_stopped(rig, Fault.MALFORMED_PLAN)


@pytest.mark.parametrize("timetable", [(math.nan,), (0, 3, 2), (0, -1), (0, 0, math.nan)])
def test_a_malformed_timetable_stops_it(rig, timetable):
    rig.executor.follow(Timetable(*timetable))
    rig.tick()
    stays_stopped(rig, Fault.MALFORMED_PLAN)


def test_a_robot_too_slow_for_the_plan_says_so():
    rig = Rig(settings=Settings(max_speed=0.05))
    assert rig.tick() == HALT
    assert "lower max_speed" in rig.status.detail


def test_the_same_plan_again_changes_nothing_and_a_new_one_clears_a_fault(rig):
    rig.executor.assign(rig.job)
    assert rig.tick().speed > 0.05
    rig.executor.fail(Fault.ERROR, "broken")
    rig.executor.assign(rig.job)
    assert rig.status.state is State.FAULT
    rig.executor.assign(assignment([rig.pose[:2]], plan_id="next"))
    assert rig.until(State.READY).status.fault is None


def test_a_pause_that_arrives_late_holds_it_where_it_is(rig):
    rig.executor.follow(Timetable(rig.started, hold_step=1.0))
    assert rig.run(3).status.state is State.PAUSED
    assert (rig.command, rig.pose.x) == (HALT, pytest.approx(0.75, abs=0.03))


def test_a_timetable_from_long_ago_does_not_set_it_racing():
    rig = Rig().until(State.READY)
    rig.executor.follow(Timetable(rig.now - 60))
    rig.tick()
    stays_stopped(rig, Fault.LATE)


def test_the_executor_needs_only_the_standard_library():
    code = (
        "import sys; known = set(sys.modules)\n"
        "import cltl_ros.execution.saved, cltl_ros.execution.supervisor\n"
        "loaded = {name.split('.')[0] for name in set(sys.modules) - known}\n"
        "print(*loaded - sys.stdlib_module_names)"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == ["cltl_ros"]
