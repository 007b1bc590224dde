"""Every fault stops a real executor process's robot."""

import signal
import sys
import time

import pytest
from ros_bench import HOME, Bench, not_a_number
from ros_support import open_lab

# isort: split
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rosgraph_msgs.msg import Clock

from cltl_ros.execution.model import HALT, Timetable
from cltl_ros.nodes.description import NodeSpec
from cltl_ros.nodes.messages import stamp_of
from cltl_ros.nodes.runtime import RELIABLE


@pytest.fixture(scope="module")
def shared_bench(tmp_path_factory):
    with open_lab(tmp_path_factory.mktemp("lab")) as lab:
        lab.start_one("executor", "r0", pose_timeout=1)
        yield Bench(lab)


@pytest.fixture
def bench(shared_bench):
    """A new plan clears any fault, so one process serves many tests."""
    shared_bench.sense = lambda pose: pose
    return shared_bench


@pytest.mark.parametrize(("sensor", "cause"), [(lambda _: None, "stale"), (not_a_number, "number")])
def test_it_stands_without_a_usable_pose_and_goes_on_with_one(bench, sensor, cause):
    bench.drive()
    bench.sense = sensor
    bench.reaches("blind", cause)
    assert bench.stands()
    bench.sense = lambda pose: pose
    bench.moves()


def test_it_stops_outside_its_corridor_and_says_so_in_the_diagnostics(bench):
    diagnostics = bench.lab.record(DiagnosticArray, "/diagnostics", RELIABLE)
    bench.drive()
    bench.pose = bench.pose._replace(y=HOME.y + 0.4)
    bench.reaches("fault", "corridor")
    assert bench.stands()
    failed = bench.lab.latest(diagnostics, lambda d: d.status[0].level == DiagnosticStatus.ERROR)
    assert failed.status[0].hardware_id == "r0"
    assert "corridor" in failed.status[0].message


def test_more_than_tau_behind_it_stops_and_says_that_the_guarantee_is_lost(bench):
    bench.drive(tau=1)
    bench.stuck = True
    bench.reaches("fault", "the guarantee is lost")
    bench.stuck = False
    assert bench.stands()


@pytest.mark.parametrize(
    "damage",
    [
        {"x": [], "y": []},
        {"y": [1.0]},
        {"loop_start": 500},
        {"step_duration": 0.0},
        {"corridor": float("nan")},
        {"last_step": -7},
        {"robot": "r1"},
    ],
    ids=lambda damage: next(iter(damage)),
)
def test_a_malformed_plan_stops_it(bench, damage):
    bench.drive()
    message = bench.plan_message()
    for field, value in damage.items():
        setattr(message, field, value)
    bench.plans.publish(message)
    bench.reaches("fault", "malformed plan")
    assert bench.stands()


def test_it_stops_when_told_to_and_no_later_timetable_restarts_it(bench):
    bench.drive()
    bench.order(stop=True)
    bench.reaches("stopped")
    bench.order(Timetable(bench.now()))
    assert bench.stands()


def test_it_stops_when_the_planner_has_gone_on_to_a_plan_without_it(bench):
    bench.drive()
    bench.plan_id, own = "another", bench.plan_id
    bench.order()
    bench.plan_id = own
    bench.reaches("stopped", "another plan")
    assert bench.stands()


def test_it_does_not_join_a_fleet_that_is_already_under_way(bench):
    bench.pose = HOME
    bench.assign()
    bench.reaches("ready")
    bench.order(Timetable(bench.now(), first_step=3.0))
    bench.reaches("stopped", "started without it")
    assert bench.stands()


def test_it_reports_a_missing_clock_and_stops_when_the_clock_jumps_or_stands(lab):
    lab.start_one("executor", "r0", use_sim_time=True, pose_timeout=2)
    bench, clock = Bench(lab), lab.node.create_publisher(Clock, "/clock", RELIABLE)
    bench.assign()
    bench.reaches("preparing", "nothing comes on /clock")
    shift = [0.0]
    bench.now = lambda: time.time() + shift[0]
    ticking = lab.node.create_timer(0.02, lambda: clock.publish(Clock(clock=stamp_of(bench.now()))))
    for jump in (30.0, -30.0):
        bench.drive()
        shift[0] += jump
        bench.reaches("fault", "clock jump")
        assert bench.stands()
    bench.drive()
    ticking.cancel()
    assert bench.stands()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_its_last_command_on_shutdown_is_zero(lab, number):
    process, bench = lab.start_one("executor", "r0", pose_timeout=5), Bench(lab)
    bench.drive()
    process.send_signal(number)
    assert lab.exit_status(process) == 0
    assert bench.stands()


BREAK_ON_SIGNAL = """
import signal, sys
from cltl_ros.nodes import executor, poses

signal.signal(signal.SIGUSR1, lambda *_: setattr(poses, "read_pose", lambda _: 1 / 0))
sys.exit(executor.main())
"""


def test_an_exception_in_a_callback_leaves_the_robot_standing(lab):
    spec = NodeSpec("executor", {"pose_timeout": 5}, "r0")
    process = lab.processes.start(spec, prefix=[sys.executable, "-c", BREAK_ON_SIGNAL])
    bench = Bench(lab)
    bench.drive()
    process.send_signal(signal.SIGUSR1)
    assert lab.exit_status(process) == 3
    assert bench.stands()
    bench.reaches("fault", "ZeroDivisionError")


@pytest.mark.parametrize(("tau", "outcome"), [(20, "running"), (1, "fault")])
def test_after_a_crash_it_resumes_without_a_planner_only_within_tau(lab, tmp_path, tau, outcome):
    state = tmp_path / "state" / "r0.json"
    parameters = {"state_file": str(state), "pose_source": "relative_odometry", "pose_timeout": 2}
    process, bench = lab.start_one("executor", "r0", **parameters), Bench(lab)
    bench.sense, bench.frame = HOME.inverse().then, "odom"
    bench.drive(tau=tau)
    lab.until(state.exists)
    process.kill()
    bench.stuck = True
    for publisher in list(lab.node.publishers):
        if "/cltl/" in publisher.topic_name:
            lab.node.destroy_publisher(publisher)
    lab.idle(4.5 if outcome == "fault" else 0.5)
    bench.statuses.clear()
    assert bench.command != HALT
    lab.start_one("executor", "r0", **parameters)
    bench.reaches(outcome)
    lab.until(lambda: outcome == "running" or bench.command == HALT)
    bench.stuck, before = False, bench.pose.x
    if outcome == "running":
        lab.until(lambda: bench.pose.x > before + 0.1)
    else:
        assert bench.stands()
        assert bench.pose.x == before
