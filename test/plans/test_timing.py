import pytest
from support import cell_plan

from cltl_ros.mission.model import Robot
from cltl_ros.plans.timing import SHORTEST_STEP, lap_steps, last_step, lockstep, step_duration

SHORT, LONG, PARKED = ([(0, 0), (1, 0)], 0), ([(0, 0), (1, 0), (2, 0), (3, 0)], 0), ([(5, 5)], 0)
QUICK, SLOW = Robot("r", (0, 0), max_speed=1.0), Robot("r", (0, 0), max_speed=0.1)


def duration(lassos, robots, tau=1):
    return step_duration(cell_plan(*lassos).robots, robots, tau)


def test_a_step_leaves_time_to_turn_about_and_drive():
    assert duration([SHORT], [SLOW]) > 1 / 0.1 + 3.1416 / SLOW.max_turn_rate


def test_the_step_that_closes_the_loop_counts():
    assert duration([LONG], [SLOW]) > 3 / 0.1


def test_each_robot_is_timed_on_its_own_path():
    assert duration([SHORT, LONG], [SLOW, QUICK]) == duration([SHORT], [SLOW])
    assert duration([SHORT, PARKED], [QUICK, SLOW]) == duration([SHORT], [QUICK])
    assert duration([PARKED], [SLOW]) == SHORTEST_STEP


def test_lockstep_stands_first_and_is_never_early():
    steps = [k / 50 for k in range(151)]
    progress = [lockstep(step) for step in steps]
    assert progress == sorted(progress)
    assert all(s <= step + 1e-12 for s, step in zip(progress, steps, strict=True))
    assert (lockstep(2.3), lockstep(3.0)) == (2, 3)
    assert lockstep(2.999) == pytest.approx(3, abs=0.002)


def test_a_lap_is_the_longest_loop_and_starts_when_all_are_in_theirs():
    plan = cell_plan(([(0, 0)] * 99, 2), ([(1, 0)] * 106, 5), ([(2, 0)], 0))
    assert (plan.period, lap_steps(plan), last_step(plan, 2)) == (97 * 101, 101, 207)
