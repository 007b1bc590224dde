import math
from itertools import pairwise

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from motion_support import SQUARE, Rig, assignment, chances

from cltl_ros.execution.model import Settings, State


def wander(chance):
    points = [(0.0, 0.0)]
    for _ in range(7):
        length = chance.choice([0, 1e-7, 0.004, 0.03, 0.5, 0.5, chance.random()])
        angle = chance.choice([0, math.pi, chance.uniform(0, math.tau)])
        x, y = points[-1]
        points.append((x + length * math.cos(angle), y + length * math.sin(angle)))
    return points


@settings(max_examples=40)
@given(chances, st.integers(0, 2), st.sampled_from([0.05, 0.1, 0.2]))
def test_steps_of_any_length_and_direction_are_tracked(chance, tau, dt):
    points = wander(chance)
    job = assignment(points, chance.randrange(len(points)), tau, last_step=12, corridor=0.03)
    rig = Rig(job, dt=dt).start().until()
    assert rig.status.state is State.FINISHED
    path = shapely.LineString([job.trajectory.at(k) for k in range(13)])
    assert shapely.distance(path, shapely.points([p[:2] for _, p, _ in rig.log])).max() < 0.015
    assert math.dist(rig.pose[:2], job.trajectory.at(12)) < 0.015


def test_a_robot_is_never_early_and_catches_up_after_a_stall():
    line = [(0.5 * k, 0.0) for k in range(13)]
    rig = Rig(assignment(line, 12)).start().run(2)
    rig.stalled = True
    rig.run(1.5)
    assert rig.status.lag > 1.4
    rig.stalled = False
    rig.run(3)
    assert rig.status.lag < 0.05
    for now, pose, _ in rig.log:
        assert pose.x / 0.5 <= (now - rig.started) / rig.job.step_duration


def test_a_robot_catches_up_even_if_it_turns_about_at_every_step():
    rig = Rig(assignment([(0.0, 0.0), (0.5, 0.0)])).start().run(1)
    rig.stalled = True
    rig.run(1)
    rig.stalled = False
    assert rig.run(6).status.lag < 0.05


def test_at_tau_0_long_and_short_steps_keep_the_same_fraction():
    rigs = [Rig(assignment([(0.0, 0.0), (x, 0.0)], tau=0, step_duration=16)) for x in (0.3, 1.0)]
    short, long = (rig.start().run(3).log for rig in rigs)
    assert (
        max(abs(a.x / 0.3 - b.x) for (_, a, _), (_, b, _) in zip(short, long, strict=True)) < 0.03
    )


@pytest.mark.parametrize("dt", [0.02, 0.1])
def test_speed_acceleration_and_wheel_limits_hold(dt):
    limits = Settings(0.2, 2.5, max_acceleration=0.3, max_turn_acceleration=3.0)
    rig = Rig(assignment(last_step=9), limits, dt=dt).start().run(1.2)
    rig.stalled = True
    rig.run(1)
    rig.stalled = False
    assert rig.until().status.state is State.FINISHED
    commands = [command for *_, command in rig.log]
    assert max(speed for speed, _ in commands) == pytest.approx(0.2, abs=0.002)
    assert all(speed >= 0 and speed / 0.2 + abs(turn) / 2.5 <= 1 + 1e-9 for speed, turn in commands)
    for before, after in pairwise(commands):
        assert abs(after.speed - before.speed) <= 0.3 * dt + 1e-9
        assert abs(after.turn_rate - before.turn_rate) <= 3.0 * dt + 1e-9


def test_without_a_last_step_it_loops_for_ever():
    rig = Rig().start().run(4 * len(SQUARE) + 1)
    assert rig.status.state is State.RUNNING
    assert math.dist(rig.pose[:2], SQUARE[1]) < 0.03


def test_a_loop_of_one_waypoint_is_standing_still():
    rig = Rig(assignment([(1.0, 2.0)], last_step=3)).start().until()
    assert rig.status.state is State.FINISHED
    assert {command for *_, command in rig.log} == {(0, 0)}
    assert rig.now - rig.started == pytest.approx(3 * rig.job.step_duration, abs=0.4)
