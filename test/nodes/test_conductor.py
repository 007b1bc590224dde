import math

import pytest

from cltl_ros.errors import InputError
from cltl_ros.execution.model import Assignment, Pose
from cltl_ros.nodes.conductor import Conductor, Phase
from cltl_ros.nodes.replanning import given_poses, standing_poses
from cltl_ros.nodes.roster import Roster, Telemetry
from cltl_ros.plans.model import Trajectory

NAMES = ("a", "b")


class Fleet:
    """A conductor, and robots that say what the test tells them to."""

    def __init__(self, **options):
        self.now = 100.0
        self.roster = Roster(steady=lambda: self.now)
        shares = [Assignment("", Trajectory(n, ((0, 0),), 0), 2, 4.0, 0.1, 1, 1) for n in NAMES]
        self.conductor = Conductor(shares, self.roster, delay=2.0, clock_error=0.1, **options)

    def say(self, names, state, detail="", offset=0.0, latency=0.01, pose_age=0.0):
        stamp, started = self.now - latency + offset, state not in ("ready", "preparing")
        fields = (self.conductor.plan_id, state, detail, started, 0.0, Pose(1.0, 2.0, 0.0))
        for name in names:
            report = Telemetry(stamp, *fields, stamp - pose_age, offset + latency)
            self.roster.hear(name, report, self.now)
        return self.wait(0)

    def wait(self, seconds):
        self.now += seconds
        self.conductor.update(self.now)
        return self.conductor.phase


def running():
    fleet = Fleet()
    fleet.say("ab", "ready")
    assert fleet.say("ab", "running") is Phase.RUNNING
    return fleet


def test_all_get_one_start_time_once_the_last_is_ready():
    fleet = Fleet()
    assert fleet.say("a", "ready") is Phase.WAITING
    assert fleet.conductor.causes == {"b": "its executor has not been heard"}
    assert fleet.conductor.timetable is None
    assert fleet.say("b", "ready") is Phase.STARTING
    assert fleet.conductor.timetable.start_time == 102.0


def test_a_robot_that_refuses_the_plan_ends_the_hope_of_starting():
    fleet = Fleet()
    fleet.say("a", "preparing")
    assert not fleet.conductor.refused
    assert fleet.say("b", "fault", "malformed plan") is Phase.WAITING
    assert fleet.conductor.refused


def test_readiness_expires():
    fleet = Fleet()
    fleet.say("a", "ready")
    fleet.wait(10)
    assert fleet.say("b", "ready") is Phase.WAITING
    assert "silent for 10 s" in fleet.conductor.causes["a"]


def test_a_start_that_one_does_not_confirm_is_called_off_in_time_and_tried_with_more_delay():
    fleet = Fleet()
    fleet.say("ab", "ready")
    first = fleet.conductor.plan_id
    assert fleet.say("a", "running") is Phase.STARTING
    assert fleet.wait(1.1) is Phase.WAITING
    assert fleet.conductor.called_off == "b did not confirm the start time"
    assert (fleet.conductor.timetable, fleet.conductor.plan_id == first) == (None, False)
    assert fleet.wait(0.1) is Phase.WAITING, "readiness for the old attempt must not count"
    fleet.say("ab", "ready")
    assert fleet.conductor.timetable.start_time == pytest.approx(fleet.now + 4)


@pytest.mark.parametrize(
    ("offset", "latency", "cause"),
    [
        (0.3, 0.01, "0.30 s ahead of the planner's"),
        (-0.3, 0.01, "0.30 s behind the planner's"),
        (0.0, 0.4, "the link is too slow"),
        (0.09, 0.02, "the link is too slow"),
        (math.nan, 0.01, "has not answered the clock check"),
    ],
)
def test_a_clock_that_may_be_off_by_more_than_the_budget_holds_the_start(offset, latency, cause):
    fleet = Fleet()
    fleet.say("a", "ready", offset=0.08)
    assert fleet.say("b", "ready", offset=offset, latency=latency) is Phase.WAITING
    assert list(fleet.conductor.causes) == ["b"]
    assert cause in fleet.conductor.causes["b"]
    assert fleet.say("b", "ready") is Phase.STARTING


def test_a_good_clock_that_is_then_set_wrong_is_noticed():
    fleet = Fleet(auto_start=False)
    assert fleet.say("ab", "ready") is Phase.READY
    assert fleet.say("b", "ready", offset=5) is Phase.WAITING


def test_a_pause_that_a_silent_robot_would_miss_is_refused():
    fleet = running()
    fleet.wait(10)
    fleet.say("a", "running")
    with pytest.raises(InputError, match="cannot pause safely: b: its executor has been silent"):
        fleet.conductor.pause(fleet.now)
    assert fleet.conductor.timetable.hold_step == math.inf


def test_a_fault_is_named_while_the_others_drive_and_when_they_have_finished():
    fleet = running()
    assert fleet.say("b", "fault", "late") is Phase.RUNNING
    assert fleet.conductor.detail == "b: late"
    assert fleet.say("a", "finished") is Phase.STOPPED
    assert running().say("ab", "finished") is Phase.FINISHED


def test_replanning_takes_only_fresh_poses_of_robots_that_stand():
    fleet = running()
    with pytest.raises(InputError, match=r"a: it has not stopped yet; b: it was driving when last"):
        standing_poses(NAMES, ["b"], {}, fleet.roster)
    fleet.say("a", "stopped", pose_age=20)
    given = given_poses(["b"], [3.0], [4.0])
    with pytest.raises(InputError, match="a: it has no fresh pose"):
        standing_poses(NAMES, ["b"], given, fleet.roster)
    fleet.say("a", "stopped")
    assert standing_poses(NAMES, ["b"], given, fleet.roster) == {"a": (1, 2, 0), "b": (3, 4, 0)}
    with pytest.raises(InputError, match="one finite number for each"):
        given_poses(["b"], [3.0], [])
